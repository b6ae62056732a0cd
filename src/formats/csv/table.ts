import { alternativesOf } from '../../schema/walk.js';
import type { Compiler } from '../../compile/compiler.js';
import {
  allows,
  fieldsOf,
  isNothing,
  JSON_TYPES,
  keyOf,
  refTo,
  restOf,
  type JsonType,
  type Shape,
  type ValueShape,
} from '../../schema/shape.js';
import { flagged, isRequired, isTaken } from '../../schema/marks.js';
import type { FormatSubject } from '../format.js';
import { ScalarType } from '../from-text/scalars.js';

/** Marks the list in an envelope that gives the rows. The mark is on the list itself, so it survives a rename. */
const ROWS = 'x-csv-rows';
/** The most that Excel opens. It also bounds models that nest each other many times over. */
const MAX_COLUMNS = 16_384;

interface TableMember {
  /** The field's name in its object. */
  readonly key: string;
  /** The dotted name from the row down. */
  readonly name: string;
  /** What it is when its cells are blank. */
  readonly blank: 'null' | 'absent' | 'empty';
}

export interface Column extends TableMember {
  readonly members?: undefined;
  /** Never `null`, which any column may hold. */
  readonly types: ReadonlySet<JsonType>;
  /** `json` is a list, a map or a choice of types. */
  readonly kind: 'text' | 'number' | 'boolean' | 'json';
  readonly scalar: ScalarType;
  /** It tells which stored record a row is. */
  readonly isKey: boolean;
}

/** An object whose fields have columns of their own. */
export interface Group extends TableMember {
  readonly members: readonly (Column | Group)[];
  readonly byKey: ReadonlyMap<string, Column | Group>;
  /** It has `additionalProperties: false`. */
  readonly isClosed: boolean;
}

/** A version's shape as rows and columns. */
export interface Table {
  readonly row: Group;
  readonly columns: readonly Column[];
  /** The path to the list of rows. Absent: the value itself is the one row. */
  readonly list?: readonly string[];
}

/** Gives nothing for a shape that is no table. */
export function tableOf({ compiler, definition }: FormatSubject): Table | undefined {
  return new Tabulator(compiler).table(refTo(definition));
}

class Tabulator {
  private readonly columns: Column[] = [];

  constructor(private readonly compiler: Compiler) {}

  table(root: Shape): Table | undefined {
    const marked = this.markedLists(root, new Set());
    if (marked.length > 1 || marked[0]?.losesFields) return undefined;
    const { path = [], shape = root } = marked[0] ?? {};
    const list = this.only(shape, 'array');
    const rowShape = list ? !list.tuple && list.items : marked.length === 0 && root;
    if (!rowShape || this.isNullable(root) || this.isNullable(rowShape)) return undefined;
    const object = this.flattenable(rowShape);
    if (!object) return undefined;

    const row = this.group({ key: '', name: '', blank: 'empty' }, object, [object]);
    const { columns } = this;
    if (columns.length > MAX_COLUMNS || columns.some(({ name }) => name === '')) return undefined;
    return { row, columns, list: list && path };
  }

  private markedLists(
    shape: Shape,
    visited: Set<ValueShape>,
  ): { path: string[]; shape: Shape; losesFields: boolean }[] {
    const object = this.only(shape, 'object');
    if (!object || visited.has(object)) return [];
    visited.add(object);
    const fields = this.fields(object);
    // A body of rows alone would erase the envelope's other fields.
    const hasOthers = (key: string): boolean =>
      this.compiler.catalog.side === 'request' &&
      fields.some(([other, field]) => other !== key && isTaken(field));
    return fields.flatMap(([key, field]) =>
      (flagged(field, ROWS)
        ? [{ path: [], shape: field, losesFields: false }]
        : this.markedLists(field, visited)
      ).map((found) => ({
        shape: found.shape,
        path: [key, ...found.path],
        losesFields: found.losesFields || hasOthers(key),
      })),
    );
  }

  private group(member: TableMember, object: ValueShape, ancestors: readonly ValueShape[]): Group {
    const fields = this.columns.length > MAX_COLUMNS ? [] : this.fields(object);
    const dotted = fields.filter(([key]) => key.includes('.'));
    const members = fields.map(([key, field]) => {
      const name = ancestors.length > 1 ? `${member.name}.${key}` : key;
      const isOptional = !isRequired(object, key, this.compiler.catalog.side);
      const blank = this.isNullable(field) ? 'null' : isOptional ? 'absent' : 'empty';
      const inner = this.flattenable(field);
      // An object stays in one cell if it contains itself, or if a field named `a.b` could clash with its columns.
      if (inner && !ancestors.includes(inner) && !dotted.some(([other]) => other.startsWith(`${key}.`)))
        return this.group({ key, name, blank }, inner, [...ancestors, inner]);
      return this.column({ key, name, blank }, field, isOptional, keyOf(object)?.join() === key);
    });
    const byKey = new Map(members.map((each) => [each.key, each]));
    return { ...member, members, byKey, isClosed: !!object.rest };
  }

  private column(member: TableMember, field: Shape, isOptional: boolean, isKey: boolean): Column {
    const alternatives = this.alternatives(field);
    const types = JSON_TYPES.filter(
      (type) => type !== 'null' && alternatives.some((shape) => allows(shape, type)),
    );
    const kind = KINDS[types.join()] ?? 'json';
    // A JSON column writes null as `null`, so its blank is absent. A blank password is one that was not sent.
    const isAbsent = (kind === 'json' && isOptional) || flagged(field, 'writeOnly');
    const column: Column = {
      ...member,
      blank: isAbsent ? 'absent' : member.blank,
      types: new Set(types),
      kind,
      isKey,
      scalar: new ScalarType(alternatives),
    };
    this.columns.push(column);
    return column;
  }

  private fields(object: ValueShape): [string, Shape][] {
    const isSent = (field: Shape): boolean =>
      this.compiler.catalog.side === 'request' || !flagged(field, 'writeOnly');
    return [...fieldsOf(object)].filter(([, field]) => !isNothing(field) && isSent(field));
  }

  /** The object that a shape is, if its schema names every field that it can have. */
  private flattenable(shape: Shape): ValueShape | undefined {
    const object = this.only(shape, 'object');
    return object && !restOf(object) && !object.patterns && this.fields(object).length > 0
      ? object
      : undefined;
  }

  /** The one list or object that a shape is, null aside. */
  private only(shape: Shape, type: 'array' | 'object'): ValueShape | undefined {
    const [first, ...others] = this.alternatives(shape).filter(({ types }) => types?.join() !== 'null');
    if (!first || others.length > 0) return undefined;
    const fits = first.types
      ? first.types.includes(type) && first.types.every((each) => each === type || each === 'null')
      : (type === 'array' ? first.items : first.fields) !== undefined;
    return fits ? first : undefined;
  }

  private isNullable(shape: Shape): boolean {
    return this.alternatives(shape).some(
      ({ types, values }) => types?.includes('null') && (values?.includes(null) ?? true),
    );
  }

  private alternatives(shape: Shape): ValueShape[] {
    return alternativesOf(shape, this.compiler.shapeOf);
  }
}

const KINDS: Record<string, Column['kind']> = {
  string: 'text',
  integer: 'number',
  'integer,number': 'number',
  boolean: 'boolean',
};
