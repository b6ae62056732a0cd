import { createApi, model } from 'backcast';
import type { MendingStep } from 'backcast/contracts';
import type { Dice } from '../support/oracle/dice.js';

/** A change to one field of a model, with what it does to the object that holds the field. */
export interface ModelEdit {
  readonly title: string;
  /** False where the edit does not apply. */
  schema(holder: any, name: string): unknown;
  /** The migration of stored values. */
  forth?(holder: any, name: string): unknown;
  /** The reverse, for an edit whose printed step has a TODO that must be filled. */
  back?(holder: any, name: string): unknown;
  /** A value that only the edited model can hold. */
  novel?(holder: any, name: string): unknown;
}

const isRequired = (holder: any, name: string) => holder.required.includes(name);
const unrequire = (holder: any, name: string) =>
  (holder.required = holder.required.filter((each: string) => each !== name));
const typeOf = ({ properties }: any, name: string) =>
  properties[name].enum ? 'enum' : properties[name].type;

function swap(holder: any, name: string, newName: string, schema: unknown) {
  holder.properties[newName] = schema;
  if (isRequired(holder, name)) holder.required.push(newName);
  return delete holder.properties[name] && unrequire(holder, name);
}
function move(holder: any, from: string, to: string, change = (value: any) => value) {
  const value = holder[from];
  delete holder[from];
  if (value !== undefined) holder[to] = change(value);
}

export const MODEL_EDITS: ModelEdit[] = [
  {
    title: 'rename',
    schema: (holder, name) => swap(holder, name, `${name}Renamed`, holder.properties[name]),
    forth: (holder, name) => move(holder, name, `${name}Renamed`),
  },
  {
    title: 'group',
    schema: (holder, name) =>
      swap(holder, name, `${name}Group`, {
        type: 'object',
        properties: { [name]: holder.properties[name] },
        required: isRequired(holder, name) ? [name] : [],
      }),
    forth: (holder, name) => move(holder, name, `${name}Group`, (value) => ({ [name]: value })),
  },
  {
    title: 'replace by text',
    schema: (holder, name) =>
      ['integer', 'boolean'].includes(typeOf(holder, name)) &&
      swap(holder, name, `${name}Text`, { type: 'string' }),
    forth: (holder, name) => move(holder, name, `${name}Text`, JSON.stringify),
    back: (holder, name) => move(holder, `${name}Text`, name, JSON.parse),
  },
  {
    title: 'integer to text',
    schema: (holder, name) =>
      typeOf(holder, name) === 'integer' && (holder.properties[name] = { type: 'string' }),
    forth: (holder, name) => move(holder, name, name, String),
  },
  {
    title: 'one to many',
    schema: (holder, name) =>
      typeOf(holder, name) === 'string' &&
      (holder.properties[name] = { type: 'array', items: { type: 'string' } }),
    forth: (holder, name) => move(holder, name, name, (value) => [value]),
  },
  {
    title: 'respell a value',
    schema: (holder, name) =>
      typeOf(holder, name) === 'enum' && (holder.properties[name].enum[0] = 'crimson'),
    forth: (holder, name) => move(holder, name, name, (value) => (value === 'red' ? 'crimson' : value)),
  },
  {
    title: 'add a value',
    schema: (holder, name) => typeOf(holder, name) === 'enum' && holder.properties[name].enum.push('teal'),
    novel: (holder, name) => (holder[name] = 'teal'),
  },
  {
    title: 'allow null',
    schema: ({ properties }, name) => (properties[name] = { anyOf: [properties[name], { type: 'null' }] }),
    novel: (holder, name) => (holder[name] = null),
  },
  {
    title: 'make optional',
    schema: (holder, name) => isRequired(holder, name) && unrequire(holder, name),
    novel: (holder, name) => delete holder[name],
  },
  {
    title: 'make required',
    schema: (holder, name) =>
      typeOf(holder, name) === 'integer' && !isRequired(holder, name) && holder.required.push(name),
    forth: (holder, name) => (holder[name] ??= 0),
  },
  {
    title: 'add a required field',
    schema: (holder, name) =>
      holder.required.push(`${name}New`) && (holder.properties[`${name}New`] = { type: 'integer' }),
    forth: (holder, name) => (holder[`${name}New`] = 7),
  },
  {
    title: 'add an optional field',
    schema: (holder, name) => (holder.properties[`${name}New`] = { type: 'integer' }),
    novel: (holder, name) => (holder[`${name}New`] = 7),
  },
];

const COLOURS = ['red', 'green', 'blue'];

/** Two random models, of which Root holds Leaf. Every object has an `id`, and a `mark` that says which object it is. */
export class History {
  readonly schemas: Record<string, any>;
  private count = 0;

  constructor(private readonly dice: Dice) {
    const colour = () => ({ type: 'string', enum: [...COLOURS] });
    this.schemas = {
      Leaf: this.object(1, { name: { type: 'string' } }),
      Root: this.object(0, {
        colour: colour(),
        shade: colour(),
        cents: { type: 'integer' },
        leaf: { $ref: 'Leaf' },
      }),
    };
  }

  /** Version 1's step, one verb for each kind of mistake that leaves the schemas as they were. */
  step(): (v: any) => any {
    const { pick } = this.dice;
    const [blue, [first, second], divisor, remainder, fallback] = [
      pick(['red', 'green']),
      this.dice.shuffle(['a', 'b']),
      pick([10, 100]),
      pick([0, 5]),
      pick([1, 2]),
    ];
    const label = pick([(name: string) => name, (name: string) => name.toUpperCase()]);
    return (v) =>
      v
        .had('label', { type: 'string' }, ({ leaf }: any) => label(leaf.name), { optional: true })
        .mapValues('colour', { blue })
        .mapValues('shade', { blue: 'red' })
        .rename('colour', first)
        .rename('shade', second)
        .retype(
          'cents',
          { type: 'number' },
          {
            down: (n: number) => Math.floor(n / divisor),
            up: (n: number) => Math.floor(n) * divisor + remainder,
          },
        )
        .without('rank', { default: fallback });
  }

