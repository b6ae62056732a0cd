import { Validator } from '@cfworker/json-schema';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { problem, reply } from 'backcast';
import { openapi } from 'backcast/contracts';
import { handler } from 'backcast/fetch';
import { expect } from 'chai';
import * as v from 'valibot';
import { z } from 'zod';
import { object, refusal, text, thing } from '../support/models.js';
import { validDocument } from '../support/openapi.js';
import { getAt, isPlain, setAt, show, type Path } from '../support/oracle/plain.js';
import { forAllScenarios, type Scenario } from '../support/oracle/scenario.js';
import { callFetch } from '../support/serve.js';

const DAMAGE = [undefined, undefined, null, null, 'text', 7, 1.5, true, {}, [], { extra: 1 }];

/** The validator finds these names on every object, and takes a field named `$ref` for a reference. */
const respelled = (json: string, reviver?: (key: string, value: any) => unknown) =>
  JSON.parse(
    json.replace(/"(__proto__|constructor|toString|hasOwnProperty|\$ref(?!":"#))"/g, '"_$1"'),
    reviver,
  );

/** Judges by the document alone, with a validator that shares no code with the server's Ajv. */
function judgeOf(document: any) {
  // JSON Schema lets a server ignore what a request has in a readOnly field.
  const ignoring = (_: string, part: any) => (part?.readOnly === true ? {} : part);
  return (schema: object, json: string, isRequest: boolean): string[] => {
    const whole = JSON.stringify({ allOf: [schema], components: document.components });
    // The validator looks for schemas only under keywords that it knows.
    const { components, allOf } = respelled(
      whole.replaceAll('"#/components/schemas/', '"#/$defs/'),
      isRequest ? ignoring : undefined,
    );
    const { errors } = new Validator({ allOf, $defs: components.schemas }, '2020-12').validate(
      respelled(json),
    );
    return errors.map(({ instanceLocation, error }) => `${instanceLocation}: ${error}`);
  };
}

const jsonOf = (value: unknown) =>
  JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? Number(part) : part));

/** The part of a value that a merge patch needs to change it at `path`. */
function patchAt(value: any, [name, ...rest]: Path): unknown {
  if (name === undefined || !isPlain(value)) return value ?? null;
  return setAt({}, [name], patchAt(getAt(value, [name]), rest));
}

/** What clients might send: what they read, a new value, and each of those with one part wrong or missing. */
function requestsOf(scenario: Scenario, stored: unknown): [method: string, body: unknown][] {
  const { oracle, shape, version, dice } = scenario;
  const read = oracle.down(shape, stored, version);
  const fresh = oracle.down(shape, scenario.values('wire').value(shape), version, { secrets: true });
  return [read, fresh].flatMap((body) => {
    const places = oracle.places(shape, body, version).filter(({ path }) => path.length > 0);
    const damaged = dice
      .shuffle(places)
      .slice(0, 5)
      .map(({ path }) => ({ path, value: setAt(body, path, dice.pick(DAMAGE)) }));
    return [{ path: [], value: body }, ...damaged].flatMap(({ path, value }): [string, unknown][] => [
      ['POST', value],
      ['PUT', value],
      ['PATCH', patchAt(value, path)],
    ]);
  });
}

describe('a required field whose name is empty', () => {
  it('is required on the wire, as it is in the document', () => {
    refusal(() => thing(object({ '': text })).up({}), 'InvalidBody', 'is required');
  });
});

