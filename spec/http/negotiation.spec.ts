import { json } from 'backcast';
import { expect } from 'chai';
import { Note, outcome, routeWith, typedOutcome, yaml } from '../support/ask.js';

const vendor = (label: string, format = 'json') => `application/vnd.acme.v${label}+${format}`;
const [V1, V2, V3] = [vendor('1'), vendor('2'), vendor('3')];

/** Each header is sent twice, so that the remembered answer is checked too. */
function table(title: string, ask: ReturnType<typeof routeWith>, rows: Record<string, string>) {
  describe(title, () => {
    for (const [accept, expected] of Object.entries(rows)) {
      it(`Accept: ${accept}`, async () => {
        for (const answer of [await ask({ accept }), await ask({ accept })]) {
          expect(typedOutcome(answer)).to.equal(expected);
          expect(answer.headers.vary).to.equal('Accept');
        }
      });
    }
  });
}

describe('negotiation', () => {
  const onlyJson = routeWith();
  const twoFormats = routeWith({ formats: [json(), yaml] });

  table('what is offered', twoFormats, {
    [vendor('3', 'yaml')]: `3 ${vendor('3', 'yaml')}`,
    'application/vnd.acme.v3': `3 ${V3}`,
    'application/vnd.acme': '1 application/vnd.acme+json',
    'application/vnd.acme+yaml; v=2': '2 application/vnd.acme+yaml; v=2',
    'application/json; api-version=3': '3 application/json; api-version=3',
    'application/json; version="2"': '2 application/json; version=2',
    'application/json; version=': '1 application/json',
    'application/json; profile="a,b;version=3"; version=2': '2 application/json; version=2',
    'text/*; version=3': '3 text/yaml; version=3',
    'image/png; version=3, application/json': '1 application/json',
    'application/vnd.acme.v2+json; version=2.0': `2 ${V2}`,
    'application/vnd.acme.videos+json': '406 NotAcceptable',
    'application/vnd.acmex.v2+json': '406 NotAcceptable',
    'application/vnd-acme.v2+json': '406 NotAcceptable',
    'application/problem+json': '406 NotAcceptable',
  });

  table('spelling', onlyJson, {
    'Application/JSON; Version=V3': '3 application/json; version=3',
    'application/vnd.acme.v3.0+json': `3 ${V3}`,
    'application/vnd.acme.v3.x+json': `3 ${V3}`,
    'application/json\t;\tversion=2': '2 application/json; version=2',
  });

  table('entries that cannot be served', onlyJson, {
    ', ,': '1 application/json',
    [`,${V2},,`]: `2 ${V2}`,
    [`nonsense, /, ${V2}`]: `2 ${V2}`,
    [`${V3};q=high, ${V2};q=0.1`]: `2 ${V2}`,
    [`${V3};q=-1, ${V2};q=0.1`]: `2 ${V2}`,
    [`${vendor('4')}, */*;q=0.1`]: '1 application/json',
    [`${vendor('4')}, text/plain`]: '406 UnsupportedApiVersion',
    [`${V1};version=2, ${V3};q=0.1`]: `3 ${V3}`,
    [`${V1};version=2`]: '400 AmbiguousApiVersion',
    'application/json;v=1;version=2': '400 AmbiguousApiVersion',
    'application/*+json;v=3': `3 ${V3}`,
    'application/*+yaml': '406 NotAcceptable',
    nonsense: '406 NotAcceptable',
  });

  table('weights and ties', twoFormats, {
    [`${V3};q=0.3, ${V1};q=0.301`]: `1 ${V1}`,
    [`${V3};q=0.9, application/json`]: '1 application/json',
    'application/json;q=0.5;version=3, application/json;version=2;Q=0.4': '3 application/json; version=3',
    [`${V2}, ${V3}, ${V2}`]: `2 ${V2}`,
    [`${vendor('2', 'yaml')}, ${V2}`]: `2 ${vendor('2', 'yaml')}`,
    'application/json, */*;v=3': '3 application/json; v=3',
    '*/*, application/yaml': '1 application/yaml',
    'application/yaml, application/json': '1 application/json',
    'application/json;q=0.2, */*': '1 application/yaml',
    'application/*;q=0.2, text/*;q=0.3': '1 text/yaml',
  });

  table('browsers', twoFormats, {
    'text/html, application/yaml;q=0.9, */*;q=0.8': '1 application/json',
    [`text/html, ${V3};q=0.9, */*;q=0.8`]: `3 ${V3}`,
    'text/html, application/yaml': '1 application/yaml',
    'text/html, application/yaml, */*;q=0': '1 application/yaml',
  });

  table('q=0', twoFormats, {
    [`${V1};q=0, application/json`]: '2 application/json',
    [`application/json;v=1.0;q=0, ${V1}`]: '406 NotAcceptable',
    [`${V1};q=0, ${V2};q=0.000, application/*+json`]: `3 ${V3}`,
    [`${V1};q=0, ${V2};q=0, ${V3};q=0, application/json`]: '406 NotAcceptable',
    [`${V1};q=0, application/yaml`]: '1 application/yaml',
    'application/json;q=0, */*': '1 application/yaml',
    [`*/*;q=0, ${V2}`]: `2 ${V2}`,
    '*/*;q=0': '406 NotAcceptable',
  });

  table('q=0 on a default of latest', routeWith({ defaultVersion: 'latest' }), {
    [`${V3};q=0, */*`]: '2 application/json',
  });

  table('q=0 on a default that is a label', routeWith({ defaultVersion: '2' }), {
    '*/*': '2 application/json',
    [`${V2};q=0, */*`]: '3 application/json',
    [`${V2};q=0, ${V3};q=0, */*`]: '1 application/json',
  });

  describe('a refusal', () => {
    it('is a problem whatever Accept said, and lists media types that all work', async () => {
      const { headers, json: problem } = await twoFormats({ accept: vendor('4', 'yaml') });
      expect(headers['content-type']).to.equal('application/problem+json');
      expect(problem).to.include({
        title: 'Not Acceptable',
        status: 406,
        detail: `There is no version '4'. This route serves 1, 2, 3.`,
      });
      expect(problem.supported).to.have.length(9);
      for (const accept of problem.supported)
        expect((await twoFormats({ accept })).headers['content-type']).to.equal(accept);
    });

    it('comes before the handler', async () => {
      let calls = 0;
      const ask = routeWith({}, { returns: Note }, () => ({ text: `call ${++calls}` }));
      await ask({ accept: 'text/plain' });
      expect((await ask()).json).to.deep.equal({ text: 'call 1' });
    });

    it('never meets OPTIONS', async () => {
      const ask = routeWith({ defaultVersion: 'required' }, { returns: Note }, () => undefined);
      expect((await ask({ accept: vendor('4') }, { method: 'OPTIONS' })).status).to.equal(204);
    });
  });

  describe('a route that sends no body', () => {
    const ask = routeWith({}, {}, () => undefined);
    for (const [accept, expected] of Object.entries({
      'text/plain': '1',
      [V3]: '3',
      [vendor('2', 'xml')]: '2',
      [vendor('4')]: '406 UnsupportedApiVersion',
    })) {
      it(`Accept: ${accept}`, async () => {
        expect(outcome(await ask({ accept }, { method: 'DELETE' }))).to.equal(expected);
      });
    }
  });

  describe("a body's version", () => {
    const Memo = Note.version('1', (v) => v.rename('text', 'words'));
    const ask = routeWith(
      { models: [Memo], defaultVersion: '2' },
      { accepts: Memo, returns: Memo },
      ({ body }) => body,
    );
    const rows: [contentType: string, accept: string, sent: object, expected: string, got?: object][] = [
      ['application/json', V1, { words: 'a' }, '1', { words: 'a' }],
      ['application/json', '*/*', { text: 'a' }, '2', { text: 'a' }],
      [V1, '*/*', { words: 'a' }, '1', { words: 'a' }],
      ['application/json; version=1', V3, { words: 'a' }, '3', { text: 'a' }],
      [V3, V1, { text: 'a' }, '1', { words: 'a' }],
      [vendor('4'), V1, {}, '415 UnsupportedApiVersion'],
      [`${V1}; version=2`, V1, {}, '400 AmbiguousApiVersion'],
      ['*/*', V1, {}, '415 UnsupportedMediaType'],
    ];
    for (const [contentType, accept, sent, expected, got] of rows) {
      it(`Content-Type: ${contentType} with Accept: ${accept}`, async () => {
        const headers = { 'content-type': contentType, accept };
        const answer = await ask(headers, { method: 'POST', body: JSON.stringify(sent) });
        expect(outcome(answer)).to.equal(expected);
        if (got) expect(answer.json).to.deep.equal(got);
      });
    }
  });
});
