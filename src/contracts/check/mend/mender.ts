import type { Side } from '../../../schema/shape.js';
import { canonical, remember, sameValue } from '../../../values.js';
import type { SidedChange } from '../compare/schema-change.js';
import type { Contract, Locked, LockedNode } from '../lock/lock.js';
import { isCarried, propertiesOf, SchemaReader } from '../lock/schema-reader.js';
import { keyCode, literal, pathCode, placeholder, schemaCode, TODO } from './code.js';
import { ConverterWriter } from './converters.js';

type Keys = readonly string[];

/** One model's schema, as locked or as it is today. */
class ModelSchema {
  constructor(
    readonly reader: SchemaReader,
    private readonly name: string,
  ) {}

  /** The schemas at a path, one for each branch of the unions on the way. */
  at(path: Keys): LockedNode[] {
    return this.reader.at([this.reader.get(this.name)], path);
  }

  /** The objects that hold the field at a path, or could. */
  holders(path: Keys): LockedNode[] {
    const options = this.reader.options({ anyOf: this.at(path.slice(0, -1)) });
    return options.filter(({ type }) => type === 'object').map(({ node }) => node);
  }

  declares(path: Keys): boolean {
    return this.holders(path).some((holder) => propertiesOf(holder).has(path.at(-1)!));
  }

  /** Whether every branch that has the path has the same schema there. */
  isUniform(path: Keys): boolean {
    return new Set(this.at(path).map(canonical)).size <= 1;
  }

  /** Whether a `$ref` stands on the way to a path, or in the schema there. */
  hasReference(path: Keys): boolean {
    const isReference = (node: LockedNode): boolean =>
      node.$ref !== undefined || !!node.anyOf?.some((branch) => branch && isReference(branch));
    return (
      path.some((_, depth) => this.at(path.slice(0, depth)).some(isReference)) ||
      canonical(this.at(path)).includes('"$ref":')
    );
  }

  /** Whether a union on the way holds a model that has the path too, which a verb would then refuse to enter. */
  meetsModel(path: Keys): boolean {
    return path.some((_, depth) =>
      this.reader
        .branches({ anyOf: this.at(path.slice(0, depth)) })
        .some(
          (branch) => branch.$ref !== undefined && this.reader.at([branch], path.slice(depth)).length > 0,
        ),
    );
  }
}

/** Writes the verbs that give a model its locked schema again. Where only its author knows a value, they say TODO. */
export class Mender {
  private readonly was: ModelSchema;
  private readonly now: ModelSchema;
  /** By path, the verb for one field. */
  private readonly fieldVerbs = new Map<string, { verb: string; change: SidedChange }>();
  /** By path, the changes that no verb for one field mends, and that a `retype` or a `convert` there must. */
  private readonly retypes = new Map<string, { path: Keys; changes: SidedChange[] }>();

  /** By field name, a mark that only today's schema has. An older schema inherits it unless it says false. */
  private readonly gainedMarks = new Map<string, 'readOnly' | 'writeOnly'>();