describe("a version's OpenAPI document, for a schema library's model", () => {
  const libraries = {
    zod: z.object({
      name: z.string(),
      size: z.number().default(1),
      at: z.date(),
      note: z.string().nullable().optional(),
      pay: z.discriminatedUnion('by', [
        z.object({ by: z.literal('cash') }),
        z.strictObject({ by: z.literal('card'), last: z.string() }),
      ]),
    }),
    valibot: toStandardJsonSchema(
      v.object({
        name: v.string(),
        size: v.optional(v.number(), 1),
        at: v.date(),
        note: v.nullish(v.string()),
        pay: v.variant('by', [
          v.object({ by: v.literal('cash') }),
          v.strictObject({ by: v.literal('card'), last: v.string() }),
        ]),
      }),
    ),
    arktype: type({
      name: 'string',
      size: 'number = 1',
      at: 'Date',
      'note?': 'string | null',
      pay: type({ by: "'cash'" }).or({ by: "'card'", last: 'string' }),
    }),
  };
  const least = { title: 'a', at: '2025-01-31T12:00:00.000Z', pay: { by: 'cash' } };
  const bodies = [
    least,
    { ...least, size: 2, note: null, more: 1 },
    { ...least, pay: { by: 'card', last: '1' } },
    { ...least, pay: { by: 'card', last: '1', more: 1 } },
    { ...least, pay: { by: 'card' } },
    { ...least, size: null },
    { ...least, at: 'soon' },
    { ...least, title: undefined, name: 'a' },
  ].map((body) => JSON.stringify(body));

  for (const [name, schema] of Object.entries(libraries)) {
    it(`takes just the bodies that the server takes, and describes its answers, with ${name}`, async () => {
      const { api, Thing } = thing(schema, (step) => step.rename('name', 'title'));
      const echo = handler(
        api.route({ path: '/', accepts: Thing, returns: Thing, status: 201 }),
        ({ body }: any) => body,
      );
      const document = await validDocument(api, '1');
      const { requestBody, responses } = document.paths['/'].post;
      const [faultsOf, accept] = [judgeOf(document), 'application/vnd.acme.v1+json'];
      for (const body of bodies) {
        const answer = await callFetch(echo, {
          method: 'POST',
          headers: { accept, 'content-type': accept },
          body,
        });
        const isValid = faultsOf(requestBody.content[accept].schema, body, true).length === 0;
        expect(answer.status, body).to.equal(isValid ? 201 : 422);
        const { schema: promised } = responses[answer.status].content[answer.headers['content-type']!];
        expect(faultsOf(promised, answer.text, false), body).to.eql([]);
      }
    });
  }
});

describe("a version's OpenAPI document, for random models and steps", () => {
  it('describes every response, and every body that is accepted', async () => {
    const cases: { scenario: Scenario; stored: unknown; requests: [string, unknown][] }[] = [];
    forAllScenarios('update', 15, (scenario) => {
      const stored = scenario.note('stored', scenario.values('stored').value(scenario.shape));
      cases.push({ scenario, stored, requests: requestsOf(scenario, stored) });
    });

    const statuses = new Map<string, number>();
    for (const { scenario, stored, requests } of cases) {
      const { schema, label } = scenario;
      const api = scenario.api({ onError: () => {} });
      const answers: Record<string, (request: any) => unknown> = {
        GET: () => stored,
        DELETE: () => reply(stored, { status: 409 }),
        OPTIONS: () => problem(404),
        POST: ({ body }) => (void body, reply(stored, { status: 201 })),
        PUT: ({ applyTo }) => applyTo(stored),
        PATCH: ({ applyTo }) => applyTo(stored),
      };
      const handlers = Object.entries(answers).map(([method, answer]) => {
        const options = { method, path: '/', returns: schema, errors: { 409: schema } };
        return [
          method,
          handler(api.route(method[0] === 'P' ? { ...options, accepts: schema } : options), answer),
        ];
      });
      const document: any = openapi(api, label);
      const faultsOf = judgeOf(document);
      const type = `application/vnd.acme.v${label}+json`;

      for (const [method, value] of [['GET'], ['DELETE'], ['OPTIONS'], ...requests] as [string, unknown][]) {
        const body = jsonOf(value);
        const {
          status,
          headers,
          text: sent,
        } = await callFetch(Object.fromEntries(handlers)[method], {
          method,
          headers: { accept: type, ...(body && { 'content-type': type }) },
          body,
        });
        const about = `${scenario}\n${method} ${show(value)} gave ${status}`;
        const { requestBody, responses } = document.paths['/'][method.toLowerCase()];
        const { content } = responses[status] ?? responses[`${String(status)[0]}XX`] ?? responses.default;
        expect(content, about).to.include.keys(headers['content-type']!);
        expect(faultsOf(content[headers['content-type']!].schema, sent, false), about).to.eql([]);
        if (body && status < 300)
          expect(faultsOf(requestBody.content[type].schema, body, true), about).to.eql([]);
        statuses.set(`${method} ${status}`, (statuses.get(`${method} ${status}`) ?? 0) + 1);
      }
      await validDocument(api, label);
    }
    for (const outcome of ['POST 201', 'PUT 200', 'PATCH 200', 'POST 422', 'PUT 422', 'PATCH 422'])
      expect(statuses.get(outcome), outcome).to.be.above(15);
  });
});
