import { BackcastError } from '../errors.js';
import {
  olderPath,
  type BranchesEdit,
  type Edit,
  type MapEdit,
  type MoveEdit,
  type ReplaceEdit,
} from '../edits/edit.js';
import { allows, fieldsOf, resolve, type Definition, type Shape, type ValueShape } from '../schema/shape.js';
import { getField, isList, sameValue, type Path } from '../values.js';
import { narrowed, optionalHolders } from '../edits/plan.js';
import type { Cleared } from './merge-patch.js';
import type { Origin } from './origin.js';
import { Reconciler, type Pair } from './reconcile.js';
import { isUnchanged, type Stored } from './stored.js';

/** A value on its way up through one edit, with the stored value on either side of that edit. */
interface Rising {
  readonly value: unknown;
  readonly older: unknown;
  readonly newer: unknown;
  /** Where a place inside the value stands in the client's version. */
  readonly locate: (inside: Path) => Path;
}

/**
 * Writes a client's value over a stored one. The stored value goes down the chain, the client's is
 * laid over it there, and the result climbs back, taking up at each edit what that edit had lost.
 */
export class Update {
  private readonly reconciler: Reconciler;
  /** Stored values cut down by a change of branch: what they lack was never stored. */
  private readonly partial = new WeakSet<object>();

  constructor(
    private readonly stored: Stored,
    cleared?: Cleared,
    origin?: Origin,
  ) {
    this.reconciler = new Reconciler(stored, cleared, origin, (definition, pair) =>
      this.model(definition, pair),
    );
  }

  model(definition: Definition, pair: Pair): unknown {
    const { shape, edits } = this.stored.compiler.stage(definition);
    const views = this.stored.viewsOf(definition, pair.stored);
    const updated = edits.reduceRight(
      (value, edit, index) => {
        const locate = (inside: Path): Path => [
          ...pair.path,
          ...edits.slice(index + 1).reduce((path, later) => olderPath(later, path), inside),
        ];
        return this.up(edit, { value, older: views[index + 1], newer: views[index], locate });
      },
      this.reconciler.merge(shape, { ...pair, stored: views.at(-1) }),
    );
    return edits.length === 0 ? updated : this.stored.inOrderOf(pair.stored, updated);
  }

  private up(edit: Edit, rising: Rising): unknown {
    const { stored } = this;
    const { value, older, newer, locate } = rising;
    if (value === older) return newer;
    if (value === undefined) return value;
    if (edit.kind === 'map') return this.convert(edit, edit.older, edit.newer, rising);
    if (edit.kind === 'branches') return this.branch(edit, rising);
    if (edit.kind === 'items') {
      if (!isList(value)) return value;
      const { matches } = stored.trail(value);
      const [olders, newers] = [stored.list(older), stored.list(newer)];
      const items = value.map((item, index) => {
        const match = matches?.[index] ?? -1;
        return this.up(edit.inner, {
          value: item,
          older: olders[match],
          newer: newers[match],
          locate: (inside) => locate([index, ...inside]),
        });
      });
      return stored.follow(value, items);
    }
    if (!stored.record(value)) return value;

    switch (edit.kind) {
      case 'field': {
        const { name } = edit;
        const inner = {
          value: stored.field(value, name),
          older: stored.field(older, name),
          newer: stored.field(newer, name),
        };
        const raise = (from: typeof inner): unknown =>
          this.up(edit.inner, { ...from, locate: (inside) => locate([name, ...inside]) });
        const trail = stored.trail(value);
        trail.defaults &&= trail.defaults.map(({ path, make }) => ({
          path,
          make: sameValue(path, [name]) ? () => raise({ ...inner, value: make() }) : make,
        }));
        return stored.copy(value, edit.older, [[name, raise(inner)]]);
      }
      case 'drop': {
        const kept = getField(stored.copy(newer, edit.newer), edit.name);
        const isNew = kept === undefined && (!stored.record(newer) || this.partial.has(newer as object));
        if (isNew && edit.gap) throw new BackcastError('InvalidStep', edit.gap);
        if (kept === undefined && edit.fallback) {
          const trail = stored.trail(value);
          trail.defaults = [...(trail.defaults ?? []), { path: [edit.name], make: edit.fallback }];
        }
        return stored.copy(value, edit.older, [[edit.name, isNew ? edit.fallback?.() : kept]]);
      }
      case 'add':
        // An undeclared stored field may have had the same name.
        return stored.copy(value, edit.older, [[edit.name, stored.field(newer, edit.name)]]);
      case 'move':
        return this.move(edit, rising);
      case 'replace':
        return this.replace(edit, rising);
    }
  }

  private branch(edit: BranchesEdit, rising: Rising): unknown {
    const { value, older, newer } = rising;
    const { branches, isResource } = this.stored.trail(value);
    const picked = branches.get(edit.older.original!) ?? -1;
    const inner = edit.inners[picked];
    if (!inner) return value;
    const before = newer === undefined ? -1 : this.stored.branchOf(edit.newer, newer);
    if (before === picked) return this.up(inner, rising);
    const kept = this.reconciler.shared(
      edit.newer.branches[before],
      edit.newer.branches[picked]!,
      newer,
      isResource,
    );
    if (kept) this.partial.add(kept);
    return this.up(inner, {
      ...rising,
      newer: kept,
      older: this.reconciler.shared(
        edit.older.branches[before],
        edit.older.branches[picked]!,
        older,
        isResource,
      ),
    });
  }