  /** @param sides The sides on which clients meet the model. */
  constructor(
    private readonly locked: Contract,
    private readonly current: Contract,
    private readonly names: { readonly was: string; readonly now: string },
    private readonly sides: readonly Side[],
    changes: readonly SidedChange[],
  ) {
    const side = sides.includes('response') ? 'response' : 'request';
    this.was = new ModelSchema(new SchemaReader(locked, side), names.was);
    this.now = new ModelSchema(new SchemaReader(current, side), names.now);

    const breaks = changes.filter((change) => change.breaks);
    for (const { path } of breaks) {
      const has = (schema: ModelSchema, mark: 'readOnly' | 'writeOnly'): boolean =>
        schema.at(path).some((node) => node[mark]);
      const mark = (['readOnly', 'writeOnly'] as const).find(
        (each) => has(this.now, each) && !has(this.was, each),
      );
      if (mark && path.length > 0) this.gainedMarks.set(path.at(-1)!, mark);
    }
    // One side may take for a rename what the other takes for a removal and an addition.
    const isPartOfRename = ({ path, newPath, isPresence, was, now }: SidedChange): boolean =>
      !newPath &&
      !!isPresence &&
      (!was || !now) &&
      breaks.some(
        (other) => other.newPath && [other.path, other.newPath].some((each) => sameValue(each, path)),
      );
    // A path reaches only the first level of a definition that contains itself, so one recursive converter does all.
    const recursions = breaks
      .flatMap(({ path, repeats }) => (repeats?.depth === undefined ? [] : [path.slice(0, repeats.depth)]))
      .sort((left, right) => left.length - right.length);
    for (const change of breaks.filter((each) => !isPartOfRename(each))) {
      const recursive = recursions.find(
        (path) => sameValue(path, change.path.slice(0, path.length)) && change.path.length > path.length,
      );
      const verb =
        !recursive && change.isPresence && change.reach === undefined ? this.fieldVerb(change) : undefined;
      if (verb !== undefined) remember(this.fieldVerbs, canonical(change.path), () => ({ verb, change }));
      else {
        const path = this.retypePath(change, recursive?.length);
        remember(this.retypes, canonical(path), () => ({ path, changes: [] })).changes.push(change);
      }
    }
    this.leaveNewFieldsToRetypes();
  }

  /** A converter that must make up a removed field may need the new fields beside it, so no `without` hides them first. */
  private leaveNewFieldsToRetypes(): void {
    for (const { changes } of this.retypes.values()) {
      const holders = changes
        .filter(({ isPresence, now, newPath }) => isPresence && !now && !newPath)
        .map(({ path }) => canonical(path.slice(0, -1)));
      for (const [key, { change }] of this.fieldVerbs) {
        if (change.was || !holders.includes(canonical(change.path.slice(0, -1)))) continue;
        this.fieldVerbs.delete(key);
        changes.push(change);
      }
    }
  }

  /** A `convert` replaces the whole value, and with it the fields that an `allOf` adds elsewhere. */
  get convertsWhole(): boolean {
    return this.retypes.has(canonical([]));
  }

  /** Renames come first, since the other verbs use the locked names. `had` comes before `without`, so that it can read
   * the new fields. The deepest retype comes before those around it. */
  verbs(): string[] {
    const rank = ({ path, newPath, was }: SidedChange): number =>
      newPath ? -1 / Math.min(path.length, newPath.length) : was ? 0 : 1;
    return [
      ...[...this.fieldVerbs.values()]
        .sort((left, right) => rank(left.change) - rank(right.change))
        .map(({ verb }) => verb),
      ...[...this.retypes.values()]
        .sort((left, right) => right.path.length - left.path.length)
        .map(({ path, changes }) => this.mapValues(path, changes) ?? this.retype(path, changes)),
    ];
  }

  /** A verb applies in every branch of a union, so it is chosen only if it is right for all of them. */
  private fieldVerb(change: SidedChange): string | undefined {
    const { path, newPath, was, now } = change;
    if (this.now.meetsModel(newPath ?? path)) return undefined;
    if (newPath) {
      // The older name may be that of a new object, if this is the only field in it.
      const isFree =
        !this.now.declares(path) || (newPath.length > path.length && sameValue(path, newPath.slice(0, -1)));
      const isSafe = isFree && !this.was.declares(newPath);
      return isSafe ? `rename(${pathCode(newPath)}, ${pathCode(path)})` : undefined;
    }
    if (!was && now) return this.without(path, now);
    return was && !now ? this.had(change) : undefined;
  }

  private without(path: Keys, field: Locked): string | undefined {
    if (this.was.declares(path)) return undefined;
    const body = new ModelSchema(new SchemaReader(this.current, 'request'), this.names.now);
    const isNeeded =
      this.sides.includes('request') &&
      isCarried(field, 'request') &&
      body.holders(path).some(({ required }) => required?.includes(path.at(-1)!));
    if (!isNeeded) return `without(${pathCode(path)})`;
    return body.isUniform(path)
      ? `without(${pathCode(path)}, { default: ${placeholder(body.at(path)[0]!, body.reader)} })`
      : undefined;
  }

