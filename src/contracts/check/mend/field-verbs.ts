import { type Keys } from '../../keys.js';
import { EACH } from '../../../model/path.js';
import { sameValue } from '../../../values.js';
import type { SidedChange } from '../compare/schema-change.js';
import type { Locked } from '../lock/lock.js';
import { ANY, isCarried } from '../lock/schema-reader.js';
import { keyCode, literal, memberCode, pathCode, placeholder, TODO } from './code.js';
import type { ModelSchema } from './model-schema.js';

/** What it takes to mend one model. */
export interface Mending {
  /** Its schemas in responses, or in requests if clients only send it. */
  readonly was: ModelSchema;
  readonly now: ModelSchema;
  /** Its schemas in requests, if clients send it. */
  readonly body?: { readonly was: ModelSchema; readonly now: ModelSchema };
  /** Whether clients send it inside a list whose elements have no `id`. */
  readonly isInKeylessList: boolean;
  /** Whether a newer step hides the field with `without`. */
  isHidden(path: Keys): boolean;
  schemaCode(schema: Locked): string;
}

const NEEDS_KEY = '/* TODO: the elements of the list need a key, or an edited one would lose this field */';

const hasKey = (schema: ModelSchema, path: Keys): boolean =>
  ['id', '_id'].some((key) => schema.declares([...path, key]));

/** Hiding a field there keeps the API from starting, unless the model names a key of its own. */
function mayLackKey(path: Keys, { body, isInKeylessList }: Mending): boolean {
  return (
    !!body &&
    (isInKeylessList ||
      path.some((key, depth) => key === EACH && !hasKey(body.now, path.slice(0, depth + 1))))
  );
}

const keyNote = (path: Keys, mending: Mending): string => (mayLackKey(path, mending) ? ` ${NEEDS_KEY}` : '');

/** A `defaulted` for each default that the locked version had at or below a path. */
export function defaultsAt(path: Keys, { body }: Mending): string[] {
  return (body?.was.defaults(path) ?? []).map(
    ([at, value]) => `defaulted(${pathCode(at)}, ${literal(value)})`,
  );
}

function rename(path: Keys, newPath: Keys, { was, now }: Mending): string[] | undefined {
  // The older name may be that of a new object, if this is the only field in it.
  const isFree =
    !now.declares(path) || (newPath.length > path.length && sameValue(path, newPath.slice(0, -1)));
  return isFree && !was.declares(newPath) ? [`rename(${pathCode(newPath)}, ${pathCode(path)})`] : undefined;
}

function added(path: Keys, mending: Mending): string[] | undefined {
  const body = mending.body?.now;
  const [field] = body?.at(path) ?? [];
  const isNeeded = !!body && isCarried(field, 'request') && body.requires(path);
  if (mending.was.declares(path) || (isNeeded && !body.isUniform(path))) return undefined;
  const options = isNeeded ? `, { default: ${placeholder(field!, body.reader)} }` : '';
  return [`without(${pathCode(path)}${options})${keyNote(path, mending)}`];
}

/** Whether `had` can add the field, which it does in every branch of a union. */
function canAdd(path: Keys, { was, now }: Mending): boolean {
  const holders = was.holders(path);
  const isEverywhere = holders.every(({ required }) => required?.includes(path.at(-1)!));
  // To TypeScript, a map has every field already.
  const isMap = now
    .holders(path)
    .some(({ additionalProperties: values }) => values && !sameValue(values, ANY));
  return (
    !isMap && was.isUniform(path) && (isEverywhere || !was.requires(path)) && !now.isModel(path.slice(0, -1))
  );
}

function removed(path: Keys, mending: Mending): string[] | undefined {
  const { was, now, body } = mending;
  if (mending.isHidden(path)) return [`restore(${pathCode(path)})`];
  if (now.declares(path) || !canAdd(path, mending)) return undefined;
  const { computed, ...field } = was.at(path)[0]!;
  const isRequired = was.requires(path) && !field.writeOnly;
  const isWritten = isCarried(body?.was.at(path)[0], 'request');
  const options = [
    ...(isRequired ? [] : ['optional: true']),
    ...(isWritten ? [`up: (value) => ({} ${TODO})`] : []),
  ];
  const value = isRequired ? `(${placeholder(field, was.reader)})` : `undefined ${TODO}`;
  const rest = options.length > 0 ? `, { ${options.join(', ')} }` : '';
  return [
    `had(${pathCode(path)}, ${mending.schemaCode(field)}, (newer) => ${value}${rest})${isWritten ? keyNote(path, mending) : ''}`,
    ...defaultsAt(path, mending),
  ];
}

