import type { Settings } from '../../http/settings.js';
import {
  fieldsOf,
  isNothing,
  refTo,
  restOf,
  typeOf,
  type Definition,
  type JsonType,
  type Shape,
  type ValueShape,
} from '../../schema/shape.js';
import { reaches, resolve } from '../../schema/walk.js';
import { flagged, isRequired, isTaken } from '../../schema/marks.js';
import { remember } from '../../values.js';
import type { ListedVersion } from '../../versions/version-list.js';
import { sideOf, SUFFIXES, withSendableKeys, type Use } from '../uses.js';
import { block, comment, literalType, propertyName, RESERVED, union } from './syntax.js';

/** Writes one version's types, and declares each definition that they name. */
export class Declarations {
  private readonly names = new Map<Use, Map<Definition, string>>();
  private readonly taken = new Set([...RESERVED, 'Routes']);
  private readonly pending: [Definition, Use][] = [];

  /** @param nested The definitions whose key a client may send. */
  constructor(
    private readonly settings: Settings,
    private readonly version: ListedVersion,
    private readonly nested: ReadonlySet<Definition>,
  ) {}

  /** The type of what a route returns or accepts. */
  subject(schema: unknown, use: Use): string {
    const definition = this.settings.codecs.catalog(sideOf(use)).subject(schema);
    return definition.kind === 'model'
      ? this.name(definition, use)
      : this.type(this.shapeOf(definition, use), use);
  }

  name(definition: Definition, wanted: Use): string {
    const use = this.plainest(definition, wanted);
    const names = remember(this.names, use, () => new Map<Definition, string>());
    return remember(names, definition, () => {
      const word = definition.name.replace(/[^\w$]+/g, '_').replace(/^(?=\d)/, '_');
      const stem = `${word}${definition.kind === 'refinement' ? 'Refined' : ''}${SUFFIXES[use]}`;
      const catalog = this.settings.codecs.catalog(sideOf(use));
      const isOthers = (name: string): boolean =>
        this.taken.has(name) || (catalog.named(name) ?? definition) !== definition;
      let name = stem;
      for (let count = 2; isOthers(name) || (use !== 'response' && name === definition.name); count++)
        name = `${stem}_${count}`;
      this.taken.add(name);
      this.pending.push([definition, use]);
      return name;
    });
  }

  /** Writing one declaration may ask for more, which the loop then reaches. */
  all(): string[] {
    const written: string[] = [];
    for (const [definition, use] of this.pending) {
      const shape = this.shapeOf(definition, use);
      const [name, type] = [this.name(definition, use), this.type(shape, use)];
      const isInterface = shape.kind === 'value' && !shape.values && this.typesOf(shape)?.join() === 'object';
      written.push(
        comment(shape.keywords) +
          (isInterface ? `export interface ${name} ${type}` : `export type ${name} = ${type};`),
      );
    }
    return written;
  }

  private shapeOf(definition: Definition, use: Use): Shape {
    const { shape } = this.settings.codecs.catalog(sideOf(use)).stage(definition, this.version);
    return use === 'response' ? shape : withSendableKeys(shape, this.nested.has(definition));
  }

  /** `PersonUpdate` is declared only where it differs from `PersonInput`, and `PersonPatch` only for an object. */
  private plainest(definition: Definition, use: Use): Use {
    const { shapeOf } = this.settings.codecs.catalog(sideOf(use)).publishing(this.version);
    const isObject = (shape: Shape): boolean => {
      const found = resolve(shape, shapeOf);
      return found.kind === 'union'
        ? found.branches.some(isObject)
        : !!this.typesOf(found)?.includes('object');
    };
    const needsSecret = (shape: Shape): boolean =>
      shape.kind === 'value' &&
      [...(shape.required ?? [])].some(
        (name) => isNeeded(shape, name, 'create') !== isNeeded(shape, name, 'replace'),
      );
    if (use === 'patch' && !isObject(refTo(definition))) return this.plainest(definition, 'replace');
    return use === 'replace' && !reaches(refTo(definition), shapeOf, needsSecret) ? 'create' : use;
  }

  /** A schema that describes fields or elements and names no type is taken to mean an object or a list. */
  private typesOf(shape: ValueShape): readonly JsonType[] | undefined {
    const implied: JsonType[] = [
      ...((shape.fields ?? shape.rest ?? shape.patterns) ? (['object'] as const) : []),
      ...((shape.items ?? shape.tuple) ? (['array'] as const) : []),
    ];
    return shape.types ?? (implied.length > 0 ? implied : undefined);
  }

  private type(shape: Shape, use: Use): string {
    return union(this.members(shape, use));
  }

  private members(shape: Shape, use: Use): string[] {
    if (shape.kind === 'ref') return [this.name(shape.target, use)];
    if (shape.kind === 'union') return shape.branches.flatMap((branch) => this.members(branch, use));
    const types = this.typesOf(shape);
    const fits = (value: unknown): boolean =>
      !types || types.includes(typeOf(value)!) || (typeOf(value) === 'integer' && types.includes('number'));
    if (shape.values) return shape.values.filter(fits).map(literalType);
    return (types ?? ['unknown']).map((type) => {
      if (type === 'object') return this.object(shape, use);
      // A merge patch replaces a list whole.
      if (type === 'array') return this.list(shape, use === 'patch' ? 'replace' : use);
      return type === 'integer' ? 'number' : type;
    });
  }

  private list({ tuple = [], items, keywords }: ValueShape, use: Use): string {
    const operand = (shape: Shape | undefined): string => {
      const members = shape ? this.members(shape, use) : ['unknown'];
      return new Set(members).size > 1 ? `(${union(members)})` : union(members);
    };
    if (tuple.length === 0) return `${operand(items)}[]`;
    const isClosed = (items && isNothing(items)) || Number(keywords.maxItems) <= tuple.length;
    const fixed = tuple.map((item, index) =>
      index < Number(keywords.minItems) ? this.type(item, use) : `${operand(item)}?`,
    );
    return `[${[...fixed, ...(isClosed ? [] : [`...${operand(items)}[]`])].join(', ')}]`;
  }

  private object(shape: ValueShape, use: Use): string {
    const fields = [...fieldsOf(shape)].filter(([, field]) =>
      use === 'response' ? !flagged(field, 'writeOnly') : isTaken(field),
    );
    const deletion = use === 'patch' ? ['null'] : [];
    const members = fields.map(([name, field]) => {
      const type = union([
        ...this.members(field, use),
        ...(isRequired(shape, name, 'request') ? [] : deletion),
      ]);
      return `${comment(field.keywords)}${propertyName(name)}${isNeeded(shape, name, use) ? '' : '?'}: ${type};`;
    });
    const extras = [...(shape.patterns?.values() ?? []), restOf(shape) ?? []]
      .flat()
      .filter((extra) => !isNothing(extra));
    // An index signature must fit the named fields too.
    const extra =
      fields.length > 0
        ? 'unknown'
        : union(extras.flatMap((each) => [...this.members(each, use), ...deletion]));
    if (extras.length > 0 || fields.length === 0) members.push(`[key: string]: ${extra};`);
    return block(members);
  }
}

/** A PUT may leave out a required `writeOnly` field, such as a password: the stored one stays. */
function isNeeded(object: ValueShape, name: string, use: Use): boolean {
  if (use === 'patch' || !isRequired(object, name, sideOf(use))) return false;
  return use !== 'replace' || isRequired(object, name, 'response');
}
