import { SAMPLES, type JsonSchema } from '../../schema/publish.js';
import { getField, isList, isRecord, type Fields } from '../../values.js';
import { useOf, type Use } from '../uses.js';
import {
  asRecord,
  isExtension,
  mapSubschemas,
  mapDocument,
  mapFields,
  METHODS,
  pickFields,
  recordsIn,
  type SchemaRewrite,
} from './schemas.js';
import type { Scope } from './scope.js';
import { MODEL, reachedFrom, type TeamDocument } from './team-document.js';

const NOTES = ['description', 'externalDocs'];
const SHARED = ['schemas', 'responses', 'requestBodies', 'parameters', 'headers', 'examples', 'pathItems'];

const without = (object: Fields, keys: readonly string[]): Fields =>
  pickFields(object, (key) => !keys.includes(key));

/** Replaces each model in the team's document by this version's, and drops the examples and components that no longer fit. */
export function placeModels(scope: Scope, given: Fields): Fields {
  const { components, settings, team } = scope;
  const catalog = settings.codecs.catalog('response');
  const sent = reachedFrom(
    operationsOf(given).map(({ responses }) => responses),
    given,
  );
  const received = reachedFrom(
    operationsOf(given).map(({ requestBody }) => requestBody),
    given,
  );
  const holdsModel = (part: unknown): boolean => team.modelsIn(part).length > 0;

  const place =
    (use: Use): SchemaRewrite =>
    (schema) => {
      const { [MODEL]: model, ...rest } = schema;
      if (typeof model === 'string') return { ...components.schema({ $ref: model }, use), ...rest };
      const union = unionOfModels(team, schema);
      if (union)
        return { ...components.schema(union, use), ...without(schema, [...Object.keys(union), ...SAMPLES]) };
      const placed = mapSubschemas(schema, place(use));
      if (!['oneOf', 'discriminator', ...SAMPLES].some((keyword) => keyword in schema) || !holdsModel(schema))
        return placed;
      // An older value may fit two branches, so `oneOf` becomes `anyOf`. The discriminator names fields of the newest version.
      const { oneOf, ...others } = without(placed, ['discriminator', ...SAMPLES]);
      return oneOf && !others.anyOf ? { anyOf: oneOf, ...others } : { oneOf, ...others };
    };
  const useAt = (schema: JsonSchema, trail: string[]): Use => {
    if (trail[0] === 'paths' && trail[3] === 'requestBody') return useOf(trail[2]);
    return trail[0] === 'components' && received.has(schema) && !sent.has(schema) ? 'create' : 'response';
  };

  const document = prune(team, withoutExamples(given, holdsModel) as Fields);
  for (const [name, { model }] of team.models)
    if (!team.uses('schemas', name)) components.list(catalog.named(model)!);
  const originals = asRecord(asRecord(given.components).schemas);
  return mapDocument(document, (schema, trail) =>
    place(useAt(trail[1] === 'schemas' ? asRecord(originals[trail[2]!]) : schema, trail))(schema),
  );
}

/** The team's union with a discriminator as a schema for Backcast to publish, if each of its branches is a model. */
function unionOfModels(team: TeamDocument, schema: JsonSchema): JsonSchema | undefined {
  const keyword = 'oneOf' in schema ? 'oneOf' : 'anyOf';
  const models = recordsIn(schema[keyword]).map((branch) => branch[MODEL]);
  if (!isRecord(schema.discriminator) || models.length === 0 || models.includes(undefined)) return undefined;
  const modelOf = (target: unknown): unknown => team.models.get(String(target).split('/').at(-1)!)?.model;
  const given = asRecord(schema.discriminator.mapping);
  // A branch that the mapping leaves out is known by its component's name.
  const implied = [...team.models]
    .filter(([, { model }]) => models.includes(model) && !Object.values(given).map(modelOf).includes(model))
    .map(([name]) => [name, name] as const);
  const mapping = mapFields(
    { ...Object.fromEntries(implied), ...given },
    (target) => modelOf(target) ?? target,
  );
  return { [keyword]: models.map(($ref) => ({ $ref })), discriminator: { ...schema.discriminator, mapping } };
}

export function operationsOf(document: Fields): Fields[] {
  const items = Object.values(pickFields(asRecord(document.paths), (path) => !isExtension(path)));
  return recordsIn(
    items.flatMap((item) => Object.values(pickFields(asRecord(item), (key) => METHODS.includes(key)))),
  );
}

/** Drops the examples beside each schema that holds a model, since they show the newest version. */
function withoutExamples(value: unknown, holdsModel: (part: unknown) => boolean): unknown {
  if (isList(value)) return value.map((member) => withoutExamples(member, holdsModel));
  if (!isRecord(value)) return value;
  if (isRecord(value.schema) && (value.example ?? value.examples) !== undefined && holdsModel(value.schema))
    return without(value, ['example', 'examples']);
  return mapFields(value, (member, key) =>
    /^schemas?$/.test(key) ? member : withoutExamples(member, holdsModel),
  );
}

/** Drops the team's copies of models, and the components that only the newest version's operations used. */
function prune(team: TeamDocument, document: Fields): Fields {
  const sections = asRecord(document.components);
  const standing = Object.entries(sections).flatMap(([section, members]) =>
    Object.entries(asRecord(members)).flatMap(([name, member]) => (team.uses(section, name) ? [] : [member])),
  );
  const used = reachedFrom([without(document, ['components']), standing], document);
  const components = mapFields(sections, (members, section) => {
    if (!SHARED.includes(section)) return members;
    const kept = Object.entries(asRecord(members)).filter(
      ([name, member]) =>
        (!isRecord(member) || used.has(member)) && !(section === 'schemas' && team.models.has(name)),
    );
    return Object.fromEntries(kept);
  });
  return { ...document, components };
}

/** Copies the team's descriptions and extensions to a model, and to the fields that this version has too, where it has none. */
export function keepNotes(team: TeamDocument, document: Fields): void {
  const schemas = asRecord(asRecord(document.components).schemas);
  const copy = (from: unknown, to: unknown): void => {
    for (const [key, note] of Object.entries(asRecord(from))) {
      // What an extension refers to may be gone from this version.
      const isKept = isExtension(key) ? !JSON.stringify(note).includes('"$ref"') : NOTES.includes(key);
      if (isKept) asRecord(to)[key] ??= note;
    }
  };
  for (const { model, schema: own } of team.models.values()) {
    const published = asRecord(getField(schemas, model));
    copy(own, published);
    for (const [name, field] of Object.entries(asRecord(published.properties)))
      copy(getField(own.properties, name), field);
  }
}