  private move(edit: MoveEdit, { value, newer }: Rising): unknown {
    const { stored } = this;
    const { from, to, existing } = edit;
    const trail = stored.trail(value);
    const isDefault = from.length > 1 && trail.defaults?.some(({ path }) => sameValue(path, to));
    const moved = isDefault ? undefined : stored.at(value, to);
    trail.defaults &&= trail.defaults.map(({ path, make }) => ({ path: newerPlace(edit, path), make }));
    const vacated = to.slice(0, existing + 1);
    const isSamePlace = vacated.every((name, depth) => name === from[depth]);
    let result = stored.put(value, vacated, isSamePlace ? undefined : stored.at(newer, vacated), edit.older);

    for (const { path, missing } of optionalHolders(edit)) {
      const before = stored.at(newer, path);
      if (moved !== undefined && this.isEmpty(result, path) && !stored.record(before))
        result = stored.put(result, path, stored.record(newer) && before === null ? null : missing);
    }
    result = stored.put(result, from, moved, edit.newer);
    if (moved === undefined && stored.at(newer, from) !== undefined) return this.vacate(edit, result);

    // A default makes no object for itself. It fills one that the client's own fields have made.
    for (const { path, make } of trail.defaults ?? []) {
      const holder = path.slice(0, -1);
      const isNew = stored.record(stored.at(result, holder)) && !stored.record(stored.at(newer, holder));
      if (isNew && stored.at(result, path) === undefined && declares(edit.newer, path))
        result = stored.put(result, path, make(), edit.newer);
    }
    return result;
  }

  /** The client removed a field that it saw elsewhere. An object that is nothing without it goes too. */
  private vacate({ from, newer }: MoveEdit, value: unknown): unknown {
    let [result, rest] = [value, value];
    for (let depth = from.length - 1; depth > 0; depth--) {
      const path = from.slice(0, depth);
      const object = objectAt(newer, path);
      const heldOnlyThat = fieldsOf(object).size === 1 && !object.hidden?.length;
      if (!this.isEmpty(rest, path) || !(heldOnlyThat || object.required?.has(from[depth]!))) break;
      rest = this.stored.put(rest, path, undefined);
      if (!objectAt(newer, path.slice(0, -1)).required?.has(path.at(-1)!)) result = rest;
      else if (allows(object, 'null')) return this.stored.put(result, path, null);
    }
    return result;
  }

  private isEmpty(value: unknown, path: readonly string[]): boolean {
    const object = this.stored.record(this.stored.at(value, path));
    return !!object && Object.keys(object).length === 0;
  }

  private replace(edit: ReplaceEdit, { value, older, newer, locate }: Rising): unknown {
    const { stored } = this;
    const { olderNames, newerNames } = edit;
    const part = (whole: unknown, names: readonly string[]): unknown =>
      stored.record(whole) && stored.pick(whole, names);
    const outputs = this.convert(edit, narrowed(edit.older, olderNames), narrowed(edit.newer, newerNames), {
      value: part(value, olderNames),
      older: part(older, olderNames),
      newer: part(newer, newerNames),
      locate: () => locate(olderNames.slice(0, 1)),
    });
    const trail = stored.trail(value);
    trail.defaults &&= trail.defaults.filter(({ path }) => !olderNames.includes(path[0]!));
    const restored = olderNames.map((name) => [name, stored.field(newer, name)] as const);
    return stored.copy(value, edit.older, [
      ...restored,
      ...newerNames.map((name) => [name, stored.field(outputs, name)] as const),
    ]);
  }

  /** Runs `up` on an edited value, and keeps each stored part that the edit leaves standing. */
  private convert(
    edit: MapEdit | ReplaceEdit,
    olderShape: Shape,
    newerShape: Shape,
    { value, older, newer, locate }: Rising,
  ): unknown {
    const { stored, reconciler } = this;
    if (isUnchanged(value, older)) return newer;
    const givesFields = edit.kind === 'replace';
    const path = locate([]);
    const up = (input: unknown): unknown => {
      if (givesFields && Object.keys(input as object).length === 0) return {};
      if (!edit.up) throw new BackcastError('InvalidStep', edit.gap!);
      return stored.convert(edit.up, edit.where, olderShape, input, givesFields, path);
    };
    const incoming = up(value);
    const edited = reconciler.merge(newerShape, {
      stored: newer,
      incoming,
      path,
      converted: { unedited: undefined },
    });
    const isRemoval = givesFields && Object.keys(value as object).length === 0;
    if (
      typeof incoming !== 'object' ||
      incoming === null ||
      older === undefined ||
      newer === undefined ||
      isRemoval
    )
      return edited;

    // A stored part stays only if the client would still read back what it wrote.
    const down = (candidate: unknown): unknown =>
      stored.convert(edit.down, edit.where, newerShape, candidate, givesFields);
    try {
      const expected = down(edited);
      const reads = (candidate: unknown): boolean => sameValue(down(candidate), expected);
      const sparing = reconciler.merge(newerShape, {
        stored: newer,
        incoming,
        path,
        converted: { unedited: up(older) },
      });
      if (reads(sparing)) return sparing;
      return Object.keys(stored.record(sparing) ?? {}).reduce((best, name) => {
        const candidate = stored.copy(best, undefined, [[name, stored.field(sparing, name)]]);
        return reads(candidate) ? candidate : best;
      }, edited);
    } catch {
      // The converters refuse a value of our own making, so the client's edit stands as it is.
      return edited;
    }
  }
}

function newerPlace({ from, to }: MoveEdit, path: readonly string[]): readonly string[] {
  return to.every((name, depth) => name === path[depth]) ? [...from, ...path.slice(to.length)] : path;
}

function declares(shape: ValueShape, path: readonly string[]): boolean {
  return fieldsOf(objectAt(shape, path.slice(0, -1))).has(path.at(-1)!);
}

function objectAt(shape: ValueShape, path: readonly string[]): ValueShape {
  return path.reduce((object, name) => resolve(fieldsOf(object).get(name) ?? object) as ValueShape, shape);
}
