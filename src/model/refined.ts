import { annotate, type Definition } from '../schema/shape.js';
import { Chain, type Step } from './chain.js';

interface Chains {
  chain(definition: Definition): Chain;
  originalOf(definition: Definition): Definition | undefined;
}

/** A definition's own steps, with those of the models that it refines or stands for. */
export function refinedChain(
  definition: Definition,
  catalog: Chains,
  ownSteps: (owner: Definition) => readonly Step[],
): Chain {
  // A refinement keeps the steps of each model in it.
  const owners = [
    definition,
    ...definition.parts.flatMap((part) => (part.kind === 'ref' ? part.target : [])),
  ];
  const derived = owners.filter((owner) => catalog.originalOf(owner)).map((owner) => catalog.chain(owner));
  const steps = owners.flatMap((owner) =>
    (catalog.originalOf(owner) ? catalog.chain(owner).steps : ownSteps(owner)).map((step) => ({
      ...step,
      isRefined: owner !== definition,
    })),
  );
  const { shape } = definition;
  if (shape.kind !== 'ref' || shape.target.kind === 'model')
    return new Chain(shape, steps, derived[0]?.closing);
  const inner = catalog.chain(shape.target);
  const inherited = inner.steps.filter((step) => !steps.some(({ verbs }) => verbs === step.verbs));
  // Where own steps run first, an inherited verb that finds nothing has lost its field to one of them.
  const strict = inherited.map((step) => ({
    ...step,
    isRefined: steps.every(({ isRefined }) => isRefined),
  }));
  return new Chain(annotate(inner.newest.shape, shape.keywords), [...steps, ...strict], inner.closing);
}
