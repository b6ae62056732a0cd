// All that the changelog reads of a model's steps. The rest it learns by comparing shapes.
import { type Keys } from '../keys.js';
import type { Chain } from '../../model/chain.js';
import type { Converter, Edit } from '../../edits/edit.js';
import { EACH } from '../../model/path.js';
import type { Verb } from '../../model/verbs/verb.js';
import { canonical } from '../../values.js';
import type { ListedVersion } from '../../versions/version-list.js';

/** Where fields of the newer version go in the older one. `to` is empty if they go nowhere. */
export interface Move {
  readonly from: readonly Keys[];
  readonly to: readonly Keys[];
  /** Changes the value of one field. */
  readonly convert?: Converter;
  /** The values that `convert` is declared to change, as the text of an object's keys. */
  readonly mapped?: readonly string[];
  /** Makes the older fields out of the newer ones, so that none of them stands for just one other. */
  readonly replaces?: true;
}

/** An edit needs a case here only if it takes a field away from its place, or changes its value. */
function movesOf(edit: Edit, at: Keys, chain: Chain): Move[] {
  const each = (names: Keys): Keys[] => names.map((name) => [...at, name]);
  switch (edit.kind) {
    case 'field':
      return movesOf(edit.inner, [...at, edit.name], chain);
    case 'items':
      return movesOf(edit.inner, [...at, EACH], chain);
    case 'branches': {
      const moves = edit.inners.flatMap((inner) => (inner ? movesOf(inner, at, chain) : []));
      return [...new Map(moves.map((move) => [idOf(move), move])).values()];
    }
    case 'drop':
      return [{ from: each([edit.name]), to: [] }];
    case 'move':
      return [{ from: [[...at, ...edit.from]], to: [[...at, ...edit.to]] }];
    case 'replace':
      return [{ from: each(edit.newerNames), to: each(edit.olderNames), replaces: true }];
    case 'map':
      return [
        {
          from: [at],
          to: [at],
          convert: edit.conversion.down,
          mapped: mappedBy(chain, edit.conversion.where),
        },
      ];
    default:
      return [];
  }
}

const argumentsOf = (verbs: readonly Verb[], method: string): (readonly unknown[])[] =>
  verbs.flatMap(({ declared }) => (declared?.method === method ? [declared.args] : []));

function mappedBy({ steps }: Chain, where: string): string[] {
  const verbs = steps.flatMap((step) => step.verbs.filter(({ call }) => where.endsWith(call)));
  return argumentsOf(verbs, 'mapValues').flatMap(([, mapping]) => Object.keys(mapping as object));
}

const idOf = ({ from, to }: Move): string => canonical([from, to]);

/** The moves that the older version makes and the newer one does not, in the order in which they run. */
export function movesBetween(chain: Chain, older: ListedVersion, newer: ListedVersion): Move[] {
  const movesIn = (version: ListedVersion): Move[] =>
    chain.at(version).edits.flatMap((edit) => movesOf(edit, [], chain));
  const moves = movesIn(older);
  for (const shared of movesIn(newer).map(idOf)) {
    const index = moves.findIndex((move) => idOf(move) === shared);
    if (index >= 0) moves.splice(index, 1);
  }
  return moves;
}

/** What the model's own step for a version says with `describe`. */
export function notesOf(chain: Chain, model: string, version: ListedVersion): string[] {
  return chain.steps
    .filter((step) => step.model === model && step.version === version)
    .flatMap(({ verbs }) => argumentsOf(verbs, 'describe'))
    .map(([text]) => String(text));
}
