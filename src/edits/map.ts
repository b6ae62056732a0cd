import { allows, type Shape } from '../schema/shape.js';
import { alternativesOf } from '../schema/walk.js';
import type { Path } from '../values.js';
import { BaseEdit, type Loss } from './base.js';
import { hasContent, setTo, type Change } from './change.js';
import { lacksUp, type Conversion, type Updating } from './conversion.js';
import { converted, type Direction, type Plan } from './plan.js';
import { NOTHING_STORED, type Stored } from './stored.js';

/** `retype`, `convert` and `mapValues`: a function makes the older value. It loses what that cannot tell apart. */
export class MapEdit extends BaseEdit<Shape> {
  readonly kind = 'map';
  override readonly fusesUp: boolean;

  constructor(
    readonly conversion: Conversion,
    { loosens = true, isLossy = holdsLess(conversion.older, conversion.newer) } = {},
  ) {
    const losses: Loss[] = isLossy ? [{ kind: 'values', of: conversion.where }] : [];
    super({ ...conversion, loosens }, losses, lacksUp(conversion));
    this.fusesUp = !conversion.runsOnAbsent;
  }

  fuse(plan: Plan, direction: Direction): Plan {
    return converted(this.conversion, direction, plan, [plan.source]);
  }

  down(stored: unknown, update: Updating): unknown {
    return stored === undefined ? undefined : update.down(this.conversion, stored);
  }

  olderPath(): Path {
    return [];
  }

  protected raise(change: Change, stored: Stored, update: Updating): Change | undefined {
    const run = (sent: Change, before: Stored): Change | undefined => {
      update.isLoosened ||= this.loosens;
      return update.up(this.conversion, sent, before);
    };
    if (change.kind !== 'object' || !change.implied || hasContent(change)) return run(change, stored);
    if ([...change.fields.values()].some(({ kind }) => kind !== 'hidden') && stored() !== undefined)
      return run(change, stored);
    // The client sent nothing here, which matters only to a new object.
    const { otherwise } = change.implied;
    if (!otherwise && !this.conversion.runsOnAbsent) return undefined;
    const whole =
      otherwise === 'empty' ? { ...change, implied: undefined } : setTo(otherwise && null, change.at);
    return { kind: 'hidden', fallback: () => run(whole, NOTHING_STORED) };
  }
}

/** Whether the older shape plainly has less room. What a function loses beyond that cannot be known from outside. */
export function holdsLess(older: Shape, newer: Shape): boolean {
  // The same fields in another order may add up a little differently.
  return roomIn(older) < roomIn(newer) * (1 - 1e-12);
}

/** A rough size: 1 for a free value, less for one of a few, and much more for a list. */
function roomIn(shape: Shape, depth = 0): number {
  if (depth > 4) return 1;
  const rooms = alternativesOf(shape).map((value) => {
    if (value.fields)
      return [...value.fields.values()].reduce((sum, field) => sum + roomIn(field, depth + 1), 0);
    if (value.items) return 100 * roomIn(value.items, depth + 1);
    if (value.values) return value.values.length / (value.values.length + 1);
    if (!allows(value, 'string') && !allows(value, 'integer') && !allows(value, 'object'))
      return allows(value, 'boolean') ? 2 / 3 : 0;
    return value.keywords.format === 'date' ? 0.99 : 1;
  });
  return Math.max(0, ...rooms);
}
