import { BackcastError, invalidBody } from '../errors.js';
import type { Context } from '../model/types/model.js';
import { writabilityOf, type Writability } from '../model/writability.js';
import { refTo, type Definition } from '../schema/shape.js';
import type { Issue } from '../schema/standard.js';
import { forValidation, type Excuse, type Validator } from '../schema/validator.js';
import { isList, lazy, pointerOf, type Fields } from '../values.js';
import type { Compiler, Slot } from '../compile/compiler.js';
import { requestError, responseError } from '../compile/fault.js';
import { plain } from '../compile/runtime.js';
import { clientPath } from './client-path.js';
import { findLeaves, isPlainJson } from './inspect.js';
import { Libraries } from './libraries.js';
import { mergePatch, type Cleared } from './merge-patch.js';
import type { Origin } from './origin.js';
import { TOO_LARGE } from './reconcile.js';
import { Stored } from './stored.js';
import { Update } from './update.js';

/** A client's value in wire form. */
export interface Received {
  readonly value: unknown;
  /** It may hold bigints, which stand for integers that no number can hold. */
  readonly isIrregular: boolean;
  readonly origin?: Origin;
}

const EVERY_FORMAT: Excuse = () => true;
const isBigint = (leaf: unknown): boolean => typeof leaf === 'bigint';

/** Validates the values of one model in one version, and brings them to the newest shape. */
export class Upgrader {
  readonly writability: Writability;
  readonly subject: string;
  private readonly up: Slot<'up'>;
  private readonly forCreate: Validator;
  private readonly forUpdate: Validator;
  private readonly forNewest: Validator;

  constructor(
    private readonly compiler: Compiler,
    private readonly definition: Definition,
    private readonly maxDepth: number,
  ) {
    const { catalog, version } = compiler;
    this.writability = writabilityOf(definition, version, catalog);
    this.subject = `${definition.name}, version ${version.label}`;
    this.up = compiler.slot(definition, 'up');
    this.forCreate = catalog.validator(definition, version);
    this.forUpdate = catalog.validator(definition, version, 'writeOnlyOptional');
    this.forNewest = catalog.validator(definition, undefined, 'allowsUndeclared');
  }

  receive(value: unknown): Received {
    return isPlainJson(value, this.maxDepth)
      ? { value, isIrregular: false }
      : { value: this.guard(() => plain(value)), isIrregular: true };
  }

  /** The newest shape of a value for which nothing is stored. */
  create(received: Received, context: Context): unknown {
    if (this.writability.gap) throw new BackcastError('InvalidStep', this.writability.gap);
    this.validate(this.forCreate, received);
    if (received.isIrregular)
      this.refuse(findLeaves(received.value, isBigint).map(({ path }) => ({ path, detail: TOO_LARGE })));
    return this.finish(
      this.guard(() => this.up.run(received.value, context)),
      undefined,
      () => new Stored(this.compiler, context),
    );
  }

  /** Whether some stored value could make up for what `create` refuses. */
  couldReplace({ value, isIrregular }: Received): boolean {
    return this.forUpdate.passes(isIrregular ? forValidation(value) : value, EVERY_FORMAT);
  }

  replace(received: Received, current: unknown, context: Context, cleared?: Cleared): unknown {
    if (current === undefined || current === null) return this.create(received, context);
    // It has no fields, so all that is stored would be lost in silence.
    if (typeof (current as Partial<PromiseLike<unknown>>).then === 'function')
      throw new BackcastError('InvalidResponse', `The stored ${this.subject} is a promise. Await it.`);
    // What we sent, a client may send back, even if it breaks its `format`.
    const sent = lazy(
      () =>
        new Set(
          findLeaves(this.send(current, context), (leaf) => typeof leaf === 'string').map(({ leaf }) => leaf),
        ),
    );
    this.validate(this.forUpdate, received, (text) => sent().has(text));

    const stored = new Stored(this.compiler, context);
    const updated = this.guard(() =>
      new Update(stored, cleared, received.origin).model(this.definition, {
        stored: current,
        incoming: received.value,
        path: [],
      }),
    );
    if (updated !== current) return this.finish(updated, current, () => stored);
    // The caller may change the result, and must not change what is stored by doing so.
    const shape = this.compiler.catalog.chain(this.definition).newest.shape;
    return isList(current)
      ? [...current]
      : stored.record(current)
        ? stored.copy(current, shape.kind === 'value' ? shape : undefined)
        : current;
  }