  private had({ path, was }: SidedChange): string | undefined {
    const holders = this.was.holders(path);
    if (
      path.length > 1 ||
      holders.length > 1 ||
      (this.sides.includes('request') && isCarried(was, 'request'))
    )
      return undefined;
    const { computed, ...field } = this.was.at(path)[0]!;
    const isRequired = holders[0]!.required?.includes(path[0]!) && !field.writeOnly;
    const value = isRequired ? `(${placeholder(field, this.was.reader)})` : `undefined ${TODO}`;
    return `had(${literal(path[0])}, ${this.schema(field)}, (newer) => ${value}${isRequired ? '' : ', { optional: true }'})`;
  }

  /** The deepest path around a change at which one schema can stand for all branches. */
  private retypePath({ path, reach, isPresence, holders = [] }: SidedChange, most = Infinity): Keys {
    const start = Math.min(most, reach ?? Infinity, isPresence ? holders.at(-1)!.depth : path.length);
    const paths = Array.from({ length: start }, (_, shorter) => path.slice(0, start - shorter));
    return (
      paths.find(
        (each) => this.was.isUniform(each) && this.now.isUniform(each) && !this.now.meetsModel(each),
      ) ?? []
    );
  }

  private schema(schema: Locked): string {
    // Format 1 has every Zod response as closed. Printing that would refuse bodies that were taken.
    const isClosed =
      this.locked.lock.lockFormat > 1 ||
      this.sides.length === 1 ||
      this.locked.models.get(this.names.was)?.request === undefined;
    return schemaCode(schema, this.was.reader, this.now.reader, isClosed, this.gainedMarks);
  }

  /** Each new value of an enum is paired with one that is gone, or else with the first. */
  private mapValues(path: Keys, changes: readonly SidedChange[]): string | undefined {
    const isEnum = changes.every(
      (change) => change.kind.startsWith('enum-value') && change.path.length === path.length,
    );
    const [was, now] = [this.was, this.now].map((schema) => {
      const options = schema.reader.options({ anyOf: schema.at(path) }).filter(({ type }) => type !== 'null');
      const isText = options.every(
        ({ type, values, model }) => type === 'string' && values && model === undefined,
      );
      return isText ? [...new Set(options.flatMap(({ values }) => values as string[]))] : undefined;
    });
    if (!isEnum || !was || !now || path.length === 0) return undefined;
    const [came, gone] = [
      now.filter((value) => !was.includes(value)),
      was.filter((value) => !now.includes(value)),
    ];
    if (came.length < Math.max(gone.length, 1)) return undefined;
    const pairs = came.map((value, index) => `${keyCode(value)}: ${literal(gone[index] ?? was[0])}`);
    return `mapValues(${pathCode(path)}, { ${pairs.join(', ')} ${TODO} })`;
  }

  private retype(path: Keys, changes: readonly SidedChange[]): string {
    const isUntyped = [this.was, this.now].some((schema) => schema.hasReference(path));
    const isNested = [this.was, this.now].every((schema) =>
      schema.reader.options({ anyOf: schema.at(path) }).every(({ type }) => /object|array|null/.test(type)),
    );
    const references = isUntyped ? (isNested ? 'objects' : 'any') : 'none';
    const converter = (side: Side): string => {
      const read = this.sides.includes(side) ? side : this.sides[0]!;
      const writer = new ConverterWriter(
        new SchemaReader(this.locked, read),
        new SchemaReader(this.current, read),
        side,
      );
      return writer.write(changes, path.length, references);
    };
    const rest = `${this.schema(this.was.at(path)[0]!)}, { down: ${converter('response')}, up: ${converter('request')} }`;
    return path.length === 0 ? `convert(${rest})` : `retype(${pathCode(path)}, ${rest})`;
  }
}
