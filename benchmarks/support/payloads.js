// Payloads that other people wrote. Each has the `schema` of the model that has steps, the string `fields` that
// those rename, any `others` models, and the `documents` to write, each with the name of its `root` model.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isDeepStrictEqual } from 'node:util';
import { createApi, model } from 'backcast';

const require = createRequire(import.meta.url);
const read = (path) => JSON.parse(readFileSync(new URL(path, import.meta.url), 'utf8'));
const installed = (path) => read(`../data/node_modules/${path}`);
const shared = (path) => read(`../../../shared/data/${path}`);

const typeOf = (value) =>
  value === null
    ? 'null'
    : Array.isArray(value)
      ? 'array'
      : Number.isInteger(value)
        ? 'integer'
        : typeof value;

/** The inline schema that a person would write for these values, as Zod gives it. `given` has some fields' own. */
function describe(values, given = {}) {
  const found = new Set(values.map(typeOf));
  if (found.has('number')) found.delete('integer');
  const schema = found.size === 0 ? {} : { type: found.size === 1 ? [...found][0] : [...found] };
  if (found.has('array')) schema.items = describe(values.filter(Array.isArray).flat(), given);
  if (!found.has('object')) return schema;
  const objects = values.filter((value) => typeOf(value) === 'object');
  const names = [...new Set(objects.flatMap(Object.keys))];
  const fieldOf = (name) =>
    given[name] ??
    describe(
      objects.filter((object) => name in object).map((object) => object[name]),
      given,
    );
  const required = names.filter((name) => objects.every((object) => name in object));
  return { ...schema, properties: Object.fromEntries(names.map((name) => [name, fieldOf(name)])), required };
}

/** A list of the model, described by its own values. */
const listed = (value, fields, given) => ({ schema: describe(value, given), fields, documents: [{ value }] });

function webhook(event, action) {
  // The first example of an event is an old one, which its definition no longer fits.
  const { examples } = require('@octokit/webhooks-examples').find(({ name }) => name === event);
  return examples.slice(1).find((payload) => payload.action === action);
}

export function githubWebhooks() {
  const { repository, ...others } = require('@octokit/webhooks-schemas').definitions;
  const events = [['pull_request', 'opened'], ['issues', 'opened'], ['push'], ['release', 'published']];
  return {
    name: 'repository',
    schema: repository,
    fields: ['full_name', 'html_url', 'default_branch', 'git_url'],
    others,
    documents: events.map(([event, action]) => ({
      root: `${event}$${action ?? 'event'}`,
      value: webhook(event, action),
    })),
  };
}

function githubComment() {
  const value = webhook('pull_request_review_comment', 'created');
  return { schema: describe([value]), fields: ['action'], documents: [{ value }] };
}

function stripe() {
  const { schemas } = shared('stripe/2020-03/spec3.json').components;
  const models = Object.fromEntries(
    Object.entries(schemas).map(([name, schema]) => [name, model(name, schema)]),
  );
  const api = createApi({ vendor: 'acme', versions: ['1'], models: Object.values(models) });
  // Some fixtures have fields or types that their own schema lacks.
  const fits = ([root, value]) => {
    try {
      return isDeepStrictEqual(api.convert(models[root], value, '1'), value);
    } catch {
      return false;
    }
  };
  const { plan, ...others } = schemas;
  // The event holds a plan in a free-form field, which the hand-written peers would take for the model.
  const { event, ...resources } = shared('stripe/2020-03/fixtures3.json').resources;
  const fixtures = Object.entries(resources).filter(fits);
  const fields = ['currency', 'interval', 'billing_scheme', 'usage_type'];
  return {
    name: 'plan',
    schema: plan,
    fields,
    others,
    documents: fixtures.map(([root, value]) => ({ root, value })),
  };
}

function adyen() {
  const { examples } = shared('adyen/AccountService-v6.json').components;
  const value = Object.entries(examples).map(([title, example]) => ({ title, value: example.value }));
  return listed(value, ['title'], { value: { type: 'object' } });
}

function countries() {
  const value = installed('world-countries/countries.json');
  const mapOf = (pick) => ({
    type: 'object',
    additionalProperties: describe(value.flatMap((country) => Object.values(pick(country)))),
  });
  const maps = {
    native: mapOf(({ name }) => name.native),
    currencies: mapOf(({ currencies }) => currencies),
    languages: mapOf(({ languages }) => languages),
    translations: mapOf(({ translations }) => translations),
  };
  return listed(value, ['status', 'region', 'subregion'], maps);
}

export const payloads = {
  'GitHub webhooks': githubWebhooks,
  'GitHub comment, inline': githubComment,
  'Stripe fixtures': stripe,
  'Adyen examples': adyen,
  "Italy's border": () => listed(installed('world-countries/data/ita.geo.json').features, ['type']),
  Countries: countries,
  'USGS earthquakes': () => listed(installed('vega-datasets/data/earthquakes.json').features, ['type']),
  Flights: () =>
    listed(installed('vega-datasets/data/flights-2k.json').slice(0, 200), ['date', 'origin', 'destination']),
};
