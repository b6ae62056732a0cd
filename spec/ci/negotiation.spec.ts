import { createApi, fromHeader, fromPath, fromQuery, json, listOf, model } from 'backcast';
import { csv } from 'backcast/csv';
import { msgpack } from 'backcast/msgpack';
import { ndjson } from 'backcast/ndjson';
import { xml } from 'backcast/xml';
import { expect } from 'chai';
import { varyOf } from '../adapters/conformance/fixture.js';
import { targets } from '../adapters/targets/index.js';
import { nest11 } from '../adapters/targets/nest11.js';
import type { Running } from '../adapters/targets/target.js';
import { object, text } from '../support/models.js';
import { call } from '../support/serve.js';
import { readShared } from '../support/shared.js';

const formats = { json, xml, csv, ndjson, msgpack };
const readers = { header: fromHeader, query: fromQuery, path: fromPath };
const Person = model('Person', object({ name: text }));
const { groups } = readShared('cases/negotiation.json');

function appOf({ config, cases }) {
  const api = createApi({
    ...config,
    models: [Person],
    formats: config.formats?.map((name) => formats[name]()),
    readers: config.readers?.flatMap(Object.entries).map(([kind, name]) => readers[kind](name)),
  });
  const route = api.route({ returns: listOf(Person) });
  const paths = new Set<string>(cases.map(({ url = '/people' }) => api.stripVersion(url).split('?')[0]));
  const endpoints = [...paths].map((path) => ({
    method: 'GET' as const,
    path,
    route,
    handle: () => [{ name: 'Ada' }],
  }));
  return { endpoints, stripVersion: api.stripVersion };
}

for (const target of [...targets, ...nest11.nestTargets('NestJS 11')]) {
  for (const group of groups) {
    describe(`negotiation through ${target.name}, ${group.name}`, () => {
      let running: Running;
      before(async () => void (running = await target.start(appOf(group))));
      after(() => running.close());

      for (const { url = '/people', headers, status, version, type, code } of group.cases) {
        it(`${url} ${JSON.stringify(headers)}`, async () => {
          const answer = await call(running.port, { url, headers });
          const sentType = answer.headers['content-type']!.split(';')[0]!.toLowerCase();
          expect([answer.status, sentType]).to.eql([status, type ?? 'application/problem+json']);
          if (status === 200)
            expect([answer.headers['api-version'], answer.text.includes('Ada')]).to.eql([version, true]);
          else expect(answer.json.code).to.equal(code);
          expect(varyOf(answer)).to.include('accept');
        });
      }
    });
  }
}
