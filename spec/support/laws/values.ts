import type { Dice } from '../oracle/dice.js';
import { keyOf, typeFor, type Field, type Leaf, type Type } from './types.js';

/** A stored object with a column that no schema declares, and that its `toJSON` hides. */
export class Row {
  toJSON() {
    return Object.fromEntries(Object.entries(this).filter(([name]) => name !== 'internal'));
  }
}

/** Makes values in which no text or number occurs twice. */
export class Values {
  private count = 100;
  private readonly open: Type[] = [];

  constructor(private readonly dice: Dice) {}

  /** Only a stored number may be odd, so that a converter can hide elements by that. */
  leaf({ of, choices }: Leaf, isStored = false): unknown {
    if (of === 'choice') return this.dice.pick(choices!);
    const number = (this.count += 2) + (isStored && this.dice.oneIn(3) ? 1 : 0);
    if (of === 'integer' || of === 'amount') return of === 'integer' ? number : number / 100;
    if (of === 'instant' || of === 'day') {
      const instant = new Date(number * 86_400_000 + 3_600_123).toISOString();
      return of === 'day' ? instant.slice(0, 10) : instant;
    }
    if (of === 'digits') return `${number}`;
    return of === 'words' || (isStored && this.dice.oneIn(4)) ? `a${number} b${number}` : `t${number}`;
  }

  /** Every other choice, or one new value. */
  others(type: Leaf, value: unknown): unknown[] {
    return type.choices?.filter((choice) => choice !== value) ?? [this.leaf(type)];
  }

  stored(type: Type, hasRows: boolean, holder: 'list' | 'keyless element' | undefined = undefined): unknown {
    if (type.kind === 'model') return this.within(type, () => this.stored(type.newest, hasRows, holder));
    if (type.kind === 'map')
      return this.fields(type.entries.fields, (entry) =>
        this.stored(entry.type, hasRows, holder && 'keyless element'),
      );
    if (type.kind === 'union') return this.stored(this.dice.pick(type.branches), hasRows, holder);
    if (type.kind === 'leaf')
      return hasRows && type.of === 'instant' ? new Date(this.leaf(type) as string) : this.leaf(type, true);
    if (type.kind === 'list')
      return this.dice.times(0, this.room(type.item, 3), () =>
        this.stored(type.item, hasRows, holder ?? 'list'),
      );
    // An edited element with no key is a new one, and start-up cannot warn of fields that no schema declares.
    const isReplaced = holder === 'keyless element' || (holder === 'list' && !keyOf(type));
    const fields = this.fields(type.fields, (field) =>
      this.stored(field.type, hasRows, isReplaced ? 'keyless element' : undefined),
    );
    if (!isReplaced) fields.internal = `i${(this.count += 2)}`;
    return hasRows ? Object.assign(new Row(), fields) : fields;
  }

  /** What a client of the oldest version would make anew. */
  sent(type: Type): unknown {
    if (type.kind === 'model') return this.within(type, () => this.sent(type.oldest));
    if (type.kind === 'map') return this.sent(type.entries);
    if (type.kind === 'union') return this.sent(this.dice.pick(type.branches));
    if (type.kind === 'leaf') return this.leaf(type);
    if (type.kind === 'list') return this.dice.times(0, this.room(type.item, 2), () => this.sent(type.item));
    const written = type.fields.filter(({ mark, role }) => mark !== 'readOnly' && role !== 'alias');
    return this.fields(written, (field) => this.sent(field.type));
  }

  /** A plain copy of all that a value holds, with the read-only fields that a database would give a new row. */
  saved(type: Type, value: any): any {
    if (typeof value !== 'object' || value === null) return value;
    if (value instanceof Date) return value.toISOString();
    const found = typeFor(type, value, 'newest');
    if (found.kind === 'leaf') return value;
    if (found.kind === 'list') return value.map((item: unknown) => this.saved(found.item, item));
    const copy = { ...value };
    for (const { name, type, mark, isOptional } of found.fields) {
      if (copy[name] !== undefined) copy[name] = this.saved(type, copy[name]);
      else if (mark === 'readOnly' && !isOptional) copy[name] = this.leaf(type as Leaf);
    }
    return copy;
  }

  private within(model: Type, make: () => unknown): unknown {
    this.open.push(model);
    const value = make();
    this.open.pop();
    return value;
  }

  /** How long a list may be, so that a model which contains itself comes to an end. */
  private room = (item: Type, most: number) =>
    Math.max(most - this.open.filter((model) => model === item).length, 0);

  private fields(fields: Field[], make: (field: Field) => unknown): Record<string, unknown> {
    const present = fields.filter(({ isOptional }) => !isOptional || !this.dice.oneIn(4));
    return Object.fromEntries(
      present.map((field) => [field.name, field.isNullable && this.dice.oneIn(4) ? null : make(field)]),
    );
  }
}
