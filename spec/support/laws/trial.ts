import { isDeepStrictEqual } from 'node:util';
import type { Dice } from '../oracle/dice.js';
import { deepFreeze, setAt } from '../oracle/plain.js';
import type { App } from './app.js';
import { patchOf, randomEdit, withoutAliases, withoutReadOnly } from './edits.js';
import { damage, misread, Reading, wrongChanges } from './oracle.js';
import { leavesOf, placeOf } from './places.js';
import type { Type } from './types.js';
import { Values } from './values.js';

export interface Outcome {
  /** What the client did. */
  edit: string;
  isRefused: boolean;
  faults: string[];
  /** The request, and the values before and after it. */
  report: string;
}

export const NO_EDIT = 'changes nothing';

/** Stores a random value, and has a client write it back: once as it is, and then with each of some edits. */
export async function* trials(app: App, type: Type, dice: Dice, edits: number): AsyncGenerator<Outcome> {
  const values = new Values(dice);
  const stored = deepFreeze(values.stored(type, dice.oneIn(3)));
  const state = values.saved(type, stored);
  const before = await Reading.of(state, type, app, values);
  const seen = before.seen.value;

  for (let count = 0; count <= edits; count++) {
    const edit = count > 0 ? randomEdit(before.seen, values, dice) : undefined;
    const method = dice.pick(['PUT', 'PUT', 'PATCH']);
    const edited = placeOf(type, edit ? setAt(seen, edit.path, edit.value) : seen, 'oldest');
    const body = edit?.name === 'removes a field' ? placeOf(type, withoutAliases(edited), 'oldest') : edited;
    // A patch that names another entity must say all of it.
    const isRekeyed = edit?.name === 'changes a key' && edit.path.length > 1;
    const patch = edit
      ? patchOf(
          seen,
          body.value,
          isRekeyed ? edit.path.slice(0, -1) : edit.path,
          isRekeyed || edit.removed.length > 0,
        )
      : {};
    const sent =
      method === 'PATCH' ? patch : !isRekeyed && dice.oneIn(3) ? withoutReadOnly(body) : body.value;
    const { status, updated, changes, problem } = await app.write(method, sent, stored);
    const saved = values.saved(type, updated);

    const judge = async (): Promise<string[]> => {
      if (status === 422) return [];
      if (status !== 204) return [`status ${status}`];
      const misstated = wrongChanges(stored, updated, changes);
      if (misstated.length > 0) return misstated;
      if (!edit) return isDeepStrictEqual(saved, state) ? [] : ['law 1: the stored value changed'];
      // A patch that restates a null removes it.
      const nulls =
        method === 'PATCH'
          ? leavesOf(placeOf(type, patch, 'oldest')).filter(({ value }) => value === null)
          : [];
      const meant = { ...edit, changed: [...edit.changed, ...nulls.map(({ path }) => path)] };
      const after = await Reading.of(saved, type, app, values);
      return [...misread(body, after.seen, edit, method), ...damage(before, after, body, meant)];
    };
    const shown = { stored: state, read: seen, [method]: sent, result: saved ?? problem };
    yield {
      edit: edit?.name ?? NO_EDIT,
      isRefused: status === 422,
      faults: await judge().catch((error) => [`the result cannot be read: ${error}`]),
      report: Object.entries(shown)
        .map(([name, value]) => `${name}: ${typeof value === 'string' ? value : JSON.stringify(value)}`)
        .concat(`The client ${edit?.name ?? NO_EDIT} at /${edit?.path.join('/') ?? ''}.`)
        .join('\n'),
    };
  }
}
