import { getField, isList, isRecord, pathOf, valueAt, type Fields } from '../../values.js';
import { STRUCTURE, COMBINATORS } from '../keywords.js';
import { UNDESCRIBED, WHOLE_RULES, type Side } from '../shape.js';
import { hasFields, MARKS } from './library.js';

const saysAnything = (schema: Fields): boolean =>
  !Object.keys(schema).some((keyword) => STRUCTURE.has(keyword) || COMBINATORS.has(keyword));

/** A schema, and the branches and parts that describe the same value. */
function layersOf(schema: unknown): Fields[] {
  if (!isRecord(schema)) return [];
  const members = ['anyOf', 'oneOf', 'allOf'].flatMap((keyword) =>
    isList(schema[keyword]) ? schema[keyword] : [],
  );
  return [schema, ...members.flatMap(layersOf)];
}

/** The marks that hold for a whole value: its own, its branches' and its elements'. */
function marksIn(schema: unknown): Fields {
  const marks: Fields = {};
  for (const layer of layersOf(schema)) {
    for (const mark of MARKS) if (layer[mark] === true) marks[mark] = true;
    for (const element of [layer.items, layer.prefixItems, layer.additionalItems].flat())
      Object.assign(marks, marksIn(element));
  }
  return marks;
}

/**
 * A library describes a pipe by one of its ends, and forgets the other. This gives one side what the other knows:
 * each field's marks, and the fields to filter by where this side says nothing.
 */
export function withOtherSide(own: Fields, other: Fields, side: Side): Fields {
  // Valibot numbers its definitions anew for each side, so they are paired by what refers to them.
  const twinOf = new Map<string, string>();
  const complete = (schema: unknown, others: readonly unknown[], isBranch = false): unknown => {
    if (isList(schema))
      return schema.map((member, index) =>
        complete(
          member,
          others.map((each) => (isList(each) ? each[index] : each)),
        ),
      );
    const layers = others.flatMap(layersOf);
    if (!isRecord(schema) || layers.length === 0) return schema;
    const result = { ...schema };
    const twin = layers.find((layer) => layer.$ref)?.$ref;
    if (typeof schema.$ref === 'string' && typeof twin === 'string' && twin !== schema.$ref)
      twinOf.set(schema.$ref, twin);
    for (const mark of isBranch ? [] : [...MARKS, WHOLE_RULES])
      if (layers.some((layer) => layer[mark] === true)) result[mark] = true;
    if (saysAnything(schema)) {
      const described = layers[0]!;
      if (saysAnything(described) || (isBranch && !hasFields(described))) return result;
      if (hasFields(described)) return { ...described, ...result, [WHOLE_RULES]: true };
      Object.assign(result, marksIn(described));
      return side === 'response' ? { ...result, [UNDESCRIBED]: true } : result;
    }
    const inOthers = (pick: (layer: Fields) => unknown): unknown[] =>
      layers.map(pick).filter((each) => typeof each === 'object');
    for (const keyword of ['items', 'additionalItems', 'additionalProperties'])
      if (keyword in schema)
        result[keyword] = complete(
          schema[keyword],
          inOthers((layer) => layer[keyword]),
        );
    for (const keyword of ['anyOf', 'oneOf', 'allOf']) {
      const branches = schema[keyword];
      if (!isList(branches)) continue;
      // Where both sides have as many branches, they are the same ones, and a mark in one says nothing of the next.
      const twins = inOthers((layer) => layer[keyword]).find(
        (list) => isList(list) && list.length === branches.length,
      ) as unknown[] | undefined;
      result[keyword] = branches.map((branch, index) =>
        complete(branch, twins ? [twins[index]] : others, !twins),
      );
    }
    for (const keyword of ['properties', 'patternProperties', 'definitions', '$defs']) {
      if (!isRecord(schema[keyword])) continue;
      const members = Object.entries(schema[keyword]).map(([name, member]) => [
        name,
        complete(
          member,
          inOthers((layer) => getField(layer[keyword], name)),
        ),
      ]);
      result[keyword] = Object.fromEntries(members);
    }
    return result;
  };
  const result = complete(own, [other]) as Fields;
  for (const [reference, twin] of twinOf) {
    const path = pathOf(reference);
    const holder = valueAt(result, path.slice(0, -1));
    if (path.length === 2 && isRecord(holder))
      holder[path[1]!] = complete(holder[path[1]!], [valueAt(other, pathOf(twin))]);
  }
  // What was taken from the other side may refer to its definitions.
  for (const keyword of ['definitions', '$defs'])
    if (other[keyword]) result[keyword] = { ...other[keyword], ...(result[keyword] as Fields) };
  return result;
}
