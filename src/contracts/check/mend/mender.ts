import { startsWith, type Keys } from '../../keys.js';
import type { Side } from '../../../schema/shape.js';
import { canonical, remember, sameValue } from '../../../values.js';
import type { SidedChange } from '../compare/schema-change.js';
import { keyCode, literal, pathCode, TODO } from './code.js';
import { ConverterWriter } from './converters.js';
import { defaultsAt, fieldVerbs, type Mending } from './field-verbs.js';

/** Responses may show a rename where requests show a removal and an addition. The rename mends both. */
function isPartOfRename(
  { path, newPath, isPresence, was, now }: SidedChange,
  all: readonly SidedChange[],
): boolean {
  const isEnd = (other: SidedChange): boolean =>
    [other.path, other.newPath].some((end) => sameValue(end, path));
  return !newPath && !!isPresence && (!was || !now) && all.some((other) => other.newPath && isEnd(other));
}

/** Writes the verbs that give a model its locked schema again. Where only its author knows a value, they say TODO. */
export class Mender {
  /** By path, the verbs for one field. */
  private readonly fields = new Map<string, { verbs: string[]; change: SidedChange }>();
  /** By path, the changes that a `retype` there, or a `convert`, must mend. */
  private readonly retypes = new Map<string, { path: Keys; changes: SidedChange[] }>();

  constructor(
    private readonly mending: Mending,
    breaks: readonly SidedChange[],
  ) {
    // A path reaches only the first level of a definition that contains itself, so one recursive converter does all.
    const recursions = breaks
      .flatMap(({ path, repeats }) => (repeats?.depth === undefined ? [] : [path.slice(0, repeats.depth)]))
      .sort((left, right) => left.length - right.length);
    for (const change of breaks.filter((each) => !isPartOfRename(each, breaks))) {
      const recursive = recursions.find(
        (start) => change.path.length > start.length && startsWith(change.path, start),
      );
      const verbs =
        !recursive && change.isPresence && change.reach === undefined && fieldVerbs(change, mending);
      if (verbs) remember(this.fields, canonical(change.path), () => ({ verbs, change }));
      else {
        const path = this.retypePath(change, recursive?.length);
        remember(this.retypes, canonical(path), () => ({ path, changes: [] })).changes.push(change);
      }
    }
    this.leaveNewFieldsToRetypes();
  }

  /** A `convert` replaces the whole value, and with it the fields that an `allOf` adds elsewhere. */
  get convertsWhole(): boolean {
    return this.retypes.has(canonical([]));
  }

  /**
   * Renames come first, the shallowest before the others, since all other verbs use the locked names. `had` comes
   * before `without`, so that it can read the new fields. The deepest retype comes before those around it.
   */
  verbs(): string[] {
    const fields = [...this.fields.values()];
    const rank = ({ path, newPath, was }: SidedChange): number =>
      newPath ? Math.min(path.length, newPath.length) - Number.MAX_SAFE_INTEGER : was ? 0 : 1;
    const first = fields
      .filter(({ change }) => change.kind !== 'optional')
      .sort((left, right) => rank(left.change) - rank(right.change));
    // The verbs for a newly optional field restate its locked schema, so they follow any retype of it.
    const last = [
      ...[...this.retypes.values()].map(({ path, changes }) => ({
        path,
        verbs: this.mapValues(path, changes) ?? [
          this.retype(path, changes),
          ...defaultsAt(path, this.mending),
        ],
      })),
      ...fields
        .filter(({ change }) => change.kind === 'optional')
        .map(({ change: { path }, verbs }) => ({ path, verbs })),
    ].sort((left, right) => right.path.length - left.path.length);
    const verbs = [...first, ...last].flatMap((each) => each.verbs);
    return verbs.filter((verb, index) => verbs.lastIndexOf(verb) === index);
  }

  /** If `name` became `first` and `last` inside a `retype`, its converter needs those two, so no `without` may hide them first. */
  private leaveNewFieldsToRetypes(): void {
    const holderOf = ({ path }: SidedChange): string => canonical(path.slice(0, -1));
    for (const { changes } of this.retypes.values()) {
      const holders = changes
        .filter(({ isPresence, now, newPath }) => isPresence && !now && !newPath)
        .map(holderOf);
      for (const [key, { change }] of this.fields) {
        const isNeeded =
          holders.includes(holderOf(change)) || changes.some(({ path }) => startsWith(path, change.path));
        if (change.was || !isNeeded) continue;
        this.fields.delete(key);
        changes.push(change);
      }
    }
  }

  /** Where a `retype` can go: the longest start of the change's path at which all branches of a union have one schema. */
  private retypePath({ path, reach, isPresence, holders = [] }: SidedChange, most = Infinity): Keys {
    const { was, now } = this.mending;
    const start = Math.min(most, reach ?? Infinity, isPresence ? holders.at(-1)!.depth : path.length);
    const paths = Array.from({ length: start }, (_, shorter) => path.slice(0, start - shorter));
    return paths.find((each) => was.isUniform(each) && now.isUniform(each) && !now.meetsModel(each)) ?? [];
  }

  /** Each new value of an enum is paired with one that is gone, or else with the first. */
  private mapValues(path: Keys, changes: readonly SidedChange[]): string | undefined {
    const isEnum = changes.every(
      (change) => change.kind.startsWith('enum-value') && change.path.length === path.length,
    );
    const [was, now] = [this.mending.was, this.mending.now].map((schema) => {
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
    const { mending } = this;
    const schemas = [mending.was, mending.now];
    const isNested = schemas.every((schema) =>
      schema.reader.options({ anyOf: schema.at(path) }).every(({ type }) => /object|array|null/.test(type)),
    );
    const isUntyped =
      schemas.some((schema) => schema.hasReference(path)) || (isNested && mending.now.hasNative(path));
    const references = isUntyped ? (isNested ? 'objects' : 'any') : 'none';
    const converter = (side: Side): string => {
      const { was, now } = (side === 'request' && mending.body) || mending;
      return new ConverterWriter(was.reader, now.reader, side).write(changes, path.length, references);
    };
    const rest = `${mending.schemaCode(mending.was.at(path)[0]!)}, { down: ${converter('response')}, up: ${converter('request')} }`;
    return path.length === 0 ? `convert(${rest})` : `retype(${pathCode(path)}, ${rest})`;
  }
}
