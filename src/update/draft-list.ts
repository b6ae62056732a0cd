import { setTo, type Element } from '../edits/change.js';
import { itemOf, type ValueShape } from '../schema/shape.js';
import { canonical, elementsOf, lazy } from '../values.js';
import type { Build, Compared } from './differences.js';
import type { Draft } from './draft.js';
import { matchConverted } from './match-converted.js';
import { withUnseen } from './match.js';

/** The differences between a stored list and what `up` gave: in its elements, in which there are, and in their order. */
export function compareLists(draft: Draft, shape: ValueShape, place: Compared): Build {
  const stored = elementsOf(place.stored)!;
  const given = elementsOf(place.incoming);
  const incoming = given ?? [];
  const unedited = lazy(() => elementsOf(place.unedited()) ?? []);
  const gone = given
    ? undefined
    : draft.differences.note(shape, 'whole', 'value', place.within, () => !elementsOf(place.unedited()));
  const { within } = place;
  const { matches, shown } = matchConverted(
    shape,
    { stored, incoming, unedited },
    draft.picker,
    draft.hasSlots,
  );
  const placeholders = lazy(() => new Set(unedited().map(canonical)));

  const written = incoming.map((element, index) => {
    const from = matches[index]!;
    const item = itemOf(shape, index);
    const inner = { stored: stored[from], incoming: element, within, isResource: false, isNested: true };
    if (from >= 0)
      return {
        from,
        build: draft.compare(item, { ...inner, unedited: () => unedited()[shown().get(from) ?? -1] }),
      };
    const change = draft.whole(item, element, true);
    const added = draft.differences.note(shape, 'added', 'value', within, () =>
      placeholders().has(canonical(element)),
    );
    return { from, added, build: () => change };
  });
  const matched = new Set(matches);
  const removed = stored.flatMap((_, from) =>
    matched.has(from)
      ? []
      : [
          {
            from,
            difference: draft.differences.note(
              shape,
              '',
              'element removed',
              within,
              () => !shown().has(from),
            ),
          },
        ],
  );
  // One that the client saw and replaced is gone, even if it would read the same with both in the list.
  const replaced = removed.length > 0 && matches.includes(-1) ? shown() : new Map();
  const places = matches.filter((from) => from >= 0);
  const isSorted = places.every((from, index) => index === 0 || places[index - 1]! < from);
  const order = isSorted ? undefined : draft.differences.note(shape, 'order', 'value', within, () => false);

  return () => {
    let items = written
      .filter(({ added }) => !added || added.stands)
      .map(({ from, build }): Element => ({ from, change: build?.() }));
    if (order && !order.stands) items = inStoredOrder(items);
    const kept = removed.filter(({ from, difference }) => !difference.stands && !replaced.has(from));
    items = withUnseen(
      items,
      kept.map(({ from }) => ({ from, change: undefined })),
      stored.length,
    );
    if (gone && (gone.stands || items.length === 0) && (gone.stands || stored.length > 0))
      return setTo(place.incoming, draft.at);
    const isUnchanged =
      items.length === stored.length && items.every(({ from, change }, index) => from === index && !change);
    return isUnchanged ? undefined : { kind: 'list', at: draft.at, items };
  };
}

function inStoredOrder(items: readonly Element[]): Element[] {
  const sorted = items.filter(({ from }) => from >= 0).sort((left, right) => right.from - left.from);
  return items.map((item) => (item.from < 0 ? item : sorted.pop()!));
}
