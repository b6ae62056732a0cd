// Models made by `omit`, `pick` and `partial`. The original's steps run on all its fields, with those that are
// left out marked. The mark follows each field through the verbs, and a last step drops whatever has it.
import { Mistake } from '../errors.js';
import {
  annotate,
  fieldsOf,
  OMITTED,
  restOf,
  WAS_REQUIRED,
  type Keywords,
  type Shape,
} from '../schema/shape.js';
import { alternativesOf, namesOf, open, resolve } from '../schema/walk.js';
import type { ListedVersion } from '../versions/version-list.js';
import { Chain, type Step } from './chain.js';
import type { Derivation } from './model.js';
import { changed, omittedIn } from './reshape.js';
import type { Selection, Verb } from './verbs/verb.js';
import { without, withoutIfEmptied } from './verbs/without.js';

function selectionOf({ method, names }: Derivation, outer?: Selection): Selection {
  return {
    isPartial: method === 'partial' || !!outer?.isPartial,
    isClosed: method === 'pick' || !!outer?.isClosed,
    omits: (name) =>
      !!outer?.omits(name) || (method !== 'partial' && names.includes(name) === (method === 'omit')),
  };
}

export function derivedShape(original: Chain, derivation: Derivation): Shape {
  const { shape } = original.newest;
  const added = original.steps.flatMap(({ verbs }) =>
    verbs.flatMap(({ declared }) =>
      declared && /^(had|lookUp)$/.test(declared.method) ? [String(declared.args[0])] : [],
    ),
  );
  const known = new Set([...namesOf(shape), ...added]);
  const stray = derivation.names.find((name) => !known.has(name));
  if (stray !== undefined)
    throw new Mistake(
      `${derivation.method} names '${stray}', which is no field. ${derivation.original.name} has ${[...known].join(', ')}.`,
    );
  if (!alternativesOf(shape).some(({ fields }) => fields))
    throw new Mistake(`${derivation.method} needs a model that is an object.`);
  return select(resolve(shape), selectionOf(derivation));
}

function select(given: Shape, selection: Selection): Shape {
  const shape = open(given);
  if (shape.kind === 'ref')
    throw new Mistake(
      `its original is a union of models. Call omit, pick or partial on ${shape.target.name} itself.`,
    );
  if (shape.kind === 'union')
    return {
      ...shape,
      exclusive: false,
      branches: shape.branches.map((branch) => select(branch, selection)),
    };
  if (!shape.fields) return shape;
  const marksOf = (name: string): Keywords =>
    selection.omits(name)
      ? { [OMITTED]: true }
      : selection.isPartial && shape.required?.has(name)
        ? { [WAS_REQUIRED]: true }
        : {};
  const fields = [...fieldsOf(shape)].map(([name, field]) => [name, annotate(field, marksOf(name))] as const);
  const required = [...(shape.required ?? [])].filter(
    (name) => !selection.isPartial && !selection.omits(name),
  );
  // A pick has only what it names, even if its original is open.
  const closing = selection.isClosed && { rest: restOf(shape) ? undefined : shape.rest, patterns: undefined };
  return changed(shape, { fields: new Map(fields), required: new Set(required), ...closing });
}

export function derivedChain(
  name: string,
  shape: Shape,
  original: Chain,
  derivation: Derivation,
  own: readonly Step[],
  newest: ListedVersion,
): Chain {
  const inherited = original.steps.map((step) => ({
    ...step,
    selection: selectionOf(derivation, step.selection),
  }));
  const rank = ({ version, isAlways }: Step): number => version.index + (isAlways ? 1 : 0);
  const steps = [...inherited, ...own].sort((left, right) => rank(right) - rank(left));
  return new Chain(shape, steps, (last) => ({
    model: name,
    version: newest,
    verbs: dropping(last),
    isRefined: true,
    parse: () => last,
  }));
}

/** Drops each field that is left out, and then the objects that held nothing else. */
function dropping(shape: Shape): Verb[] {
  return omittedIn(shape).flatMap((path) => [
    without(path),
    ...path.slice(1).map((_, index) => withoutIfEmptied(path.slice(0, -1 - index))),
  ]);
}
