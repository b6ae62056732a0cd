// Takes a client's change through one model's edits, from its version to the newest.
import { opened, type Change } from '../edits/change.js';
import type { Updating } from '../edits/conversion.js';
import type { Edit } from '../edits/edit.js';
import { NOTHING_STORED, type Stored } from '../edits/stored.js';
import { refusal } from './inspect.js';

/** Gives the stored value after so many edits. Each is converted only when it is asked for, and once. */
export function viewsOf(
  edits: readonly Edit[],
  stored: Stored,
  update: Updating,
): (count: number) => unknown {
  const views: unknown[] = [];
  return (count) => {
    for (let next = views.length; next <= count; next++)
      views.push(next === 0 ? stored() : edits[next - 1]!.down(views[next - 1], update));
    return views[count];
  };
}

interface Climb {
  readonly edits: readonly Edit[];
  readonly view: (count: number) => unknown;
  readonly isResource: boolean;
  /** The change that the client's value would be if nothing were stored. */
  readonly asNew: () => Change | undefined;
}

export function climb(
  given: Change | undefined,
  { edits, view, isResource, asNew }: Climb,
  update: Updating,
): Change | undefined {
  let change = given;
  for (let index = edits.length - 1; change && index >= 0; index--) {
    if (change.kind !== 'hidden') change.isResource = isResource;
    change = edits[index]!.up(change, () => view(index), update);
    if (!update.hasOthers) continue;
    // At once, since a converter further up would blend the two entities.
    update.hasOthers = false;
    const whole = climb(
      asNew(),
      { edits: edits.slice(index), view: NOTHING_STORED, isResource, asNew },
      update,
    );
    change &&= withOthersRenewed(change, whole);
  }
  return change;
}

/** An object that has become another entity inherits nothing, so it is taken from `asNew` as a whole. */
function withOthersRenewed(change: Change, asNew: Change | undefined): Change {
  const whole = asNew && opened(asNew);
  if (change.kind === 'list') {
    // A converter may have put back elements that it does not show, and then the indexes mean nothing.
    const items = whole?.kind === 'list' && whole.items.length === change.items.length ? whole.items : [];
    for (const [index, item] of change.items.entries())
      item.change &&= withOthersRenewed(item.change, items[index]?.change);
  }
  if (change.kind !== 'object') return change;
  const fresh = whole?.kind === 'object' ? whole : undefined;
  if (!change.isOther) {
    for (const [name, inner] of change.fields)
      change.fields.set(name, withOthersRenewed(inner, fresh?.fields.get(name)));
    return change;
  }
  if (!fresh)
    throw refusal('names another object, which this version cannot do here. Use a newer version', change.at);
  // The client may have changed a field through its alias, which loses to the field itself in a new value.
  for (const [name, own] of change.fields) if (own.kind === 'set') fresh.fields.set(name, own);
  return { ...fresh, isNew: true, implied: undefined };
}
