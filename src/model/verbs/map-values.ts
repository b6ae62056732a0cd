import { Mistake } from '../../errors.js';
import { CONSTRAINTS } from '../../schema/keywords.js';
import { SAMPLES } from '../../schema/publish.js';
import { allows, typeOf, type Shape, type UnionShape, type ValueShape } from '../../schema/shape.js';
import { MapEdit } from '../../edits/map.js';
import { intoModel, keysOf, showPath, type FieldPath } from '../path.js';
import { open } from '../../schema/walk.js';
import { omitKeywords } from '../reshape.js';
import type { Verb } from './verb.js';

export type Scalar = string | number | boolean | null;
type Table = ReadonlyMap<unknown, unknown>;

export function mapValues(path: FieldPath, mapping: Readonly<Record<string, Scalar>>): Verb {
  return {
    call: `mapValues('${showPath(path)}')`,
    apply(shape, { paths, where, isRefined }) {
      const used = new Set<string>();
      const offered = new Set<unknown>();
      const edit = paths.at(shape, keysOf(path), (newer) => {
        const leaves = leavesOf(newer);
        const table = new Map<unknown, unknown>();
        for (const [text, older] of Object.entries(mapping)) {
          if (['object', 'array', undefined].includes(typeOf(older)))
            throw new Mistake(`maps '${text}' to no plain value. Use retype.`);
          const value = [text, literal(text)].find((candidate) => takes(leaves, candidate));
          if (value !== undefined && used.add(text)) table.set(value, older);
        }
        for (const leaf of leaves)
          for (const value of leaf.values ?? leaf.types?.map((type) => `any ${type}`) ?? [])
            offered.add(value);
        return mapEdit(newer, table, leaves, where);
      });
      if (!edit) paths.notFound();
      const unused = Object.keys(mapping).find((text) => !used.has(text));
      if (unused === undefined || isRefined) return edit;
      const remedy = offered.has('any array')
        ? `End the path with [] to map a list's elements.`
        : 'Write { newer: older }.';
      throw new Mistake(
        `maps '${unused}', which the field cannot hold. It holds ${[...offered].map(String).join(', ')}. ${remedy}`,
      );
    },
  };
}

/** Object keys are text, also for a field of numbers or booleans. */
function literal(text: string): unknown {
  return /^(true|false|null|-?(0|[1-9]\d*)(\.\d+)?)$/.test(text) ? JSON.parse(text) : text;
}

function opened(shape: Shape): ValueShape | UnionShape {
  const found = open(shape);
  if (found.kind === 'ref') throw intoModel(found.target.name);
  return found;
}

function leavesOf(shape: Shape): ValueShape[] {
  const found = opened(shape);
  return found.kind === 'union' ? found.branches.flatMap(leavesOf) : [found];
}

function takes(leaves: readonly ValueShape[], value: unknown): boolean {
  return leaves.some((leaf) => allows(leaf, typeOf(value)!) && (leaf.values?.includes(value) ?? true));
}

function mapEdit(newer: Shape, table: Table, leaves: readonly ValueShape[], where: string): MapEdit {
  const back = new Map<unknown, unknown>();
  for (const [value, older] of table) {
    const standsForItself = takes(leaves, older) && (!table.has(older) || table.get(older) === older);
    if (!standsForItself && !back.has(older)) back.set(older, value);
  }
  const through =
    (map: Table) =>
    (value: unknown): unknown => {
      const mapped = map.get(value);
      return mapped === undefined ? value : mapped;
    };
  const loosens = leaves.some((leaf) => !leaf.values && leaf.types?.join() !== 'null');
  const isLossy = [...table].some(([value, older]) => value !== older && back.get(older) !== value);
  const older = mapShape(newer, table);
  return new MapEdit({ where, newer, older, down: through(table), up: through(back) }, { loosens, isLossy });
}

/** A boolean is as good as an enum. */
function everyValueOf({ types }: ValueShape): unknown[] | undefined {
  return types?.every((type) => type === 'boolean' || type === 'null')
    ? types.flatMap((type) => (type === 'null' ? [null] : [true, false]))
    : undefined;
}

function mapShape(shape: Shape, table: Table): Shape {
  const newer = opened(shape);
  const keywords = omitKeywords(newer.keywords, SAMPLES);
  if (newer.kind === 'union')
    return {
      kind: 'union',
      keywords,
      branches: newer.branches.map((branch) => mapShape(branch, table)),
      exclusive: false,
    };
  const olders = [...table].filter(([value]) => takes([newer], value)).map(([, older]) => older);
  if (olders.length === 0) return newer;
  const listed = newer.values ?? everyValueOf(newer);
  const values = listed && [...new Set(listed.map((value) => (table.has(value) ? table.get(value) : value)))];
  const types =
    values?.map((value) => typeOf(value)!) ??
    (newer.types && [...newer.types, ...olders.map((older) => typeOf(older)!)]);
  return {
    ...newer,
    keywords: omitKeywords(keywords, [...CONSTRAINTS]),
    checks: undefined,
    values,
    types: types && [...new Set(types)],
  };
}
