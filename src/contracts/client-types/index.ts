import { internalsOf, type Api } from '../../api.js';
import type { Settings } from '../../http/settings.js';
import {
  fieldsOf,
  flagged,
  isNothing,
  isRequired,
  isTaken,
  restOf,
  typeOf,
  type Definition,
  type JsonType,
  type Keywords,
  type Shape,
  type Side,
  type ValueShape,
} from '../../schema/shape.js';
import { isList, isRecord, remember } from '../../values.js';
import type { ListedVersion } from '../../versions/version-list.js';
import { Usage } from '../usage.js';

/** Words that cannot name a type, or that would not be read as its name. */
const RESERVED =
  `abstract any as asserts await bigint boolean break case catch class const continue debugger declare default
  delete do else enum export extends false finally for function globalThis if implements import in infer instanceof
  interface intrinsic is keyof let never new null number object package private protected public readonly return
  static string super switch symbol this throw true try type typeof undefined unique unknown var void while with
  yield`.split(/\s+/);

const quote = (text: string): string =>
  JSON.stringify(text).replace(/[\u2028\u2029]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16)}`);
const keyOf = (name: string): string => (/^[A-Za-z_$][\w$]*$/.test(name) ? name : quote(name));
const union = (types: readonly string[]): string =>
  types.includes('unknown') ? 'unknown' : [...new Set(types)].join(' | ') || 'never';
const indent = (text: string): string => text.replace(/^(?=.)/gm, '  ');
const block = (members: readonly string[]): string => `{\n${indent(members.join('\n'))}\n}`;

function literalType(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (isList(value)) return `[${value.map(literalType).join(', ')}]`;
  if (!isRecord(value)) return String(value);
  return `{ ${Object.entries(value)
    .map(([name, inner]) => `${keyOf(name)}: ${literalType(inner)};`)
    .join(' ')} }`;
}

function comment({ title, description = title, format, deprecated }: Keywords): string {
  // A description must neither end the comment nor be read as a tag, such as @internal or @ts-expect-error.
  const text =
    typeof description === 'string' ? description.replaceAll('*/', '*\\/').replace(/(?<!\w)@/g, '&#64;') : '';
  const lines = [
    ...(text.trim() === '' ? [] : text.trim().split(/\r\n|[\n\r\u2028\u2029]/)),
    ...(typeof format === 'string' && /^[\w-]+$/.test(format) ? [`@format ${format}`] : []),
    ...(deprecated === true ? ['@deprecated'] : []),
  ];
  if (lines.length <= 1) return lines.map((line) => `/** ${line} */\n`).join('');
  return `/**\n${lines.map((line) => ` * ${line}`.trimEnd()).join('\n')}\n */\n`;
}

/** Writes one version's types, and declares each definition that they name. */
class Declarations {
  private readonly names = new Map<Definition, string>();
  private readonly taken = new Set([...RESERVED, 'Routes']);
  private readonly pending: [Definition, Side][] = [];

  constructor(
    private readonly settings: Settings,
    private readonly version: ListedVersion,
  ) {}

  /** The type of what a route returns or accepts. */
  subject(schema: unknown, side: Side): string {
    const definition = this.settings.codecs.catalog(side).subject(schema);
    return definition.kind === 'model'
      ? this.name(definition, side)
      : this.type(this.shapeOf(definition, side), side);
  }

  name(definition: Definition, side: Side): string {
    return remember(this.names, definition, () => {
      const word = definition.name.replace(/[^\w$]+/g, '_').replace(/^(?=\d)/, '_');
      const stem = `${word}${definition.kind === 'refinement' ? 'Refined' : ''}${side === 'request' ? 'Input' : ''}`;
      const isOthers = (name: string): boolean =>
        this.taken.has(name) || (this.settings.codecs.catalog(side).named(name) ?? definition) !== definition;
      let name = stem;
      for (let count = 2; isOthers(name) || (side === 'request' && name === definition.name); count++)
        name = `${stem}_${count}`;
      this.taken.add(name);
      this.pending.push([definition, side]);
      return name;
    });
  }

  /** Writing one declaration may ask for more, which the loop then reaches. */
  all(): string[] {
    const written: string[] = [];
    for (const [definition, side] of this.pending) {
      const shape = this.shapeOf(definition, side);
      const [name, type] = [this.name(definition, side), this.type(shape, side)];
      const isInterface = shape.kind === 'value' && !shape.values && this.typesOf(shape)?.join() === 'object';
      written.push(
        comment(shape.keywords) +
          (isInterface ? `export interface ${name} ${type}` : `export type ${name} = ${type};`),
      );
    }
    return written;
  }

  private shapeOf(definition: Definition, side: Side): Shape {
    return this.settings.codecs.catalog(side).stage(definition, this.version).shape;
  }

  /** A schema that describes fields or elements and names no type is taken to mean an object or a list. */
  private typesOf(shape: ValueShape): readonly JsonType[] | undefined {
    const implied: JsonType[] = [
      ...((shape.fields ?? shape.rest ?? shape.patterns) ? (['object'] as const) : []),
      ...((shape.items ?? shape.tuple) ? (['array'] as const) : []),
    ];
    return shape.types ?? (implied.length > 0 ? implied : undefined);
  }

  private type(shape: Shape, side: Side): string {
    return union(this.members(shape, side));
  }

  private members(shape: Shape, side: Side): string[] {
    if (shape.kind === 'ref') return [this.name(shape.target, side)];
    if (shape.kind === 'union') return shape.branches.flatMap((branch) => this.members(branch, side));
    const types = this.typesOf(shape);
    const fits = (value: unknown): boolean =>
      !types || types.includes(typeOf(value)!) || (typeOf(value) === 'integer' && types.includes('number'));
    if (shape.values) return shape.values.filter(fits).map(literalType);
    return (types ?? ['unknown']).map((type) => {
      if (type === 'object') return this.object(shape, side);
      return type === 'array' ? this.list(shape, side) : type === 'integer' ? 'number' : type;
    });
  }

  private list({ tuple = [], items, keywords }: ValueShape, side: Side): string {
    const operand = (shape: Shape | undefined): string => {
      const members = shape ? this.members(shape, side) : ['unknown'];
      return new Set(members).size > 1 ? `(${union(members)})` : union(members);
    };
    if (tuple.length === 0) return `${operand(items)}[]`;
    const isClosed = (items && isNothing(items)) || Number(keywords.maxItems) <= tuple.length;
    const fixed = tuple.map((item, index) =>
      index < Number(keywords.minItems) ? this.type(item, side) : `${operand(item)}?`,
    );
    return `[${[...fixed, ...(isClosed ? [] : [`...${operand(items)}[]`])].join(', ')}]`;
  }

  private object(shape: ValueShape, side: Side): string {
    const fields = [...fieldsOf(shape)].filter(([, field]) =>
      side === 'request' ? isTaken(field) : !flagged(field, 'writeOnly'),
    );
    const members = fields.map(
      ([name, field]) =>
        `${comment(field.keywords)}${keyOf(name)}${isRequired(shape, name, side) ? '' : '?'}: ${this.type(field, side)};`,
    );
    const extras = [...(shape.patterns?.values() ?? []), restOf(shape) ?? []]
      .flat()
      .filter((extra) => !isNothing(extra));
    // An index signature must fit the named fields too.
    const extra = fields.length > 0 ? 'unknown' : union(extras.flatMap((each) => this.members(each, side)));
    if (extras.length > 0 || fields.length === 0) members.push(`[key: string]: ${extra};`);
    return block(members);
  }
}

/**
 * TypeScript declarations of one version's JSON, for a client: `Person` as it is sent, `PersonInput` as a route
 * accepts it, and `Routes` by method and path.
 *
 * @example
 * writeFileSync('acme-v1.d.ts', clientTypes(api, '1'));
 */
export function clientTypes(api: Pick<Api<unknown, unknown>, 'route'>, version: string): string {
  const internals = internalsOf(api);
  const { settings, routes } = internals;
  const listed = settings.versions.require(version);
  const declarations = new Declarations(settings, listed);

  const entries = new Map<string, string>();
  for (const { options } of routes.filter(({ versions }) => versions.includes(listed))) {
    const { method, path, returns, accepts, errors = {} } = options;
    const failures = Object.entries(errors).map(
      ([status, schema]) => `${status}: ${declarations.subject(schema, 'response')};`,
    );
    const members = [
      ...(accepts === undefined ? [] : [`body: ${declarations.subject(accepts, 'request')};`]),
      `response: ${returns === undefined ? 'undefined' : declarations.subject(returns, 'response')};`,
      ...(failures.length > 0 ? [`errors: ${block(failures)};`] : []),
    ];
    if (path !== undefined)
      entries.set([method?.toUpperCase(), path].filter(Boolean).join(' '), block(members));
  }
  for (const model of new Usage(internals).modelsIn(listed)) declarations.name(model, 'response');

  const members = [...entries].map(([name, type]) => `${quote(name)}: ${type};`);
  const parts = [
    ...declarations.all(),
    ...(members.length > 0 ? [`export interface Routes ${block(members)}`] : []),
  ];
  const header = `// Version ${listed.label} of the ${settings.vendor} API. Generated by Backcast; do not edit.`;
  return `${[header, ...(parts.length > 0 ? parts : ['export {};'])].join('\n\n')}\n`;
}
