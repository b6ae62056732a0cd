// Judges an update by reading alone. It knows the types, but nothing of the steps between them: what a
// version sees of a stored leaf is found by changing that leaf and reading again.
import { differences, getAt, isPlain, mapLeaves, setAt, startsWith, type Path } from '../oracle/plain.js';
import type { App } from './app.js';
import type { Edit } from './edits.js';
import {
  above,
  below,
  isElement,
  isMarked,
  isScalar,
  keyIn,
  leavesOf,
  placeOf,
  type Place,
} from './places.js';
import { leaf, type Type } from './types.js';
import type { Values } from './values.js';

const overlaps = (some: Path[], others: Path[]) =>
  some.some((one) => others.some((other) => startsWith(one, other) || startsWith(other, one)));
const isUnique = ({ value }: Place) =>
  /\d\d/.test(`${value}`.replace(/^1970-01-01.*/, '')) || (typeof value === 'number' && value > 0);
const show = (value: unknown) => JSON.stringify(value);

/** A stored value, what the client reads of it, and where in that each stored leaf shows. */
export class Reading {
  private constructor(
    readonly stored: Place,
    readonly seen: Place,
    private readonly shownAt: Map<Place, Path[]>,
  ) {}

  static async of(value: unknown, type: Type, app: App, values: Values): Promise<Reading> {
    const stored = placeOf(type, value, 'newest');
    const seen = placeOf(type, await app.get(value), 'oldest');
    const shownAt = new Map<Place, Path[]>();
    for (const place of leavesOf(stored)) {
      const { type = leaf('text'), field, path } = place;
      const others = type.kind === 'leaf' ? values.others(type, place.value) : [values.stored(type, false)];
      const changed = others.map((other) => setAt(value, path, other));
      if (field?.role === 'tag') changed.push(setAt(value, path.slice(0, -1), otherBranch(place, values)));
      const reads = await Promise.all(changed.map(app.get));
      shownAt.set(
        place,
        reads.flatMap((read) => differences(seen.value, read)),
      );
    }
    // What shows nothing of its content may still show that it is there.
    for (const place of below(stored).filter(({ parent, type, value }) => parent && type && value)) {
      if (leavesOf(place).some((each) => shownAt.get(each)!.length > 0)) continue;
      const without = isElement(place)
        ? setAt(value, place.parent!.path, place.parent!.value.toSpliced(place.path.at(-1), 1))
        : setAt(value, place.path, place.field?.isNullable ? null : undefined);
      shownAt.set(place, differences(seen.value, await app.get(without).catch(() => seen.value)));
    }
    return new Reading(stored, seen, shownAt);
  }

  placesOf = (place: Place): Path[] => below(place).flatMap((each) => this.shownAt.get(each) ?? []);

  /** The same, for the leaves that a client may write, and the places where it may write them. */
  writablePlacesOf(place: Place, butAliases = false): Path[] {
    const locked = below(this.seen).filter(
      (each) => isMarked(each, 'readOnly') || (butAliases && each.field?.role === 'alias'),
    );
    return leavesOf(place)
      .filter((each) => !isMarked(each, 'readOnly') && each.field?.role !== 'tag')
      .flatMap(this.placesOf)
      .filter((path) => !locked.some((each) => startsWith(path, each.path)));
  }
}

function otherBranch({ parent, value }: Place, values: Values): unknown {
  for (;;) {
    const other: any = values.stored(parent!.type!, false);
    if (other.kind !== value) return other;
  }
}

/** Law 2: the client reads what it wrote, and nothing that it removed. */
export function misread(body: Place, read: Place, edit: Edit, method: string): string[] {
  const isWritten = (place: Place) =>
    !isMarked(place, 'readOnly') &&
    !isMarked(place, 'writeOnly') &&
    // An alias and its field change together, so only the one that was edited counts.
    (edit.name === 'changes an alias' ? overlaps([place.path], [edit.path]) : place.field?.role !== 'alias');
  const isLeftOut = (value: unknown) => value === undefined || (value === null && method === 'PATCH');
  // Null reads as an empty object if that still holds a field which the client sent elsewhere.
  const isEmptied = ({ path, value }: Place) => value === null && isPlain(getAt(read.value, path));
  const sent = leavesOf(body).filter(
    (place) => isWritten(place) && !isLeftOut(place.value) && !isEmptied(place),
  );
  const unsent = leavesOf(read).filter(
    (place) =>
      isWritten(place) &&
      place.value !== null &&
      isLeftOut(getAt(body.value, place.path)) &&
      ![place, ...above(place)].some(({ field }) => field?.isFilledIn),
  );
  return [...sent.filter(({ path, value }) => getAt(read.value, path) !== value), ...unsent].map(
    ({ path }) =>
      `law 2: ${path.join('.')} was sent as ${show(getAt(body.value, path))}, and reads ${show(getAt(read.value, path))}`,
  );
}

