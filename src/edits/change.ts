// What a client changed, as a tree. Edits carry it from the client's version to the newest, and only then
// does it meet the stored value. Whatever is not in the tree is kept.
import type { UnionShape } from '../schema/shape.js';
import { elementsOf, recordOf, type Path } from '../values.js';

export type Change = SetChange | ObjectChange | ListChange | Hidden;

/** A place in the client's body, for errors. Undefined is the whole body. */
export type At = { readonly parent: At; readonly key: string | number } | undefined;

export function pathTo(at: At): Path {
  return at ? [...pathTo(at.parent), at.key] : [];
}

/** By union as first declared, the branch that the new value is in. */
export type Branches = Map<UnionShape, number>;

interface Placed {
  readonly at: At;
  /** It is the body itself, which stays the same thing whatever its key or branch. */
  isResource?: boolean;
}

/** A value in the place of the stored one. */
export interface SetChange extends Placed {
  readonly kind: 'set';
  /** Undefined removes the stored one. */
  readonly value: unknown;
  /** The value as it would be stored, where a codec makes that differ. */
  readonly decoded?: unknown;
  /** The client left the field out, which in its version means this value. */
  readonly isDefault?: boolean;
  /** Is thrown if the change is ever made. It is not, when the object around it is removed whole. */
  readonly refusal?: Error;
}

export interface ObjectChange extends Placed {
  readonly kind: 'object';
  readonly fields: Map<string, Change>;
  /** It inherits nothing from what is stored in its place. */
  isNew?: boolean;
  /** The client removed it, or sent this instead. `fields` then removes each field that the client saw in it. */
  gone?: { readonly value: unknown };
  /** The stored fields that go, because the object is now in another branch of its union. */
  dropped?: readonly string[];
  branches?: Branches;
  /** Set on an object that the client never sent. It is made only if something is put into it. */
  implied?: Implied;
  /** It is another entity, with parts that stand elsewhere in the body. It must be made anew from all of them. */
  isOther?: boolean;
}

export interface Implied {
  /** What it is in a new object, if nothing is put into it. */
  readonly otherwise?: 'empty' | 'null';
  /** What becomes of it once its last field is removed. Absent: the client sees it, and it stays. */
  vacant?: 'absent' | 'null' | 'empty';
  /** For each field that was moved out of it, whether the client sent that back unchanged. */
  keptBy?: (() => boolean)[];
}

export interface ListChange extends Placed {
  readonly kind: 'list';
  /** The new list. */
  items: Element[];
  branches?: Branches;
}

export interface Element {
  /** The index of the stored element, or -1. */
  readonly from: number;
  change: Change | undefined;
  /** The holder's `toJSON` leaves it out, so `from` counts in the stored list itself. */
  readonly isUnseen?: boolean;
}

/** A field that the client's body says nothing of. It stays as stored, and `fallback` gives it in a new object. */
export interface Hidden {
  readonly kind: 'hidden';
  readonly at?: At;
  /** Set for a field of `had` with `up`: what the client did with the value that it read. */
  readonly alias?: 'echoed' | 'left out';
  /** The client's version lacks the field. Otherwise the client may have sent it back unchanged. */
  readonly isUnseen?: boolean;
  readonly fallback?: () => Change | undefined;
  /** Why a new object cannot be made, and the remedy. */
  readonly gap?: string;
}

export const HIDDEN: Hidden = { kind: 'hidden', isUnseen: true };

export const ECHOED_ALIAS: Hidden = { kind: 'hidden', alias: 'echoed' };

export function setTo(value: unknown, at: At): SetChange {
  return { kind: 'set', at, value };
}

export function objectChange(at: At, fields = new Map<string, Change>()): ObjectChange {
  // With every member, so that the engine sees one class.
  return {
    kind: 'object',
    at,
    fields,
    isNew: false,
    isResource: false,
    gone: undefined,
    dropped: undefined,
    branches: undefined,
    implied: undefined,
    isOther: false,
  };
}

export function impliedObject(at: At, implied: Implied = {}): ObjectChange {
  const change = objectChange(at);
  change.implied = implied;
  return change;
}

export function setChild({ fields }: ObjectChange, name: string, child: Change | undefined): void {
  if (child) fields.set(name, child);
  else fields.delete(name);
}

export function isUnseenField(change: Change): boolean {
  return change.kind === 'hidden' && !!change.isUnseen;
}

export function isRemoval(change: Change): boolean {
  if (change.kind === 'set') return change.value === undefined;
  return change.kind === 'object' && !!change.gone && change.gone.value === undefined;
}

/** Whether a change puts a value of the client's somewhere, which defaults and removals do not. */
export function hasContent(change: Change | undefined): boolean {
  if (!change || change.kind === 'hidden' || isRemoval(change)) return false;
  return change.kind !== 'object' || !change.implied || [...change.fields.values()].some(hasContent);
}

/** A whole new object or list as a change of each member, so that an edit can reach into it. */
export function opened(change: Change): Change {
  if (change.kind !== 'set' || typeof change.value !== 'object') return change;
  const { at, value } = change;
  const elements = elementsOf(value);
  if (elements)
    return { kind: 'list', at, items: elements.map((item) => ({ from: -1, change: setTo(item, at) })) };
  const record = recordOf(value);
  if (!record) return change;
  const members = Object.entries(record).filter(([, inner]) => inner !== undefined);
  const object = objectChange(at, new Map(members.map(([name, inner]) => [name, setTo(inner, at)])));
  object.isNew = true;
  object.isResource = change.isResource;
  return object;
}

/** How a part of a value came about: it is new, it was edited so, or, if undefined, it is as stored. */
export type Edited = Change | 'new' | undefined;

export function inside(edited: Edited, key: string | number): Edited {
  if (typeof edited !== 'object') return edited;
  if (edited.kind === 'list') return edited.items[Number(key)]?.change;
  if (edited.kind !== 'object' || edited.isNew) return 'new';
  const inner = edited.fields.get(String(key));
  return inner?.kind === 'hidden' ? undefined : inner;
}
