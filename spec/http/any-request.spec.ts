import { fromHeader, fromPath, fromQuery, json, reply, type ApiOptions, type RouteOptions } from 'backcast';
import { expect } from 'chai';
import fc from 'fast-check';
import { apiWith, Note, yaml } from '../support/ask.js';

// Random text alone would never get past the first check, so most of it is built from pieces that mean something.
const noise = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 8 }),
  fc.constantFrom(
    '"',
    '\\',
    ',',
    ';',
    '=',
    '%',
    '%zz',
    '$&',
    '{model}',
    '\r\n',
    '\ud800',
    '__proto__',
    '9'.repeat(400),
  ),
);
const mostly = (...texts: string[]) => fc.oneof({ weight: 7, arbitrary: fc.constantFrom(...texts) }, noise);
const joined = (...parts: (string | fc.Arbitrary<string>)[]) =>
  fc
    .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
    .map((texts) => texts.join(''));
const several = (item: fc.Arbitrary<string>, separator: string) =>
  fc.array(item, { maxLength: 3 }).map((items) => items.join(separator));

const label = mostly(
  '1',
  '2',
  'V2',
  '2.0',
  '2.1',
  '2.x',
  '~2',
  '^1.0',
  '*',
  '3-beta',
  '3',
  '9',
  '2025-09-30',
  'next',
  'oldest',
  'required',
);
const parameter = fc.oneof(
  joined(';', mostly('v', 'version', 'charset'), '=', label),
  joined(';q=', mostly('0', '0.5', '1', '1.5', '.', '0.0000001')),
);
const mediaType = joined(
  fc.oneof(
    mostly(
      '*/*',
      'text/*',
      'text/html',
      'application/json',
      'application/*+json',
      'text/yaml',
      'application/vnd.acme',
    ),
    joined('application/vnd.', mostly('acme', 'note'), '.v', label, mostly('+json', '+yaml', '')),
  ),
  several(parameter, ''),
);
const seldom = <T>(value: fc.Arbitrary<T>) => fc.option(value, { nil: undefined, freq: 2 });
const requests = fc.record({
  method: fc.constantFrom('GET', 'GET', 'HEAD', 'POST', 'PATCH', 'OPTIONS'),
  url: joined(
    fc.oneof(mostly('/notes', '*', '//'), joined(mostly('/api/v', 'http://h/api/v'), label, '/notes')),
    fc.oneof(mostly(''), joined('?ver=', label)),
  ),
  headers: fc.record({
    accept: several(mediaType, ','),
    'content-type': fc.oneof(mediaType, mostly('application/json')),
    'content-encoding': fc.oneof({ weight: 9, arbitrary: fc.constant(undefined) }, noise),
    'x-version': seldom(several(label, ',')),
    'if-none-match': seldom(noise),
    'if-match': seldom(noise),
  }),
});

const versions = [{ label: '1', sunset: '2020-01-01' }, '2', '2.1', '3-beta', '2025-09-30', 'next'];
const setups: Record<string, [Partial<ApiOptions>, RouteOptions]> = {
  'the defaults': [{}, { accepts: Note, returns: Note }],
  'a required version': [{ defaultVersion: 'required' }, { returns: Note, since: '2.1' }],
  'a pin and a fallback': [
    { defaultVersion: async () => '2', fallback: 'nearest-lower' },
    { accepts: Note, returns: Note, until: '2.1' },
  ],
  'the first reader winning': [
    { onConflict: 'first', mediaType: 'application/vnd.{model}.v{version}+{format}' },
    { accepts: Note },
  ],
  'a neutral route': [{}, { accepts: Note, returns: Note, neutral: true }],
};

describe('any headers and URL', () => {
  for (const [title, [options, routeOptions]] of Object.entries(setups)) {
    it(`get a success or a refusal, never a fault, with ${title}`, async () => {
      const faults: unknown[] = [];
      const statuses = new Set<number>();
      const api = apiWith({
        versions,
        formats: [json(), yaml],
        readers: [fromPath('/api/v{version}'), fromHeader('X-Version'), fromQuery('ver')],
        onError: (error) => faults.push(error),
        ...options,
      });
      const route = api.route(routeOptions);

      await fc.assert(
        fc.asyncProperty(requests, async ({ method, url, headers: sent }) => {
          expect(api.stripVersion(url)).to.be.a('string');
          const header = (name: string) => sent[name as keyof typeof sent];
          const { status, headers } = await route.run(
            { method, url, header, request: undefined, body: () => ({ raw: '{}' }) },
            ({ ifMatch, applyTo }) => {
              if (method === 'PATCH' && routeOptions.accepts) applyTo({});
              return reply(routeOptions.returns && {}, { headers: { etag: String(ifMatch('a')) } }) as never;
            },
          );
          statuses.add(status);
          expect(faults).to.deep.equal([]);
          expect(status).to.be.oneOf([200, 204, 304, 400, 404, 406, 410, 415]);
          expect(headers.vary).to.equal('Accept, X-Version');
          // Nothing of the client's may come back in a header, where it could split the response.
          expect(Object.values(headers).join()).to.match(/^[\w ,;:=/+.~"-]+$/);
          if (status >= 400) expect(headers['content-type']).to.equal('application/problem+json');
        }),
        { seed: 9110, numRuns: 400 },
      );
      expect([...statuses]).to.include(routeOptions.returns ? 200 : 204);
      expect(statuses.size).to.be.above(2);
    });
  }
});
