import { existsSync } from 'node:fs';
import type { RequestListener } from 'node:http';
import { delimiter, join } from 'node:path';
import { encode } from '@msgpack/msgpack';
import { fromHeader, json, model } from 'backcast';
import { explorer } from 'backcast/contracts';
import { form } from 'backcast/form';
import { handler } from 'backcast/node';
import { expect } from 'chai';
import { chromium, type Browser, type Locator, type Page } from 'playwright-core';
import { createApp } from '../../examples/acme/app.js';
import { openDatabase } from '../../examples/acme/database.js';
import { apiOf, object, text } from '../support/models.js';
import { serve } from '../support/serve.js';

function findChromium(): string {
  const found = process.env
    .PATH!.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);
  if (!found) throw new Error('chromium is not on PATH. Install it, as .ci/run does.');
  return found;
}

describe('the explorer in Chromium', () => {
  let browser: Browser;
  let server: Awaited<ReturnType<typeof serve>>;
  let page: Page;
  let faults: string[];

  before(async () => {
    browser = await chromium.launch({
      executablePath: findChromium(),
      args: [
        '--disable-gpu',
        '--disable-quic',
        '--disable-background-networking',
        '--disable-component-update',
      ],
    });
  });
  after(() => browser.close());

  async function open(app: RequestListener, path: string) {
    server = await serve(app);
    const origin = `http://127.0.0.1:${server.port}`;
    page = await browser.newPage();
    faults = [];
    page.on('pageerror', ({ message }) => faults.push(message));
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on('dialog', (dialog) => dialog.dismiss().then(() => faults.push('A script ran.')));
    await page.context().route(
      (url) => url.origin !== origin,
      (route) => route.abort().then(() => faults.push(`Asked for ${route.request().url()}`)),
    );
    await page.goto(origin + path);
  }
  afterEach(async () => {
    await page.context().close();
    await server.close();
    expect(faults).to.eql([]);
  });

  async function tryOut(method: string, path: string): Promise<Locator> {
    const operation = page.locator(
      `.opblock:has(.opblock-summary-method:text-is("${method.toUpperCase()}")):has([data-path="${path}"])`,
    );
    await operation.locator('.opblock-summary-control').click();
    await operation.getByRole('button', { name: 'Try it out' }).click();
    return operation;
  }
  async function execute(operation: Locator) {
    const [response] = await Promise.all([
      page.waitForResponse((each) => each.request().resourceType() === 'fetch'),
      operation.getByRole('button', { name: 'Execute' }).click(),
    ]);
    return { status: response.status(), sent: response.request().headers(), response };
  }

  it('switches to version 1, tries a request, and shows the old shape', async () => {
    await open(createApp(await openDatabase()), '/docs');
    expect(await page.locator('#version').inputValue()).to.equal('3');
    await page.locator('#version').selectOption('1');
    await page.waitForURL(/version=1/);
    const operation = await tryOut('get', '/people/{id}');
    const { sent } = await execute(operation);
    expect(sent.accept).to.equal('application/vnd.acme.v1+json');
    const shown = await operation.locator('.live-responses-table .highlight-code pre').innerText();
    expect(JSON.parse(shown)).to.eql({ id: 1, fullName: 'Ada Lovelace' });
  });

  for (const [method, path, type] of [
    ['patch', '/people/{id}', 'application/merge-patch+json; version=2'],
    ...['json', 'xml', 'csv', 'ndjson', 'msgpack'].map((name) => [
      'post',
      '/people',
      `application/vnd.acme.v2+${name}`,
    ]),
  ]) {
    it(`sends a body that works as ${type}`, async () => {
      await open(createApp(await openDatabase()), '/docs/?version=2');
      const operation = await tryOut(method, path);
      await operation.getByLabel('Request content type').selectOption(type);
      if (type.endsWith('msgpack')) {
        const buffer = Buffer.from(encode({ firstName: 'Ada', lastName: 'Lovelace' }));
        await operation.locator('input[type=file]').setInputFiles({ name: 'ada', mimeType: type, buffer });
      }
      const { sent, response } = await execute(operation);
      expect(sent['content-type']).to.equal(type);
      expect(await response.json()).to.include({ firstName: 'Ada', lastName: 'Lovelace' });
    });
  }

  it('shows each change with the model before and after, side by side', async () => {
    await open(createApp(await openDatabase()), '/docs');
    await page.getByRole('link', { name: 'Changelog' }).click();
    const card = page.locator('#version-2 article', {
      hasText: 'Replaced fullName with firstName, lastName.',
    });
    const [before, after] = [card.locator('del'), card.locator('ins')];
    expect((await before.innerText()).trim()).to.equal('fullName: string');
    expect(await after.allInnerTexts()).to.eql(['  firstName: string', '  lastName: string']);
    const [left, right] = [(await before.boundingBox())!, (await after.first().boundingBox())!];
    expect([left.y === right.y, left.x + left.width < right.x]).to.eql([true, true]);
  });

  const MARKUP = '<img src=/x onerror=alert(1)><b>bold</b><script>alert(2)</script>';

  function oddApp(options: object, document: object = {}): RequestListener {
    const Note = model(
      'Note',
      object({ body: { ...text, description: MARKUP } }, { description: MARKUP }),
    ).version('1', (v: any) => v.describe(MARKUP));
    const versions = [{ label: '1', deprecated: '2020-01-01' }, '2'];
    const api = apiOf([Note], { versions, defaultVersion: 'required', ...options });
    const remove = handler(api.route({ method: 'DELETE', path: '/note' }), () => undefined);
    const docs = explorer(api, { document });
    return (request, response) => (request.method === 'DELETE' ? remove : docs.node)(request, response);
  }

  for (const [title, options] of [
    ['media types', {}],
    ['a header', { readers: [fromHeader('X-Version')] }],
  ] as const) {
    it(`warns of a deprecated version, and names it in a request with no body, given ${title}`, async () => {
      await open(oddApp(options), '/deep/down/docs?version=1');
      expect(await page.getByRole('note').innerText()).to.include('Version 1 is deprecated');
      const { status, response } = await execute(await tryOut('delete', '/note'));
      expect([status, response.headers()['api-version']]).to.eql([204, '1']);
    });
  }

  it('shows markup in a description as text', async () => {
    const description = `${MARKUP} ![pixel](/pixel.png) and \`List<Note>\``;
    await open(oddApp({}, { info: { description } }), '/docs?version=1');
    expect(await page.locator('.info').innerText())
      .to.include(MARKUP)
      .and.include('List<Note>');
    const note = page.locator('.models article', { hasText: 'Note' }).first();
    await note.getByRole('button', { name: 'Expand all' }).first().click();
    await note.getByText(MARKUP).nth(1).waitFor();
    expect(await page.locator('main :is(img, script), main b:text("bold")').count()).to.equal(0);

    await page.getByRole('link', { name: 'See what changed' }).click();
    expect(await page.locator('#version-2 li').innerText()).to.equal(MARKUP);
  });

  it("shows Swagger UI's labels as labels, and the values after them as written", async () => {
    const value = `*${MARKUP}*`;
    const schema = { ...text, enum: [value, 'b'], default: 'b' };
    const parameters = [{ name: 'mode', in: 'query', schema, example: value }];
    await open(oddApp({}, { paths: { '/note': { delete: { parameters } } } }), '/docs');
    await page.locator('.opblock-summary-control').click();
    const cell = page.locator('td.parameters-col_description');
    await cell.waitFor();
    expect(await cell.locator('i').allInnerTexts()).to.eql(['Available values', 'Default value', 'Example']);
    expect(await cell.locator('p').allInnerTexts()).to.eql([
      `Available values : ${value}, b`,
      'Default value : b',
      `Example : ${value}`,
    ]);
  });

  it('sends a form in the version shown, and has a true example of each problem', async () => {
    const Note = model(
      'Note',
      object({ body: { ...text, default: 'a & b' }, at: object({ line: { const: 7 } }) }),
    ).version('1', (v: any) => v.rename('body', 'text'));
    const api = apiOf([Note], { formats: [json(), form()], defaultVersion: 'required' });
    let got: unknown;
    const add = handler(api.route({ path: '/notes', accepts: Note }), ({ body }: any) => void (got = body));
    const docs = explorer(api);
    await open(
      (request, response) => (request.method === 'POST' ? add : docs.node)(request, response),
      '/?version=1',
    );
    const operation = await tryOut('post', '/notes');
    await operation.getByLabel('Request content type').selectOption('application/x-www-form-urlencoded');
    await operation.getByPlaceholder('text').waitFor();
    await operation.getByText('"status": 422').waitFor();
    expect([(await execute(operation)).status, got]).to.eql([204, { body: 'a & b', at: { line: 7 } }]);
  });

  it('comes back from an OAuth 2 server with a token, which it then sends', async () => {
    const flows = { authorizationCode: { authorizationUrl: '/authorize', tokenUrl: '/token', scopes: {} } };
    const app = oddApp(
      {},
      { security: [{ oauth: [] }], components: { securitySchemes: { oauth: { type: 'oauth2', flows } } } },
    );
    await open((request, response) => {
      const { pathname, searchParams: query } = new URL(request.url!, 'http://127.0.0.1');
      if (pathname === '/authorize') {
        const location = `${query.get('redirect_uri')}&code=c&state=${encodeURIComponent(query.get('state')!)}`;
        response.writeHead(302, { location }).end();
      } else if (pathname === '/token')
        response.writeHead(200, { 'content-type': 'application/json' }).end('{"access_token":"granted"}');
      else app(request, response);
    }, '/docs');
    await page.getByRole('button', { name: 'Authorize', exact: true }).click();
    await page.getByRole('button', { name: 'Apply given OAuth2 credentials' }).click();
    await page.getByRole('button', { name: 'Remove authorization' }).waitFor();
    await page.locator('.close-modal').click();
    expect((await execute(await tryOut('delete', '/note'))).sent.authorization).to.equal('Bearer granted');
  });
});