/** `changes` has the top-level fields in which the update differs, and no others. A removed one is null. */
export function wrongChanges(stored: any, updated: any, changes: any): string[] {
  const stateOf = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null || value instanceof Date) return value;
    return Array.isArray(value) ? value.map(stateOf) : mapLeaves({ ...value }, stateOf);
  };
  const isSame = (left: unknown, right: unknown) => differences(stateOf(left), stateOf(right)).length === 0;
  return Object.keys({ ...stored, ...updated, ...changes })
    .filter((name) => {
      const [old, now] = [stored[name], updated[name]];
      const isKept = isSame(old, now) || (old === null && now === undefined);
      return !isSame(changes[name], isKept ? undefined : (now ?? null));
    })
    .map((name) => `changes: ${name} is ${show(changes[name])}`);
}

/** Names each place by the entities on the way to it, so that a name outlives any reordering. */
function addresses(root: Place, original: Place): Map<string, Place> {
  const elements = below(original).filter(isElement);
  // An element without a key is known by any leaf that it had, or else by a place that no other claims.
  const knownIndexOf = (element: Place) => {
    const own = new Set(
      leavesOf(element)
        .filter(isUnique)
        .map(({ value }) => value),
    );
    const same = elements.filter(({ path }) => path.length === element.path.length);
    return same.find((each) => leavesOf(each).some(({ value }) => own.has(value)))?.path.at(-1);
  };
  const originOf = (element: Place) => {
    const index = element.path.at(-1);
    const isFree = !isScalar(element) && !element.parent!.children.map(knownIndexOf).includes(index);
    return knownIndexOf(element) ?? (isFree ? index : undefined);
  };
  const all = new Map<string, Place>();
  const visit = (place: Place, address: string) => {
    if (place.value === undefined) return;
    // Elements that nothing tells apart are named by what they hold, and counted.
    while (all.has(address)) address += '+';
    all.set(address, place);
    for (const child of place.children) {
      const key = keyIn(child)?.value ?? '';
      const name = isElement(child) ? key || (originOf(child) ?? show(child.value)) : child.path.at(-1);
      const tag = child.children.find(({ field }) => field?.role === 'tag')?.value ?? '';
      visit(child, `${address}/${name}${key || tag ? `#${tag}${key}` : ''}`);
    }
  };
  visit(root, '');
  return all;
}

/** Laws 3 and 4: what the client left alone is as it was, nothing is made up, and no entity gets another's. */
export function damage(before: Reading, after: Reading, body: Place, edit: Edit): string[] {
  const [old, now] = [before, after].map(({ stored }) => addresses(stored, before.stored)) as [
    Map<string, Place>,
    Map<string, Place>,
  ];
  const secrets = leavesOf(body).filter((place) => isMarked(place, 'writeOnly'));
  const isSecret = (place: Place) => secrets.some(({ value }) => value === place.value);
  const isChanged = (place: Place) => overlaps(before.writablePlacesOf(place), edit.changed);
  const isWithin = (paths: Path[], wholes: Path[]) =>
    paths.length > 0 && paths.every((path) => wholes.some((whole) => startsWith(path, whole)));
  const mayGo = (holder: Place) => {
    const key = holder.parent && keyIn(holder);
    const writable = before.writablePlacesOf(holder, edit.name !== 'changes an alias');
    if (key && overlaps(before.placesOf(key), edit.changed)) return true;
    if (isElement(holder) && !key && isWithin(writable, edit.changed)) return true;
    if (!holder.parent) return false;
    return writable.length > 0
      ? isWithin(writable, edit.removed)
      : overlaps(before.placesOf(holder), edit.removed);
  };
  // The resource stays what it is in another branch, but only what it does not declare is sure to fit there.
  const isSwitched = before.stored.value.kind !== after.stored.value.kind;
  const faults: string[] = [];

  for (const [address, place] of old) {
    const kept = now.get(address);
    if (!isScalar(place) || kept?.value === place.value || (kept && isSecret(kept))) continue;
    const filled = place.value === null && [...now].find(([each]) => `${each}#`.startsWith(`${address}#`));
    if (filled && overlaps(after.placesOf(filled[1]), edit.written)) continue;
    if (isSwitched ? place.path.join() === 'internal' : !isChanged(place) && !above(place).some(mayGo))
      faults.push(`law 3: ${address} was ${show(place.value)}, and is ${show(kept?.value)}`);
  }

  const unwritten = leavesOf(before.stored).filter(
    (place) => isUnique(place) && before.writablePlacesOf(place).length === 0,
  );
  const existing = new Set([...now].filter(([address]) => old.get(address)?.value).map(([, place]) => place));
  for (const [address, place] of now) {
    if (old.has(address)) continue;
    if (unwritten.some(({ value }) => value === place.value))
      faults.push(`law 4: ${address} has ${show(place.value)}, which was another entity's`);
    const isAsked =
      isSwitched ||
      leavesOf(place).some(isSecret) ||
      overlaps(after.placesOf(place), edit.written) ||
      (edit.written.length > 0 && after.placesOf(place).length === 0 && !isScalar(place));
    if (existing.has(place.parent!) && !isAsked)
      faults.push(`law 3: ${address} is made up: ${show(place.value)}`);
  }
  for (const { value } of secrets)
    if (!leavesOf(after.stored).some((place) => place.value === value))
      faults.push(`law 2: the secret ${show(value)} is not stored`);
  return faults;
}
