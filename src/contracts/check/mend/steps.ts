import { type Keys } from '../../keys.js';
import { keysOf, type FieldPath } from '../../../model/path.js';
import type { Side } from '../../../schema/shape.js';
import { remember, sameValue } from '../../../values.js';
import type { SidedChange } from '../compare/schema-change.js';
import type { ModelChanges, VersionComparison } from '../compare/version.js';
import type { LiveModels } from '../live-models.js';
import type { Contract } from '../lock/lock.js';
import { isCarried, propertiesOf, SchemaReader, type Option } from '../lock/schema-reader.js';
import { literal, schemaCode } from './code.js';
import { Mender } from './mender.js';
import { ModelSchema } from './model-schema.js';

/**
 * The step that gives a model its locked shape again. A value that only you can know is marked `TODO`.
 *
 * @example
 * { model: 'Person', version: '2', isNew: true, code: ".version('2', (v) => v.rename('mail', 'email'))" }
 */
export interface MendingStep {
  readonly model: string;
  readonly version: string;
  /** False if the model has a step for the version already. The verbs then go at its end. */
  readonly isNew: boolean;
  readonly code: string;
}

const schemaOf = (contract: Contract, name: string, side: Side): ModelSchema =>
  new ModelSchema(new SchemaReader(contract, side), name);

/** The models that clients send inside a list whose elements have no `id`. */
function inKeylessLists(contract: Contract): Set<string> {
  const reader = new SchemaReader(contract, 'request');
  const elements = contract
    .nodesFrom(contract.roots('request'), 'request')
    .flatMap(({ items }) => (items ? [items] : []));
  const isKeyless = ({ node }: Option): boolean => !['id', '_id'].some((key) => propertiesOf(node).has(key));
  return contract.reachedFrom(
    elements.filter((element) => reader.options(element).some(isKeyless)),
    'request',
  );
}

/** Mends the models of one version. */
class VersionMender {
  /** By the model whose step must mend them, the breaks. */
  readonly breaks = new Map<string, ModelChanges>();
  private keyless?: Set<string>;

  constructor(
    readonly version: VersionComparison,
    private readonly live: LiveModels,
  ) {
    for (const [model, { sides, changes }] of version.models) {
      for (const change of changes.filter(({ breaks, remedy }) => breaks && !remedy))
        this.add(this.ownerOf(model, change), sides, change);
    }
    // A `convert` on a model drops the fields that a refinement of it adds, so the refinement is then mended too.
    for (const [model, { sides, inherited }] of version.models) {
      for (const change of inherited.filter(({ breaks }) => breaks)) {
        if (
          change.bases!.some(
            ([base, depth]) => depth > 0 && this.breaks.has(base) && this.mender(base).convertsWhole,
          )
        )
          this.add(model, sides, change);
      }
    }
  }

  mender(model: string): Mender {
    const { was: locked, now: current } = this.version;
    const { lockedName, sides, changes } = this.breaks.get(model)!;
    const both = (side: Side): { was: ModelSchema; now: ModelSchema } => ({
      was: schemaOf(locked, lockedName, side),
      now: schemaOf(current, model, side),
    });
    const { was, now } = both(sides.includes('response') ? 'response' : 'request');
    // Format 1 has every Zod response as closed. Printing that would refuse bodies that were taken.
    const isClosed =
      locked.lock.lockFormat > 1 ||
      sides.length === 1 ||
      locked.models.get(lockedName)?.request === undefined;
    // An older schema inherits a mark that today's has gained, unless it says false.
    const gainedMarks = new Map(
      changes.flatMap(({ path, side, was: before, now: after }) =>
        before && after && isCarried(before, side) && !isCarried(after, side)
          ? [[path.at(-1)!, side === 'request' ? 'readOnly' : 'writeOnly'] as const]
          : [],
      ),
    );
    return new Mender(
      {
        was,
        now,
        body: sides.includes('request') ? both('request') : undefined,
        isInKeylessList: (this.keyless ??= inKeylessLists(current)).has(model),
        isHidden: (path) => this.isHidden(model, path),
        schemaCode: (schema) => schemaCode(schema, was.reader, now.reader, isClosed, gainedMarks),
      },
      changes,
    );
  }

  private add(model: string, sides: readonly Side[], change: SidedChange): void {
    const own = this.version.models.get(model);
    const entry = remember(this.breaks, model, () => ({
      lockedName: own?.lockedName ?? model,
      sides: [],
      changes: [],
      inherited: [],
    }));
    entry.sides = [...new Set([...entry.sides, ...sides, ...(own?.sides ?? [])])];
    entry.changes.push(change);
  }

  /** A model made by `omit`, `pick` or `partial` follows its original's steps, so a change that both have is mended there. */
  private ownerOf(model: string, change: SidedChange): string {
    const original = this.live.originalOf(model);
    const isAlike = (contract: Contract): boolean =>
      [change.path, change.newPath ?? change.path].every((path) => {
        const [own, theirs] = [model, original!].map((name) => schemaOf(contract, name, change.side));
        return (
          contract.isModel(original!) &&
          own!.reader.describe({ anyOf: own!.at(path) }) === own!.reader.describe({ anyOf: theirs!.at(path) })
        );
      });
    return original !== undefined && isAlike(this.version.was) && isAlike(this.version.now)
      ? this.ownerOf(original, change)
      : model;
  }

  private isHidden(model: string, path: Keys): boolean {
    const { versions } = this.live;
    const newer = this.live
      .steps(model)
      .filter(
        ({ version, isAlways }) =>
          isAlways || versions.indexOf(version) > versions.indexOf(this.version.now.label),
      );
    return newer.some(({ verbs }) =>
      verbs.some(({ method, args }) => method === 'without' && sameValue(keysOf(args[0] as FieldPath), path)),
    );
  }
}

function stepCode(version: string, verbs: readonly string[]): string {
  const chain =
    verbs.length === 1 ? ` v.${verbs[0]}` : `\n  v${verbs.map((verb) => `\n    .${verb}`).join('')},\n`;
  return `.version(${literal(version)}, (v) =>${chain})`;
}

/** For each broken model, the step for its newest broken version. `versions` is oldest first. */
export function mendingSteps(versions: readonly VersionComparison[], live: LiveModels): MendingStep[] {
  const menders = versions.map((version) => new VersionMender(version, live));
  const newest = new Map(
    menders.flatMap((mender) => [...mender.breaks.keys()].map((model) => [model, mender] as const)),
  );
  return [...newest].map(([model, mender]) => {
    const version = mender.version.now.label;
    const isNew = !live.steps(model).some((step) => !step.isAlways && step.version === version);
    return { model, version, isNew, code: stepCode(version, mender.mender(model).verbs()) };
  });
}
