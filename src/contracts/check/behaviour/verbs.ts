import type { Converter } from '../../../edits/conversion.js';
import { EACH, keysOf, showPath, type FieldPath } from '../../../model/path.js';
import type { Side } from '../../../schema/shape.js';
import { getField, isRecord, type Fields } from '../../../values.js';
import type { DeclaredVerb } from '../live-models.js';
import { plainPath, sortedByName, type LockedVerb } from '../lock/lock.js';
import { asLocked } from '../lock/text.js';
import { propertiesOf, type SchemaReader } from '../lock/schema-reader.js';

/** A verb that `check` can run. One that comes from the lock has no functions. */
export interface TrialVerb extends LockedVerb {
  readonly converters?: { readonly down?: Converter; readonly up?: Converter };
  readonly declared?: DeclaredVerb;
}

export const converterOf = ({ converters }: TrialVerb, side: Side): Converter | undefined =>
  side === 'response' ? converters?.down : converters?.up;

const lockedPathOf = (path: unknown): FieldPath => plainPath(keysOf(path as FieldPath));

/** As messages name a verb: `retype('cents')`. */
export function showVerb({ verb, path, newer }: LockedVerb): string {
  const paths = (newer ?? (path === undefined ? [] : [path])).map((each) => `'${[each].flat().join('.')}'`);
  return `${verb}(${paths.join(', ')})`;
}

/** The table of `mapValues` in reverse: `{ idle: 'off' }` gives `{ off: 'idle' }`, unless `off` is a newer value too. */
function valuesBack(declared: DeclaredVerb, path: FieldPath, table: Fields, domain: SchemaReader): Fields {
  const field = { anyOf: domain.at([declared.newer('response')], keysOf(path)) };
  const back = Object.entries(table).flatMap(([newer, older]) => {
    const isItself = domain.fits(field, older) && (getField(table, String(older)) ?? older) === older;
    // The keys of the table are text, also where the field holds numbers or booleans.
    const isText = domain.fits(field, newer) || !/^(true|false|null|-?\d+(\.\d+)?)$/.test(newer);
    return isItself ? [] : [[String(older), isText ? newer : (JSON.parse(newer) as unknown)] as const];
  });
  return sortedByName(new Map(back.toReversed()));
}

function partsOf(declared: DeclaredVerb, domain: SchemaReader): Omit<TrialVerb, 'verb'> | undefined {
  const { method, args } = declared;
  const [first, second, third, fourth] = args;
  const converters = args.at(-1) as TrialVerb['converters'];
  const withDefault = (value: unknown): Fields => (value === undefined ? {} : { default: asLocked(value) });
  // For `had`, `lookUp` and `replace`, 'a.b' is a plain name unless the model has a field `a`.
  const placeOf = (path: unknown): FieldPath => {
    const keys = keysOf(path as FieldPath);
    if (typeof path !== 'string' || keys.length === 1) return lockedPathOf(path);
    const names = domain
      .options(declared.newer('response'))
      .flatMap(({ node }) => [...propertiesOf(node).keys()]);
    return names.includes(path) || (keys[0] !== EACH && !names.includes(keys[0]!))
      ? [path]
      : lockedPathOf(path);
  };
  switch (method) {
    case 'describe':
      return undefined;
    case 'rename':
      return { path: lockedPathOf(first), to: lockedPathOf(second) };
    case 'without':
      return { path: lockedPathOf(first), ...withDefault(getField(second, 'default')) };
    case 'defaulted':
      return { path: lockedPathOf(first), ...withDefault(second) };
    case 'mapValues': {
      const [path, table] = [lockedPathOf(first), isRecord(second) ? second : {}];
      const back = valuesBack(declared, path, table, domain);
      return {
        path,
        values: sortedByName(Object.entries(table)),
        ...(Object.keys(back).length > 0 && { back }),
      };
    }
    case 'had':
      return {
        path: placeOf(first),
        converters: { down: third as Converter, up: getField(fourth, 'up') as Converter },
      };
    case 'lookUp':
      return { path: placeOf(first), converters: { down: getField(third, 'key') as Converter } };
    case 'replace': {
      const newer = (first as unknown[]).map(placeOf);
      const prefix = `${showPath(keysOf(newer[0]!).slice(0, -1))}.`;
      const older = Object.keys(second as Fields).map((name) =>
        prefix !== '.' && name.startsWith(prefix) ? name.slice(prefix.length) : name,
      );
      return { newer, older, converters };
    }
    case 'convert':
      return { converters };
    case 'retype':
      return { path: lockedPathOf(first), converters };
    default:
      return { path: lockedPathOf(first) };
  }
}

/** The verbs of a step, without those that change no data. */
export function trialVerbsOf(declared: readonly DeclaredVerb[], domain: SchemaReader): TrialVerb[] {
  return declared.flatMap((each) => {
    const parts = partsOf(each, domain);
    return parts ? { verb: each.method, ...parts, declared: each } : [];
  });
}

export function lockedVerb({ converters, declared, ...locked }: TrialVerb): LockedVerb {
  return locked;
}
