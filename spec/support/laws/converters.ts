// Converters as people write them. Each gives the older type, and the source of its two functions.
import type { Dice } from '../oracle/dice.js';
import {
  constantOf,
  constantsFor,
  copyOf,
  isLeaf,
  keyOf,
  leaf,
  objectOf,
  typeFor,
  type Field,
  type ObjectType,
  type Type,
} from './types.js';

export interface Converter {
  older: Type;
  down: string;
  up: string;
  /** `down` may give nothing. */
  isOptional?: boolean;
}

type Style = (type: Type, dice: Dice, newName: () => string) => Converter | undefined | false;

export const wrapped: Style = (type, _, newName) => {
  const name = newName();
  const older = objectOf([{ name, type: copyOf(type) }]);
  return { older, down: `(x) => ({ ${name}: x })`, up: `(x) => x.${name}` };
};

const digits: Style = (type) =>
  isLeaf(type, 'integer') && { older: leaf('digits'), down: 'String', up: 'Number' };

const cents: Style = (type) =>
  isLeaf(type, 'integer') && {
    older: leaf('amount'),
    down: '(x) => x / 100',
    up: '(x) => Math.round(x * 100)',
  };

const commas: Style = (type) =>
  type.kind === 'list' &&
  isLeaf(type.item, 'text') && {
    older: leaf('text'),
    down: `(x) => x.join()`,
    up: `(x) => (x ? x.split(',') : [])`,
  };

const isLosable = ({ role, isOptional, mark }: Field) => !role && (isOptional || mark === 'readOnly');

/** A copy that lacks some fields, at any depth, which a new value can do without. */
function narrowed<T extends Type>(type: T, dice: Dice): T {
  if (type.kind === 'list') return { ...type, item: narrowed(type.item, dice) };
  if (type.kind === 'union') return { ...type, branches: type.branches.map((each) => narrowed(each, dice)) };
  if (type.kind !== 'object') return type;
  const kept = type.fields.filter((field, index) => index === 0 || !isLosable(field) || !dice.oneIn(3));
  return { ...type, fields: kept.map((field) => ({ ...field, type: narrowed(field.type, dice) })) };
}

const identity: Style = (type, dice) =>
  type.kind !== 'leaf' && { older: narrowed(type, dice), down: '(x) => x', up: '(x) => x' };

const spread: Style = (type, dice, newName) => {
  if (type.kind !== 'object') return;
  const older = narrowed(type, dice);
  const field = dice.pick(older.fields.filter(({ role }) => !role));
  if (!field) return;
  const [from, to] = [field.name, (field.name = newName())];
  const moving = (from: string, to: string) =>
    dice.oneIn(2)
      ? `(x) => ({ ...x, ${to}: x.${from} })`
      : `({ ${from}, ...rest }) => ({ ...rest, ${to}: ${from} })`;
  return { older, down: moving(from, to), up: moving(to, from) };
};

const byName: Style = (type, dice) => {
  if (type.kind !== 'object') return;
  const left = type.fields.filter(({ role }, index) => index > 0 && !role && dice.oneIn(3));
  const older = copyOf(objectOf(type.fields.filter((field) => !left.includes(field))));
  const names = older.fields.map(({ name }) => name).join(', ');
  return {
    older,
    down: `({ ${names} }) => ({ ${names} })`,
    up: `({ ${names} }) => ({ ${names}, ${constantsFor(left).join(' ')} })`,
  };
};

const placeholder: Style = (type, dice) => {
  if (type.kind !== 'object') return;
  const older = copyOf(type);
  const field = dice.pick(
    older.fields.filter((each) => (each.isOptional || each.isNullable) && !each.mark && !each.role),
  );
  if (!field || (field.type.kind !== 'leaf' && field.type.kind !== 'list')) return;
  field.isOptional = field.isNullable = false;
  return {
    older,
    down: `(x) => ({ ...x, ${field.name}: x.${field.name} ?? ${constantOf(field.type)} })`,
    up: '(x) => x',
  };
};

/** An inner object's fields among its holder's. */
const flattening: Style = (type, dice) => {
  if (type.kind !== 'object') return;
  const holder = dice.pick(
    type.fields.filter(
      ({ type, isOptional, isNullable }) => type.kind === 'object' && !isOptional && !isNullable,
    ),
  );
  if (!holder) return;
  const { name } = holder;
  const moved = narrowed(holder.type as ObjectType, dice).fields.map((field) => ({
    from: field.name,
    field: { ...field, name: `${name}_${field.name}`, role: field.role === 'key' ? undefined : field.role },
  }));
  const others = copyOf(objectOf(type.fields.filter((field) => field !== holder))).fields;
  const list = (write: (from: string, to: string) => string) =>
    moved.map(({ from, field }) => write(from, field.name)).join(', ');
  return {
    older: objectOf([...others, ...moved.map(({ field }) => field)]),
    down: `({ ${name}, ...rest }) => ({ ...rest, ${list((from, to) => `${to}: ${name}.${from}`)} })`,
    up: `({ ${list((_, to) => to)}, ...rest }) => ({ ...rest, ${name}: { ${list((from, to) => `${from}: ${to}`)} } })`,
  };
};

const day: Style = (type) =>
  isLeaf(type, 'instant') && {
    older: leaf('day'),
    down: '(x) => new Date(x).toISOString().slice(0, 10)',
    up: `(x) => x + 'T00:00:00.000Z'`,
  };

const eachElement: Style = (type, dice, newName) => {
  const inner =
    type.kind === 'list' && dice.pick([spread, byName, placeholder, flattening])(type.item, dice, newName);
  return (
    inner && {
      older: { kind: 'list', item: inner.older },
      down: `(all) => all.map(${inner.down})`,
      up: `(all) => all.map(${inner.up})`,
    }
  );
};

const oneElement: Style = (type, dice) =>
  type.kind === 'list' && {
    older: narrowed(type.item, dice),
    down: dice.pick(['(all) => all[0]', '(all) => all.at(-1)']),
    up: '(x) => (x === undefined ? [] : [x])',
    isOptional: true,
  };

const writableKeyOf = (type: Type) => {
  const key = keyOf(type.kind === 'model' ? type.newest : type);
  return key?.mark ? undefined : key;
};

const someElements: Style = (type) => {
  const key = type.kind === 'list' && writableKeyOf(type.item);
  return (
    key && {
      older: copyOf(type),
      down: `(all) => all.filter((x) => /[02468]$/.test(x.${key.name}))`,
      up: '(x) => x',
    }
  );
};

/** An object as its key, or a list of objects as their keys. */
const reference: Style = (type) => {
  const one = type.kind === 'list' ? type.item : type;
  const key = writableKeyOf(one);
  if (!key) return;
  const others = (typeFor(one, undefined, 'newest') as ObjectType).fields.filter((field) => field !== key);
  const [down, up] = [
    `(x) => x.${key.name}`,
    `(x) => ({ ${key.name}: x, ${constantsFor(others).join(' ')} })`,
  ];
  if (one === type) return { older: key.type, down, up };
  return {
    older: { kind: 'list', item: key.type },
    down: `(all) => all.map(${down})`,
    up: `(all) => all.map(${up})`,
  };
};

export const OBJECT_STYLES = [identity, spread, spread, byName, placeholder, flattening, flattening];
export const STYLES = [
  ...OBJECT_STYLES,
  ...[
    wrapped,
    day,
    digits,
    cents,
    commas,
    eachElement,
    eachElement,
    oneElement,
    oneElement,
    someElements,
    reference,
  ],
];
