import { SAMPLES, type JsonSchema } from '../../schema/publish.js';
import { annotate, ANYTHING, type Shape, type Side, type UnionShape } from '../../schema/shape.js';
import { resolve } from '../../schema/walk.js';
import { isRequired, isTaken } from '../../schema/marks.js';
import { isList, isRecord } from '../../values.js';
import { mapShapes } from '../uses.js';
import { withoutDiscriminator } from './discriminator.js';
import { deeply, asRecord, mapFields, modernise, orNull } from './schemas.js';

type FinishUnion = (union: UnionShape) => Shape;

const WHOLE_OBJECT_RULES = /^(required|m..Properties|dependent.*|if|then|else|not|allOf|enum)$/;

/**
 * Adds the keywords for two things that Backcast does by default: `readOnly` for a field that `had` computes, and
 * `xml.wrapped` for a list. Each union goes through `finishUnion`.
 */
export function spelledOut(shape: Shape, hasXml: boolean, finishUnion: FinishUnion): Shape {
  const inner = mapShapes(shape, (child) => spelledOut(child, hasXml, finishUnion));
  if (inner.kind === 'union') return finishUnion(inner);
  if (inner.kind !== 'value' || shape.kind !== 'value') return inner;
  const fields = [...(inner.fields ?? [])].map(
    ([name, field]) => [name, annotate(field, isTaken(field) ? {} : { readOnly: true })] as const,
  );
  const spelled = { ...inner, fields: inner.fields && new Map(fields) };
  const isPlainList =
    shape.types?.includes('array') && !shape.tuple && !shape.keywords.xml && !shape.items?.keywords.xml;
  if (!hasXml || !isPlainList) return spelled;
  const items = spelled.items ?? ANYTHING;
  const own = items.kind === 'ref' && asRecord(resolve(items).keywords.xml).name;
  const name = own || (items.kind === 'ref' && items.target.isModel ? items.target.name : 'item');
  const xml = { ...asRecord(items.keywords.xml), name };
  return annotate({ ...spelled, items: annotate(items, { xml }) }, { xml: { wrapped: true } });
}

/** Marks a required `writeOnly` field in a PUT's variant, which does not list it as required. A patch may not delete it. */
export const UNDELETABLE = 'x-pending-undeletable';

export function markUndeletable(given: Shape): Shape {
  const shape = mapShapes(given, markUndeletable);
  if (shape.kind !== 'value' || !shape.fields) return shape;
  const isSecret = (name: string): boolean =>
    isRequired(shape, name, 'request') && !isRequired(shape, name, 'response');
  const fields = [...shape.fields].map(
    ([name, field]) => [name, annotate(field, isSecret(name) ? { [UNDELETABLE]: true } : {})] as const,
  );
  return { ...shape, fields: new Map(fields) };
}

const withoutSecrets = deeply((schema) => {
  if (!isRecord(schema.properties)) return schema;
  const sent = Object.entries(schema.properties).filter(([, field]) => asRecord(field).writeOnly !== true);
  return { ...schema, properties: Object.fromEntries(sent) };
});

export function publishable(schema: JsonSchema, side: Side): JsonSchema {
  return modernise(side === 'response' ? withoutSecrets(schema) : schema);
}

/** What a merge patch may hold: any part of an object, null for what may be absent, and lists only whole. */
export function asPatch(whole: JsonSchema): JsonSchema {
  if (typeof whole.$ref === 'string') return { ...whole, $ref: whole.$ref.replace(':replace/', ':patch/') };
  const { oneOf, anyOf = oneOf, ...rest } = withoutDiscriminator(whole);
  if (isList(anyOf)) return { anyOf: anyOf.map((branch) => asPatch(asRecord(branch))), ...rest };
  if (![whole.type].flat().includes('object') && !whole.properties) return whole;

  const required = isList(whole.required) ? whole.required : [];
  const member = (field: unknown, name?: string): unknown => {
    if (!isRecord(field) || field.readOnly) return field;
    // A generated client would send the default, and so overwrite the stored value.
    const patch = { ...asPatch(field), default: undefined };
    return required.includes(name) || field[UNDELETABLE] ? patch : orNull(patch);
  };
  const kept = Object.entries(whole).filter(
    ([keyword]) => !SAMPLES.includes(keyword) && !WHOLE_OBJECT_RULES.test(keyword),
  );
  return mapFields(Object.fromEntries(kept), (value, keyword) => {
    if (keyword === 'properties' || keyword === 'patternProperties')
      return mapFields(asRecord(value), member);
    return keyword === 'additionalProperties' ? member(value) : value;
  });
}