  patch(patch: Received, current: unknown, context: Context): unknown {
    const cleared: Cleared = new WeakMap();
    const value = mergePatch(
      current === undefined || current === null ? undefined : this.send(current, context),
      patch.value,
      cleared,
    );
    return this.replace({ value, isIrregular: !isPlainJson(value, Infinity) }, current, context, cleared);
  }

  /** The top-level fields that differ, with a removed one as null. */
  changes(current: unknown, updated: unknown): Fields {
    const stored = new Stored(this.compiler, undefined);
    const [before, after] = [stored.copy(current), stored.copy(updated)];
    const names = Object.keys({ ...before, ...after }).filter((name) => before[name] !== after[name]);
    return Object.fromEntries(names.map((name) => [name, after[name] ?? null]));
  }

  private send(current: unknown, context: Context): unknown {
    try {
      return this.compiler.slot(this.definition, 'value').run(current, context);
    } catch (error) {
      throw responseError(error, `The stored ${this.subject}`);
    }
  }

  private validate(validator: Validator, { value, isIrregular }: Received, excuse?: Excuse): void {
    this.refuse(validator.issues(isIrregular ? forValidation(value) : value, excuse));
  }

  private refuse(issues: readonly Issue[]): void {
    if (issues.length > 0)
      throw invalidBody(
        this.subject,
        issues.map(({ path, detail }) => ({ pointer: pointerOf(path), detail })),
      );
  }

  private refuseInNewest(issues: readonly Issue[]): void {
    this.refuse(
      issues.map(({ path, detail }) => {
        const own = clientPath(this.compiler, this.definition, path);
        const verb = detail === 'is required' ? 'lacks' : 'gives';
        return { path: own, detail: own.join() === path.join() ? detail : `${verb} a value that ${detail}` };
      }),
    );
  }

  private guard(action: () => unknown): unknown {
    try {
      return action();
    } catch (error) {
      throw requestError(error, this.subject);
    }
  }

  private finish(newest: unknown, current: unknown, stored: () => Stored): unknown {
    if (this.writability.loosened && !this.forNewest.passes(newest, EVERY_FORMAT))
      this.checkNewest(newest, current);
    if (!this.writability.usesLibrary) return newest;
    const libraries = new Libraries(stored());
    const result = libraries.apply(refTo(this.definition), newest, current, []);
    this.refuseInNewest(libraries.issues);
    return result;
  }

  private checkNewest(newest: unknown, current: unknown): void {
    const issuesOf = (value: unknown): ReturnType<Validator['issues']> =>
      this.forNewest.issues(forValidation(value), EVERY_FORMAT);
    // What was wrong with the stored value already is not the client's doing.
    const known = new Set(current === undefined ? [] : issuesOf(current).map(({ signature }) => signature));
    const issues = issuesOf(newest).filter(({ signature }) => !known.has(signature));
    if (issues.length > 0 && issues.every(({ keyword }) => keyword === 'type' || keyword === 'anyOf')) {
      const [{ path, detail }] = issues as [(typeof issues)[0]];
      throw new BackcastError(
        'ConverterFailed',
        `${this.subject}: after conversion, ${pointerOf(path) || 'the value'} ${detail}. Correct the up converter that makes it.`,
      );
    }
    this.refuseInNewest(issues);
  }
}
