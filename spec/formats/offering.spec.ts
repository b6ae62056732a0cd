import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import YAML from 'yaml';
import { json, listOf, model, type Format } from 'backcast';
import { csv } from 'backcast/csv';
import { handler } from 'backcast/fetch';
import { xml } from 'backcast/xml';
import { apiOf, integer, object, refusal, text } from '../support/models.js';
import { callFetch } from '../support/serve.js';

const yaml: Format = {
  name: 'yaml',
  mediaTypes: ['application/yaml'],
  writer: () => ({ write: (value) => YAML.stringify(value) }),
  reader: () => (input) => YAML.parse(input.text()),
};
/** Writes only strings, and reads nothing. */
const plain: Format = {
  name: 'txt',
  mediaTypes: ['text/plain'],
  supports: ({ schema }: any) => schema.type === 'string',
  writer: () => ({ write: String }),
};

const Note = model('Note', object({ id: integer, body: text })).version('1', (v: any) =>
  v.convert(text, { down: ({ body }: any) => body, up: (body: string) => ({ id: 1, body }) }),
);
const note = { id: 1, body: 'Hello' };
const api = apiOf([Note], { formats: [json(), xml(), yaml, plain] });

const get = (options: object, accept: string, value: unknown = note) =>
  callFetch(
    handler(api.route({ returns: Note, ...options }), () => value),
    { headers: { accept } },
  );
const post = (options: object, type: string, body: string) =>
  callFetch(
    handler(api.route({ accepts: Note, returns: Note, ...options }), (input: any) => input.body),
    { method: 'POST', headers: { 'content-type': type, accept: 'application/vnd.acme.v3+json' }, body },
  );

describe('a route that narrows its formats', () => {
  const narrow = { formats: ['xml', 'json'] };

  it('defaults to its first', async () => {
    expect((await get(narrow, '*/*')).headers['content-type']).to.equal('application/xml; charset=utf-8');
  });

  it('refuses the others both ways, and lists only its own', async () => {
    const answers = [await get(narrow, 'application/yaml'), await post(narrow, 'application/yaml', 'a')];
    expect(answers.map(({ status }) => status)).to.eql([406, 415]);
    for (const { json } of answers) expect(json.supported.join()).to.include('+xml').and.not.include('yaml');
  });

  it('cannot name one that the API lacks', () => {
    expect(() => api.route({ formats: ['csv'] })).to.throw("no format 'csv'");
  });
});

describe('a format that cannot express a shape', () => {
  it('is offered only in the versions where it can', async () => {
    expect((await get({}, 'application/vnd.acme.v1+txt')).text).to.equal('Hello');
    const { status, json } = await get({}, 'application/vnd.acme.v2+txt');
    expect(status).to.equal(406);
    expect(json.supported)
      .to.include('application/vnd.acme.v1+txt')
      .and.not.include('application/vnd.acme.v2+txt');
  });

  it("gives way to the client's next choice", async () => {
    const { headers } = await get({}, 'application/vnd.acme.v2+txt, application/vnd.acme.v2+xml;q=0.1');
    expect(headers['content-type']).to.include('v2+xml');
  });

  it('is left out of that route alone', async () => {
    const tabular = apiOf([Note], { formats: [json(), csv()] });
    const statusOf = async (returns: unknown, value: unknown) =>
      (
        await callFetch(
          handler(tabular.route({ returns }), () => value),
          { headers: { accept: 'text/csv; v=2' } },
        )
      ).status;
    expect([await statusOf(listOf(Note), [note]), await statusOf(integer, 1)]).to.eql([200, 406]);
  });

  it('is refused outside HTTP too', () => {
    refusal(() => api.serialize(Note, note, 'application/vnd.acme.v2+txt'), 'UnsupportedMediaType', 'txt');
  });
});

describe("a format of the app's own", () => {
  it('writes and reads every version', async () => {
    expect((await get({}, 'application/vnd.acme.v2+yaml')).text).to.equal('id: 1\nbody: Hello\n');
    expect((await post({}, 'application/vnd.acme.v1+yaml', 'Hello')).json).to.eql(note);
  });

  it('has whatever its reader throws answered with 400', async () => {
    expect((await post({}, 'application/yaml', 'a: [')).json).to.include({
      status: 400,
      code: 'MalformedBody',
    });
  });

  it('takes no body if it has no reader', async () => {
    expect((await post({}, 'text/plain', 'Hello')).status).to.equal(415);
  });

  it('gets a whole cursor if it has no list writer', async () => {
    const cursor = (async function* () {
      yield* [note, note];
    })();
    expect((await get({ returns: listOf(Note) }, 'application/yaml', cursor)).text).to.equal(
      '- Hello\n- Hello\n',
    );
  });
});

describe('an app that uses only JSON', () => {
  /** The files and packages that loading some entries loads. */
  function loadedBy(...entries: string[]): string[] {
    const loaded = new Set(entries);
    for (const file of loaded) {
      if (!file.endsWith('.ts')) continue;
      const imports = readFileSync(file, 'utf8').matchAll(
        /^(?:import|export) (?!type )(?:[^;']*from )?'([^']+)'/gm,
      );
      for (const [, name] of imports)
        loaded.add(name.startsWith('.') ? join(dirname(file), name.replace(/js$/, 'ts')) : name);
    }
    return [...loaded];
  }
  const isOtherFormat = (name: string) => /xml|saxes|csv|ndjson|msgpack/.test(name);

  it('loads no other format, and none of their libraries', () => {
    const loaded = loadedBy('src/index.ts', 'src/adapters/node/index.ts', 'src/adapters/fetch/index.ts');
    expect(loaded).to.include('negotiator');
    expect(loaded.filter(isOtherFormat)).to.eql([]);
    expect(loadedBy('src/formats/xml/index.ts').filter(isOtherFormat)).to.include('saxes');
  });
});
