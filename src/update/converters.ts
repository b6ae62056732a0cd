import { isRemoval, setTo, type Change } from '../edits/change.js';
import type { Conversion, Updating } from '../edits/conversion.js';
import type { Stored } from '../edits/stored.js';
import { fieldsOf, type Shape, type UnionShape, type ValueShape } from '../schema/shape.js';
import { alternativesOf, reachesShortOfModels } from '../schema/walk.js';
import { attempt, canonical, lazy, recordOf, remember, sameValue, type Fields } from '../values.js';
import { fieldsBehind, writeAlias } from './alias.js';
import { asSent, asStored } from './apply.js';
import type { Calls } from './calls.js';
import type { Difference } from './differences.js';
import { Draft } from './draft.js';
import { refusal } from './inspect.js';
import { makesUpValues, mayInherit, rekeysInEnvelope, toRenew } from './other-entity.js';
import { encodedOf } from './project.js';
import { UNREAD, unread } from './read-back.js';
import { refuseUnseenRemovals, takeBack } from './take-back.js';

const slotted = new WeakMap<Shape, boolean>();

/** Takes a client's change through the users' own functions, so that it changes no more than it must. */
export class Converters implements Updating {
  isLoosened = false;
  hasOthers = false;

  constructor(private readonly calls: Calls) {}

  branchOf(union: UnionShape, stored: unknown): number {
    return this.calls.branchOf(union, stored);
  }

  branchFor(union: UnionShape, change: Change): number {
    return this.calls.picker.pick(
      union,
      attempt(() => asSent.apply(change, undefined, undefined)),
    );
  }

  down(conversion: Conversion, stored: unknown): unknown {
    return this.calls.down(conversion, stored);
  }

  up(conversion: Conversion, change: Change, stored: Stored): Change | undefined {
    try {
      return this.through(conversion, change, stored());
    } catch (error) {
      // The object around it may yet be removed whole, and then there is nothing to refuse.
      const parts = conversion.isPartial && change.kind === 'object' ? [...change.fields.values()] : [change];
      if (!parts.some(isRemoval)) throw error;
      const refused = { ...setTo(undefined, change.at), refusal: error as Error };
      if (!conversion.isPartial || change.kind !== 'object') return refused;
      return {
        ...change,
        fields: new Map([...fieldsOf(conversion.newer as ValueShape).keys()].map((name) => [name, refused])),
      };
    }
  }

  upAlias(
    alias: Conversion,
    change: Change,
    stored: Stored,
    isUnseen: (name: string) => boolean,
  ): Map<string, Change | undefined> {
    return writeAlias(this.calls, alias, change, stored(), isUnseen);
  }

  fieldsBehind(alias: Conversion, stored: Stored): Fields {
    return fieldsBehind(this.calls, alias, stored());
  }

  private through(conversion: Conversion, change: Change, stored: unknown): Change | undefined {
    const { calls } = this;
    const { picker } = calls;
    const { newer, older } = conversion;
    const { at } = change;
    const before = calls.down(conversion, stored);
    const unedited = encodedOf(older, before, picker);
    const written = asSent.apply(change, unedited, older);
    if (
      stored !== undefined &&
      before !== undefined &&
      (written === unedited || sameValue(calls.wire(older, written), calls.wire(older, unedited)))
    )
      return undefined;

    const { incoming, isParsedAlike } = calls.up(conversion, written, change, at);
    const draft = new Draft(
      picker,
      at,
      remember(slotted, older, () => !reachesShortOfModels(older, holdsObjects)),
    );
    const isResource = change.kind !== 'hidden' && !!change.isResource;
    const isNested = !isResource && !conversion.isPartial;
    if (stored === undefined) return draft.whole(newer, incoming, isNested);

    if (before === undefined && makesUpValues(incoming, [written, stored]))
      calls.refuseUnloaded(conversion, stored);
    if (isResource && rekeysInEnvelope(change, newer, stored, incoming, picker))
      throw refusal("changes the resource's key, which this version cannot do. Use a newer version", at);

    const baseline = lazy(() =>
      before === undefined
        ? undefined
        : attempt(() => calls.up(conversion, unedited, undefined, at).incoming),
    );
    const build =
      draft.compare(newer, {
        stored,
        incoming,
        unedited: baseline,
        within: undefined,
        isResource,
        isNested,
      }) ?? ((): undefined => undefined);
    const candidate = (): unknown => {
      const made = build();
      return made ? asStored.apply(made, stored, newer) : stored;
    };
    const whole = candidate();
    const read = this.down(conversion, whole);
    const isMute =
      !conversion.down ||
      (read === undefined && whole !== undefined && written !== undefined && before === undefined);
    const missed =
      isMute || !isParsedAlike
        ? undefined
        : unread(change, older, { written, read: encodedOf(older, read, picker) }, picker);
    if (missed && !missed.isSecret) throw refusal(UNREAD, missed.change.at ?? at);

    const differences = draft.differences.groups.flat();
    if (isMute || missed) {
      // `down` does not show the client's edit, so it cannot tell which differences are that edit.
      const isStray = (each: Difference): boolean =>
        baseline() === undefined ? each.kind === 'field removed' && written !== undefined : each.isNoise();
      for (const each of differences) each.stands = !isStray(each);
    } else if (differences.length > 1 || differences[0]?.kind !== 'value' || sameValue(before, read)) {
      const expected = canonical(calls.wire(older, read));
      takeBack(
        draft.differences.groups,
        () => canonical(calls.wire(older, this.down(conversion, candidate()))) === expected,
        isPartlyEdited(change, written),
      );
      refuseUnseenRemovals(draft.differences.groups, at);
    }
    draft.forOther = (other, key, replaced) => {
      if (!mayInherit(other.value, key, replaced, change)) return other;
      this.hasOthers = true;
      return toRenew(other, key);
    };
    return build();
  }
}

function holdsObjects(shape: Shape): boolean {
  return shape.kind === 'value' && !!shape.items && alternativesOf(shape.items).some(({ fields }) => fields);
}

/** Whether the client left some of a converter's input alone, which a round trip may have changed all the same. */
function isPartlyEdited(change: Change, written: unknown): boolean {
  if (change.kind !== 'object') return change.kind === 'list';
  return Object.entries(recordOf(written) ?? {}).some(([name, inner]) => {
    const own = change.fields.get(name);
    return !own || own.kind === 'hidden' || isPartlyEdited(own, inner);
  });
}
