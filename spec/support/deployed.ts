// What is asked of the example API wherever it is deployed.
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import type { Answer, Sent } from './serve.js';

type Call = (sent: Sent) => Promise<Answer>;

const typeOf = (version: number, format = 'json') => `application/vnd.acme.v${version}+${format}`;
const email = 'ada@example.com';
const named = (version: number, lastName: unknown) =>
  version > 1
    ? { firstName: 'Åda', lastName }
    : { fullName: typeof lastName === 'string' ? `Åda ${lastName}` : lastName };

export function servesPeople(call: Call, url: string): void {
  const get = (accept: string) => call({ url, headers: { accept } });
  const send = (method: string, type: string, body: string | Uint8Array) =>
    call({ method, url, headers: { 'content-type': type }, body });
  const rename = (lastName: string) => send('PATCH', typeOf(3), JSON.stringify(named(3, lastName)));
  const expectStored = async (lastName: string) =>
    expect((await get(typeOf(3))).json).to.deep.equal({ id: 1, ...named(3, lastName), email });

  for (const version of [1, 2, 3]) {
    it(`reads version ${version}`, async () => {
      await rename('王');
      const { json, headers } = await get(typeOf(version));
      expect(json).to.deep.equal({ id: 1, ...named(version, '王'), ...(version === 3 && { email }) });
      expect(headers).to.include({ 'content-type': typeOf(version), 'api-version': String(version) });
      expect(headers.vary).to.match(/\bAccept(,|$)/);
    });

    it(`takes back version ${version} in every format, and keeps what it cannot see`, async () => {
      for (const format of ['json', 'xml', 'csv', 'ndjson', 'msgpack']) {
        await rename(format);
        const { bytes } = await get(typeOf(version, format));
        await rename('Other');
        expect((await send('PUT', typeOf(version, format), bytes)).status, format).to.equal(200);
        await expectStored(format);
      }
    });

    it(`patches in version ${version}`, async () => {
      await send('PATCH', typeOf(version), JSON.stringify(named(version, 'King')));
      await expectStored('King');
    });

    it(`refuses in version ${version}`, async () => {
      const wrong = JSON.stringify(named(version, 1));
      const answers = [
        await send('PUT', typeOf(version), '{'),
        await send('PUT', typeOf(version), wrong),
        await send('PATCH', typeOf(version), wrong),
        await send('PUT', typeOf(version, 'xml'), '<'),
        await get(typeOf(9)),
      ];
      expect(answers.map(({ status, json }) => `${status} ${json.code}`)).to.deep.equal([
        '400 MalformedBody',
        '422 InvalidBody',
        '422 InvalidBody',
        '400 MalformedBody',
        '406 UnsupportedApiVersion',
      ]);
      expect((await call({ url: `${url}0`, headers: { accept: typeOf(version) } })).status).to.equal(404);
    });
  }
}

export function servesExplorer(call: Call, url: string): void {
  it('serves the explorer, with every file that its page names', async () => {
    const page = await call({ url });
    const files = [...page.text.matchAll(/"\?file=([^&]+)/g)].map(([, name]) => name!);
    expect(files).to.include.members(['swagger-ui-bundle.js', 'swagger-ui.css']);
    for (const name of files) {
      const { status, text } = await call({ url: `${url}?file=${name}` });
      expect(status, name).to.equal(200);
      if (!name.startsWith('swagger')) continue;
      const original = readFileSync(`node_modules/swagger-ui-dist/${name}`, 'utf8');
      // Only the line that names a source map is cut.
      expect(original.startsWith(text) && original.length - text.length < 100, name).to.equal(true);
    }
    expect((await call({ url: `${url}?openapi=1` })).json.paths).to.have.property('/people/{id}');
    expect((await call({ url: `${url}?changelog` })).text).to.include('fullName');
  });
}