/** No verb makes a field required. So `a` is renamed to `aIfAny`, a required `had('a')` reads it, and `aIfAny` is hidden. */
function madeOptional(path: Keys, mending: Mending): string[] | undefined {
  const { was, now, body } = mending;
  const [field] = was.at(path);
  const name = `${path.at(-1)}IfAny`;
  const aside = [...path.slice(0, -1), name];
  const isAlone = now.holders(path).length === 1 && !now.declares(aside);
  if (!field || !isAlone || !canAdd(path, mending) || mayLackKey(path, mending)) return undefined;

  // `Object(…)` has the type `any`. That is needed where TypeScript sees two different types for the field.
  const isUntyped = now.hasReference(path) || !sameValue(now.at(path), [field]) || now.hasNative(path);
  const [stored, sample] = [
    memberCode(isUntyped ? 'Object(newer)' : 'newer', name),
    placeholder(field, was.reader),
  ];
  const isNullable = was.reader.options(field).some(({ type }) => type === 'null');
  const down = isNullable ? `${stored} ?? null` : `${stored} ?? ${sample}`;
  const written = `{ ${keyCode(name)}: value }`;
  const up =
    body && isCarried(field, 'request')
      ? `, { up: (value) => ${isUntyped ? `Object(${written})` : `(${written})`} }`
      : '';
  return [
    `rename(${pathCode(path)}, ${pathCode(aside)})`,
    `had(${pathCode(path)}, ${mending.schemaCode(field)}, (newer) => ${down}${up})`,
    `without(${pathCode(aside)})`,
    ...defaultsAt(path, mending),
  ];
}

/** An older schema takes over `readOnly` and `writeOnly` from the newer one, unless it says false. */
function marked({ path, side }: SidedChange, mending: Mending): string[] | undefined {
  const { was, now } = mending;
  const mark = side === 'request' ? 'readOnly' : 'writeOnly';
  const [[field], [today]] = [was.at(path), now.at(path)];
  if (!field || !was.isUniform(path) || !now.isUniform(path) || !sameValue({ ...field, [mark]: true }, today))
    return undefined;
  const same = `(value) => ${now.hasReference(path) || now.hasNative(path) ? 'Object([value])[0]' : 'value'}`;
  const schema = mending.schemaCode({ ...field, [mark as string]: false });
  return [`retype(${pathCode(path)}, ${schema} ${TODO}, { down: ${same}, up: ${same} })`];
}

function defaulted({ path, was, now }: SidedChange, { body }: Mending): string[] | undefined {
  if (
    !body ||
    !was ||
    !now ||
    !body.was.isUniform(path) ||
    !body.now.isUniform(path) ||
    body.was.requires(path)
  )
    return undefined;
  const value =
    was.default !== undefined && body.now.reader.fits(now, was.default)
      ? literal(was.default)
      : placeholder(now, body.now.reader);
  return [`defaulted(${pathCode(path)}, ${value})`];
}

/**
 * The verbs for a field that came, went, moved or changed in whether it is required. Undefined if they would be
 * wrong in some branch of a union, since a verb applies in all of them.
 */
export function fieldVerbs(change: SidedChange, mending: Mending): string[] | undefined {
  const { kind, path, newPath, was, now } = change;
  if (mending.now.meetsModel(newPath ?? path)) return undefined;
  if (newPath) return rename(path, newPath, mending);
  if (!was) return now ? added(path, mending) : undefined;
  if (!now) return removed(path, mending);
  if (kind === 'removed') return marked(change, mending);
  if (kind === 'optional') return madeOptional(path, mending);
  return kind === 'required' || kind === 'default-moved' ? defaulted(change, mending) : undefined;
}
