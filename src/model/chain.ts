import { blame, BackcastError, Mistake } from '../errors.js';
import type { Shape } from '../schema/shape.js';
import { remember } from '../values.js';
import type { ListedVersion } from '../versions/version-list.js';
import type { Edit } from '../edits/edit.js';
import { NothingThere, PathFinder } from './path.js';
import type { Verb } from './verbs/verb.js';

/** How a model looks in `version` and every older one. */
export interface Step {
  readonly model: string;
  readonly version: ListedVersion;
  readonly verbs: readonly Verb[];
  readonly parse: (schema: unknown) => Shape;
  /** It runs on a refinement of its model. */
  readonly isRefined?: boolean;
}

/** A shape, with the edits that lead to it from the newest. Versions between two steps share one. */
export class Stage {
  private readonly following = new Map<Step, Stage>();

  constructor(
    readonly shape: Shape,
    readonly edits: readonly Edit[] = [],
  ) {}

  after(step: Step): Stage {
    return remember(this.following, step, () => {
      const edits = [...this.edits];
      let shape = this.shape;
      const run = (verb: Verb): void => {
        const edit = applyVerb(verb, shape, step);
        if (edit) edits.push(edit);
        shape = edit?.older ?? shape;
      };
      step.verbs.forEach(run);
      step.verbs.flatMap((verb) => verb.tidying ?? []).forEach(run);
      return new Stage(shape, edits);
    });
  }
}

function applyVerb(
  verb: Verb,
  shape: Shape,
  { model, version, parse, isRefined = false }: Step,
): Edit | undefined {
  const where = `${model}, version ${version.label}: ${verb.call}`;
  const newer = version.list.all[version.index + 1];
  const paths = new PathFinder(newer ? `Version ${newer.label}` : 'The model');
  try {
    return verb.apply(shape, {
      paths,
      where,
      isRefined,
      parse: (schema) => blame('InvalidSchema', where, () => parse(schema)),
    });
  } catch (error) {
    // A refinement may rule out the very branch or value that the verb is about.
    if (isRefined && error instanceof NothingThere) return undefined;
    throw error instanceof Mistake ? new BackcastError('InvalidStep', `${where} ${error.message}`) : error;
  }
}

/** A definition's newest shape and its steps. */
export class Chain {
  readonly newest: Stage;
  private readonly stages = new Map<ListedVersion, Stage>();

  constructor(
    shape: Shape,
    readonly steps: readonly Step[],
  ) {
    this.newest = new Stage(shape);
  }

  at(version: ListedVersion): Stage {
    if (this.steps.length === 0) return this.newest;
    return remember(this.stages, version, () =>
      this.steps
        .filter((step) => step.version.index >= version.index)
        .reduce((stage, step) => stage.after(step), this.newest),
    );
  }
}
