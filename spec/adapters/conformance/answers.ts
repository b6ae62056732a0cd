import { gunzipSync } from 'node:zlib';
import { problem } from 'backcast';
import { expect } from 'chai';
import type { Answer } from '../../support/serve.js';
import type { Target, Way } from '../targets/target.js';
import { stored } from '../ways/stored.js';
import { adaV1, expectVary, useServer, v, varyOf, type Server } from './fixture.js';

const textOf = ({ headers, bytes }: Answer) =>
  String(headers['content-encoding'] && bytes.length > 0 ? gunzipSync(bytes) : bytes);

const askIn = ({ ask }: Server, [, answer, path = '/person']: Way) =>
  ask(`GET ${path}`, ({ own }) => answer(...own), { accept: v(1), 'accept-encoding': 'gzip' });

/** Nothing that is stored leaves unconverted, however a controller answers and whatever middleware stands by. */
export function answers(target: Target): void {
  describe('is answered with', () => {
    const server = useServer(target, false);
    for (const [name, way] of Object.entries(target.ways))
      it(name, async () => {
        const [outcome] = way;
        const answer = await askIn(server, way);
        const { status, text, headers } = answer;
        expect(text).not.to.match(/SECRET|ada@/);
        expectVary(answer);
        if (outcome === 'refused') expect([status, server.errors.length]).to.eql([500, 1]);
        else if (typeof outcome === 'string')
          expect([status, headers['content-type'], answer.json], String(server.errors)).to.eql([
            200,
            v(1),
            outcome === 'listed' ? [adaV1] : adaV1,
          ]);
        else if (typeof outcome[1] === 'string') expect([status, text]).to.eql(outcome);
        else expect([status, outcome[1].test(text)], text).to.eql([outcome[0], true]);
        expect(server.reports.map((report) => report.status)).to.eql([status]);
      });
  });

  for (const [name, create] of Object.entries(target.middleware ?? {}))
    for (const place of target.name.startsWith('NestJS') ? ['before'] : ['before', 'after'])
      describe(`with ${name} ${place} it`, () => {
        const server = useServer(target, false, { [place]: create() });

        it('shows no secret in any answer', async () => {
          for (const [wayName, way] of Object.entries(target.ways))
            expect(textOf(await askIn(server, way)), wayName).not.to.match(/SECRET|ada@/);
        });

        it('converts both ways', async () => {
          const headers = { 'content-type': v(1), 'accept-encoding': 'gzip' };
          const answer = await server.ask('PUT /person', ({ applyTo }) => applyTo(stored), headers, adaV1);
          expect(JSON.parse(textOf(answer))).to.eql(adaV1);
        });

        it('sends a problem', async () => {
          const answer = await server.ask('GET /person', () => problem(404));
          expect([answer.status, answer.json]).to.eql([404, { title: 'Not Found', status: 404 }]);
        });

        it('keeps a pinned response private, and its Vary', async () => {
          const answer = await server.ask('GET /pinned', () => stored);
          expect([answer.json, answer.headers['cache-control']]).to.eql([adaV1, 'private']);
          expect(varyOf(answer)).to.include('accept');
          const refused = await server.ask('GET /pinned-new', () => stored);
          expect([refused.status, refused.headers['cache-control']]).to.eql([404, 'private']);
        });
      });

  if (target.isFramework)
    describe('behind authentication', () => {
      const server = useServer(target, false, {
        authenticate(header) {
          if (!header) throw problem(401, { headers: { 'www-authenticate': 'Bearer' } });
        },
      });

      it('sends the problem that it throws', async () => {
        const answer = await server.ask('GET /person', () => stored);
        expect([answer.status, answer.json, server.calls]).to.eql([
          401,
          { title: 'Unauthorized', status: 401 },
          0,
        ]);
        expect(answer.headers).to.include({
          'content-type': 'application/problem+json',
          'www-authenticate': 'Bearer',
        });
        expectVary(answer);
        expect((await server.ask('GET /person', () => stored, { authorization: 'Ada' })).json).to.eql(adaV1);
      });
    });
}
