import type { Edit } from '../edits/edit.js';
import { blame, BackcastError, Mistake } from '../errors.js';
import type { Shape } from '../schema/shape.js';
import { attempt, remember } from '../values.js';
import type { ListedVersion } from '../versions/version-list.js';
import { keysOf, NothingThere, PathFinder } from './path.js';
import { carrying } from './verbs/restore.js';
import type { Selection, Verb } from './verbs/verb.js';

/** How a model looks in `version` and every older one. */
export interface Step {
  readonly model: string;
  readonly version: ListedVersion;
  readonly verbs: readonly Verb[];
  readonly parse: (schema: unknown) => Shape;
  /** It comes from `always`. Its version is the newest, and it runs before that version's own step. */
  readonly isAlways?: boolean;
  /** It runs on a refinement of its model. */
  readonly isRefined?: boolean;
  readonly selection?: Selection;
}

interface Call {
  readonly verb: Verb;
  readonly step: Step;
}

/** A shape, with the edits that lead to it from the newest. Versions between two steps share one. */
export class Stage {
  private readonly following = new Map<Step, Stage>();

  constructor(
    readonly shape: Shape,
    readonly edits: readonly Edit[] = [],
    private readonly newest: Shape = shape,
    private readonly calls: readonly Call[] = [],
  ) {}

  after(step: Step): Stage {
    return remember(this.following, step, () => {
      const run = (stage: Stage, verb: Verb): Stage =>
        stage.restoring({ verb, step }) ?? stage.with({ verb, step });
      const stage = step.verbs.reduce(run, this);
      return step.verbs.flatMap((verb) => verb.tidying ?? []).reduce(run, stage);
    });
  }

  private with(call: Call): Stage {
    const edit = applyVerb(call, this.shape);
    return new Stage(edit?.older ?? this.shape, edit ? [...this.edits, edit] : this.edits, this.newest, [
      ...this.calls,
      call,
    ]);
  }

  /** Runs the newer steps again with the field kept, for each `without` of that name until one leads to the path. */
  private restoring(call: Call): Stage | undefined {
    const name =
      call.verb.restores === undefined ? undefined : attempt(() => keysOf(call.verb.restores!).at(-1));
    for (const hiding of name === undefined ? [] : this.calls.toReversed()) {
      const { verb, step } = hiding;
      if (step === call.step || verb.hides === undefined || keysOf(verb.hides).at(-1) !== name) continue;
      const calls = this.calls.map((each) => (each === hiding ? { step, verb: carrying(verb) } : each));
      const carried = calls.reduce<Stage>((stage, each) => stage.with(each), new Stage(this.newest));
      const restored = carried.with({ ...call, step: { ...call.step, isRefined: true } });
      if (restored.edits.length > carried.edits.length) return restored;
    }
    return undefined;
  }
}

function applyVerb({ verb, step }: Call, shape: Shape): Edit | undefined {
  const { model, version, parse, isAlways, isRefined = false, selection } = step;
  const where = `${model}, ${isAlways ? 'always' : `version ${version.label}`}: ${verb.call}`;
  const newer = version.list.all[version.index + 1];
  const paths = new PathFinder(newer ? `Version ${newer.label}` : 'The model');
  try {
    return verb.apply(shape, {
      paths,
      where,
      model,
      isRefined,
      selection,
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

  /** @param closing Gives the step that ends every version, from the shape that the others have left. */
  constructor(
    shape: Shape,
    readonly steps: readonly Step[],
    readonly closing?: (shape: Shape) => Step,
  ) {
    this.newest = new Stage(shape);
  }

  at(version: ListedVersion): Stage {
    if (this.steps.length === 0 && !this.closing) return this.newest;
    return remember(this.stages, version, () => {
      const stage = this.steps
        .filter((step) => step.version.index >= version.index)
        .reduce((last, step) => last.after(step), this.newest);
      return this.closing ? stage.after(this.closing(stage.shape)) : stage;
    });
  }
}
