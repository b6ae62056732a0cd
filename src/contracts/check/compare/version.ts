import type { Side } from '../../../schema/shape.js';
import { canonical, remember, sameValue } from '../../../values.js';
import { plainChange, type VersionChange } from '../change.js';
import { SchemaComparison } from './schemas.js';
import { showField, type SchemaChange, type SidedChange } from './schema-change.js';
import { SIDES, type Contract, type Locked } from '../lock/lock.js';
import { SchemaReader } from '../lock/schema-reader.js';
import { routeChanges, type SchemaPair } from './routes.js';

const OUTSIDE_MODELS =
  'No step reaches a schema that is no model. Keep the route as it was with until, and declare the new one with since.';
const LEFT_OUT =
  'Let the omit or pick have the field again. To end it, hide it there with always, and restore it for the published versions.';

export interface ModelChanges {
  readonly lockedName: string;
  /** The sides on which clients meet the model. */
  sides: Side[];
  readonly changes: SidedChange[];
  /** The changes that come from another model through `allOf`. They are reported under that model. */
  readonly inherited: SidedChange[];
}

/** How one locked version differs from a version of today's API. */
export class VersionComparison {
  readonly changes: VersionChange[] = [];
  /** By today's name, each model that clients meet. */
  readonly models = new Map<string, ModelChanges>();

  /**
   * @param unrouted The locked models that no route carries. They count as responses.
   * @param originalOf Gives the model that an `omit`, `pick` or `partial` was made of.
   */
  constructor(
    readonly was: Contract,
    readonly now: Contract,
    unrouted: readonly string[],
    private readonly originalOf: (model: string) => string | undefined,
  ) {
    const routes = routeChanges(
      was,
      now,
      (pair) => this.compare(pair).changes.filter(({ breaks }) => breaks).length,
    );
    this.changes.push(...routes.changes);
    for (const side of SIDES) {
      const kept = side === 'response' ? unrouted.filter((name) => now.models.has(name)) : [];
      const models = new Map(kept.map((name) => [name, name]));
      for (const pair of routes.pairs.filter((each) => each.side === side)) {
        const comparison = this.compare(pair);
        for (const change of comparison.changes) this.report(change, side, { route: pair.route });
        for (const [name, lockedName] of comparison.models) models.set(name, lockedName);
      }
      this.compareModels(models, side);
    }
    this.compareModelLists(unrouted);
  }

  get isBroken(): boolean {
    return this.changes.some(({ breaks }) => breaks);
  }

  breaksModel(model: string): boolean {
    return !!this.models.get(model)?.changes.some(({ breaks }) => breaks);
  }

  private compare({ was, now, side }: Pick<SchemaPair, 'was' | 'now' | 'side'>): SchemaComparison {
    const comparison = new SchemaComparison(this.was, this.now, side);
    comparison.compare(was, now, { path: [] });
    return comparison;
  }

  private report(change: SchemaChange, side: Side, owner: Pick<VersionChange, 'model' | 'route'>): void {
    const { kind, breaks, detail, path, remedy } = change;
    const field = showField(path);
    this.changes.push({
      kind,
      ...owner,
      ...(field !== undefined && { field }),
      ...(breaks && owner.route !== undefined && { remedy: OUTSIDE_MODELS }),
      ...(remedy && { remedy }),
      breaks,
      version: this.was.label,
      side,
      detail: field === undefined ? `the value ${detail}` : detail,
    });
  }

  private compareModels(models: Map<string, string>, side: Side): void {
    const all = new Map<string, SchemaChange[]>();
    const schemaOf = (contract: Contract, name: string): Locked => contract.schema(name, side) ?? false;
    for (const [name, lockedName] of models) {
      const comparison = this.compare({
        was: schemaOf(this.was, lockedName),
        now: schemaOf(this.now, name),
        side,
      });
      all.set(
        name,
        comparison.changes.map((change) =>
          this.isLeftOut(name, change, side) ? { ...change, remedy: LEFT_OUT } : change,
        ),
      );
      for (const [inner, locked] of comparison.models) if (!models.has(inner)) models.set(inner, locked);
    }

    // A change that a refinement inherits from its model is reported and mended in that model.
    const isInherited = ({ kind, path, bases = [] }: SchemaChange): boolean =>
      bases.some(([base, depth]) =>
        all.get(base)?.some((other) => other.kind === kind && sameValue(other.path, path.slice(depth))),
      );
    for (const [model, changes] of all) {
      const entry = remember(this.models, model, (): ModelChanges => ({
        lockedName: models.get(model)!,
        sides: [],
        changes: [],
        inherited: [],
      }));
      entry.sides.push(side);
      for (const change of changes) {
        if (isInherited(change)) entry.inherited.push({ ...change, side });
        else {
          this.report(change, side, { model });
          entry.changes.push({ ...change, side });
        }
      }
    }
  }

  /** Whether an `omit` or a `pick` has lost a field that its original still has. No verb brings that back. */
  private isLeftOut(model: string, { kind, path }: SchemaChange, side: Side): boolean {
    const has = (name: string | undefined): boolean =>
      name !== undefined && new SchemaReader(this.now, side).at([{ $ref: name }], path).length > 0;
    return (kind === 'removed' || kind === 'renamed') && has(this.originalOf(model)) && !has(model);
  }

  private compareModelLists(unrouted: readonly string[]): void {
    const { was, now } = this;
    const reportModel = (model: string, kind: VersionChange['kind'], detail: string, remedy?: string): void =>
      void this.changes.push(plainChange(kind, detail, remedy, { model, version: was.label }));
    const came = [...now.models.keys()].filter((name) => !was.models.has(name));
    const renamed = new Set<string>();
    const textOf = (contract: Contract, name: string, side: Side): string => {
      const text = canonical(contract.schema(name, side));
      // Format 1 has every Zod object as closed.
      return was.lock.lockFormat > 1 ? text : text.replaceAll('"additionalProperties":false,', '');
    };

    for (const name of was.models.keys()) {
      if (now.models.has(name)) {
        const isUnreported = this.models.get(name)?.changes.length === 0;
        if (isUnreported && SIDES.some((side) => textOf(was, name, side) !== textOf(now, name, side)))
          reportModel(name, 'changed', 'the schema changed in a way that breaks no client');
        continue;
      }
      const isTwin = (other: string): boolean =>
        textOf(now, other, 'response').replaceAll(JSON.stringify(other), JSON.stringify(name)) ===
        textOf(was, name, 'response');
      const newName = came.find((other) => this.models.get(other)?.lockedName === name) ?? came.find(isTwin);
      if (newName !== undefined) {
        renamed.add(newName);
        reportModel(name, 'changed', `the model is now named ${newName}`);
      } else if (!unrouted.includes(name)) reportModel(name, 'changed', 'the model is no longer listed');
      else
        reportModel(name, 'model-removed', 'the model was removed', "List it in createApi's models again.");
    }
    for (const name of came) if (!renamed.has(name)) reportModel(name, 'added', 'the model was added');
  }
}