  /** Every field that an edit may change, as its object's schema and its name. */
  static fields(node: any): [any, string][] {
    if (typeof node !== 'object') return [];
    const own = Object.keys(node.properties ?? {}).filter((name) => /^(f\d+|name|cents|leaf)$/.test(name));
    return [
      ...own.map((name): [any, string] => [node, name]),
      ...Object.values(node).flatMap(History.fields),
    ];
  }

  value(schema: any = this.schemas.Root): any {
    const { dice } = this;
    if (schema.$ref) return this.value(this.schemas[schema.$ref]);
    if (schema.oneOf) return this.value(dice.pick(schema.oneOf));
    if (schema.enum) return dice.pick(schema.enum);
    if (schema.items) return dice.times(1, 2, () => this.value(schema.items));
    if (schema.additionalProperties) return { some: this.value(schema.additionalProperties) };
    if (schema.type !== 'object')
      return { string: `text ${this.count++}`, integer: this.count++, boolean: dice.oneIn(2) }[
        schema.type as string
      ];
    const names = Object.keys(schema.properties).filter((name) => isRequired(schema, name) || !dice.oneIn(3));
    return Object.fromEntries(names.map((name) => [name, this.value(schema.properties[name])]));
  }

  private object(depth: number, fixed: object = {}): any {
    const names = this.dice.times(1, 3, () => `f${this.count++}`);
    const always = {
      id: { type: 'integer' },
      mark: { type: 'string', enum: [`m${this.count++}`] },
      ...fixed,
    };
    return {
      type: 'object',
      properties: {
        ...always,
        rank: { type: 'integer' },
        ...Object.fromEntries(names.map((name) => [name, this.field(depth + 1)])),
      },
      required: [...Object.keys(always), ...names.filter(() => this.dice.oneIn(2))],
    };
  }

  private field(depth: number): any {
    const scalars = [
      { type: 'string' },
      { type: 'integer' },
      { type: 'boolean' },
      { type: 'string', enum: [...COLOURS] },
    ];
    if (depth > 2 || this.dice.oneIn(2)) return this.dice.pick(scalars);
    return this.dice.pick([
      () => this.object(depth),
      () => ({ type: 'array', items: this.field(depth) }),
      () => ({ type: 'object', additionalProperties: this.object(depth) }),
      () => ({ oneOf: [this.object(depth), this.object(depth)] }),
    ])();
  }
}

/** A copy of a value in which `change` has edited each object with that `mark`. */
export function migrated(value: any, mark: string, change: (holder: any) => unknown): any {
  if (Array.isArray(value)) return value.map((item) => migrated(item, mark, change));
  if (typeof value !== 'object' || value === null) return value;
  const copy = Object.fromEntries(
    Object.entries(value).map(([name, field]) => [name, migrated(field, mark, change)]),
  );
  if (copy.mark === mark) change(copy);
  return copy;
}

export function release(
  schemas: any,
  older: (v: any) => any,
  versions: string[],
  paste = (declared: any) => declared,
): any {
  const [Root, Leaf] = ['Root', 'Leaf'].map((name) => paste(model(name, schemas[name])));
  const api = createApi({ vendor: 'acme', versions, models: [Root.version('1', older), Leaf] });
  api.route({ method: 'PUT', path: '/it', accepts: Root, returns: Root });
  return api;
}

/** Pastes the printed steps. Where the edit needs it, a converter that has a TODO is replaced by the right one. */
export function pasting(steps: readonly MendingStep[], edit: ModelEdit, mark: string, name: string) {
  const [forth, back] = [edit.forth, edit.back].map(
    (change) => (value: any) => migrated(value, mark, (holder) => change!(holder, name)),
  );
  const fill = (verb: string, args: any[]) => {
    if (!edit.back) return args;
    if (verb === 'retype' || verb === 'convert') return [...args.slice(0, -1), { down: back, up: forth }];
    if (verb !== 'had') return args;
    const up = (value: unknown) => ({ ...forth({ mark, [name]: value }), mark: undefined });
    return [
      args[0],
      args[1],
      (holder: any) => back(holder)[name],
      { ...args[3], up: args[3]?.up && ((value: unknown) => JSON.parse(JSON.stringify(up(value)))) },
    ];
  };
  const filling = (v: any): any =>
    new Proxy(
      { v },
      {
        get: (_, verb: string) =>
          verb === 'v' ? v : (...args: any[]) => filling(v[verb](...fill(verb, args))),
      },
    );
  return (declared: any) => {
    const step = steps.find((each) => each.model === declared.name);
    const version = (key: string, verbs: any) => declared.version(key, (v: any) => verbs(filling(v)).v);
    return step ? new Function('declared', `return declared${step.code}`)({ version }) : declared;
  };
}

/** Edits a random field of a copy of the schemas. */
export function editModel(dice: Dice, original: any) {
  const schemas = JSON.parse(JSON.stringify(original));
  const [holder, name] = dice.pick(History.fields(schemas));
  const edit = dice.shuffle(MODEL_EDITS).find((each) => each.schema(holder, name) !== false)!;
  return { schemas, edit, name, mark: holder.properties.mark.enum[0] as string };
}
