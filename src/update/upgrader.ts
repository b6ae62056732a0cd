import type { Compiler, Slot } from '../compile/compiler.js';
import { requestError, responseError } from '../compile/fault.js';
import { plain, wireIfAble } from '../compile/runtime.js';
import type { Change, Edited } from '../edits/change.js';
import { BackcastError, invalidBody, MAX_ISSUES, misconfigured } from '../errors.js';
import type { Context } from '../model/types/model.js';
import { writabilityOf, type Writability } from '../model/writability.js';
import { isSent } from '../schema/marks.js';
import type { Definition } from '../schema/shape.js';
import type { Issue } from '../schema/standard.js';
import {
  forValidation,
  listsEveryIssue,
  type Excuse,
  type SchemaIssue,
  type Validator,
  type ValidatorOptions,
} from '../schema/validator.js';
import {
  canonical,
  elementsOf,
  getField,
  isList,
  isRecord,
  lazy,
  pointerOf,
  recordOf,
  sameValue,
  setField,
  type Fields,
} from '../values.js';
import { asSent } from './apply.js';
import { Calls } from './calls.js';
import { clientPath } from './client-path.js';
import { Comparer } from './compare.js';
import { Converters } from './converters.js';
import { findLeaves, isPlainJson, stringsIn, TOO_LARGE } from './inspect.js';
import { Libraries } from './libraries.js';
import { mergePatch } from './merge-patch.js';
import type { Origin } from './origin.js';
import { project } from './project.js';
import { keepMasks, stateOf } from './state.js';

/** A client's value in wire form. */
export interface Received {
  readonly value: unknown;
  /** It may hold bigints, which stand for integers that no number can hold. */
  readonly isIrregular: boolean;
  readonly origin?: Origin;
  /** It is what the client would read with a patch laid over it. */
  readonly isPatch?: boolean;
  /** Set once it is known to be valid as an update, whatever is stored. */
  isValidUpdate?: boolean;
}

/** The newest value after an update, and what the update changed. */
export interface Updated {
  readonly value: unknown;
  readonly edited: Edited;
}

const EVERY_FORMAT: Excuse = () => true;

/** Validates the values of one model in one version, and brings them to the newest shape. */
export class Upgrader {
  readonly writability: Writability;
  readonly subject: string;
  private readonly up: Slot<'up'> | undefined;
  private readonly seen: Slot<'seen'>;
  private readonly forCreate: Validator;
  private readonly forUpdate: Validator;
  private readonly forNewest: Validator;
  private readonly adjustsWhole: Validator | undefined;
  private readonly adjustsPatched: Validator | undefined;

  constructor(
    private readonly compiler: Compiler,
    private readonly definition: Definition,
    private readonly maxDepth: number,
  ) {
    const { catalog, version } = compiler;
    this.writability = writabilityOf(definition, version, catalog);
    this.subject = `${definition.name}, version ${version.label}`;
    this.up = this.writability.isCompiled ? compiler.slot(definition, 'up') : undefined;
    this.seen = compiler.slot(definition, 'seen');
    // As in Fastify, a field that a closed object lacks is then dropped and not refused.
    const { coerceTypes, useDefaults } = compiler.leniency;
    const validator = (options: ValidatorOptions): Validator =>
      catalog.validators(version, { allowsUndeclared: coerceTypes, ...options }).of(definition);
    this.forCreate = validator({});
    this.forUpdate = validator({ writeOnlyOptional: true });
    this.forNewest = catalog.validators(undefined, { allowsUndeclared: true }).of(definition);
    this.adjustsWhole =
      coerceTypes || useDefaults
        ? validator({ writeOnlyOptional: true, coerceTypes, useDefaults })
        : undefined;
    this.adjustsPatched = coerceTypes ? validator({ writeOnlyOptional: true, coerceTypes }) : undefined;
  }

  receive(value: unknown): Received {
    return isPlainJson(value, this.maxDepth)
      ? { value, isIrregular: false }
      : { value: this.guard(() => plain(value)), isIrregular: true };
  }

  /** A whole value as `coerceTypes` and `useDefaults` make it. A patch is not one: defaults never fill it. */
  adjust(received: Received): Received {
    return this.adjustsWhole ? { ...received, value: this.adjustsWhole.adjusted(received.value) } : received;
  }

  /** The newest shape of a value for which nothing is stored. */
  create(received: Received, context: Context): unknown {
    const { up, writability } = this;
    if (writability.gap) throw new BackcastError('InvalidStep', writability.gap);
    this.refuse(this.forCreate.issues(judged(received)));
    this.refuse([...(received.origin?.doubts?.values() ?? [])]);
    if (!up) return this.write(received, undefined, undefined, context).value;
    if (received.isIrregular)
      this.refuse(
        findLeaves(received.value, (leaf) => typeof leaf === 'bigint').map(({ path }) => ({
          path,
          detail: TOO_LARGE,
        })),
      );
    const newest = this.guard(() => up.run(received.value, context));
    return this.finish(newest, 'new', undefined, writability.loosened);
  }

  /** Whether some stored value could make up for what `create` refuses. */
  couldReplace(received: Received): boolean {
    received.isValidUpdate = this.forUpdate.passes(judged(received));
    return received.isValidUpdate || this.forUpdate.passes(judged(received), EVERY_FORMAT);
  }

  replace(received: Received, stored: unknown, context: Context): Updated {
    if (stored === undefined || stored === null)
      return { value: this.create(received, context), edited: 'new' };
    const seen = this.see(stored, context);
    if (!received.isValidUpdate) this.refuse(this.forUpdate.issues(judged(received), sentBefore(seen)));
    return this.write(received, seen, stored, context);
  }

  patch(patch: Received, stored: unknown, context: Context): Updated {
    const { versionPicker: picker } = this.compiler;
    const isStored = stored !== undefined && stored !== null;
    const seen = isStored ? this.see(stored, context) : undefined;
    const patched = this.guard(() => mergePatch(this.definition.reference, seen, patch.value, picker));
    const value = this.adjustsPatched ? this.adjustsPatched.adjusted(patched) : patched;
    const merged = { value, isIrregular: !isPlainJson(value, Infinity), isPatch: true };
    if (!isStored) return this.replace(this.receive(value), stored, context);

    const issues = this.forUpdate.issues(judged(merged), sentBefore(seen));
    if (issues.length > 0 && listsEveryIssue(value)) {
      // What was wrong already, in a field that the patch leaves alone, is not the client's doing.
      const before = forValidation(project(this.definition.reference, seen, { picker, keeps: isSent }));
      const known = new Set(this.forUpdate.issues(before, EVERY_FORMAT).map(({ signature }) => signature));
      this.refuse(
        issues.filter(({ signature, path }) => !known.has(signature) || touches(patch.value, path)),
      );
    } else this.refuse(issues);
    return this.write(merged, seen, stored, context);
  }

  /** The top-level fields that an update changed, with a removed one as null. */
  changes(stored: unknown, { value, edited }: Updated): Fields {
    if (!isRecord(value))
      misconfigured(`changes needs a model that is an object, which ${this.subject} is not. Use applyTo.`);
    const before = isRecord(stored) ? stateOf(stored, this.definition.reference) : {};
    const changes: Fields = {};
    for (const name of edited ? Object.keys({ ...before, ...value }) : []) {
      const [old, now] = [getField(before, name), getField(value, name)];
      const own =
        typeof edited === 'object' && edited.kind === 'object' ? edited.fields.get(name) : undefined;
      // A secret may have changed where no `toJSON` shows it.
      const isChanged =
        old !== now &&
        (own?.kind === 'object' || own?.kind === 'list' ? hasEdits(own) : !sameValue(old, now));
      if (isChanged && !(old === null && now === undefined)) setField(changes, name, now ?? null);
    }
    return changes;
  }

  /** What the client would read, and the secrets that it may write. */
  private see(stored: unknown, context: Context): unknown {
    // It has no fields, so all that is stored would be lost in silence.
    if (typeof (stored as Partial<PromiseLike<unknown>>).then === 'function')
      throw new BackcastError('InvalidResponse', `The stored ${this.subject} is a promise. Await it.`);
    if (isList(stored) && !this.compiler.newestPicker.takes(this.definition.reference, 'array'))
      throw new BackcastError(
        'InvalidResponse',
        `The stored ${this.subject} is a list. Give the row itself.`,
      );
    try {
      return this.seen.run(stored, context);
    } catch (error) {
      throw responseError(error, `The stored ${this.subject}`);
    }
  }

  private write(
    { value: sent, origin, isPatch = false }: Received,
    seen: unknown,
    stored: unknown,
    context: Context,
  ): Updated {
    const { compiler, definition } = this;
    const converters = new Converters(new Calls(compiler.newestPicker, context));
    const comparer = new Comparer(compiler, converters, origin, isPatch);
    const change = this.guard(() =>
      comparer.model(definition, { seen, sent, stored: () => stored, at: undefined }),
    );
    const applied = change ? this.guard(() => asSent.apply(change, stored, definition.reference)) : stored;
    const edited = applied === stored ? undefined : stored === undefined ? 'new' : change;
    // The caller may change the result, and must not change what is stored by doing so.
    const value = edited
      ? this.finish(applied, edited, stored, converters.isLoosened)
      : (elementsOf(stored)?.slice() ?? (recordOf(stored) ? stateOf(stored, definition.reference) : stored));
    keepMasks(value, edited && change, stored);
    return { value, edited };
  }

  private refuse(issues: readonly Issue[]): void {
    if (issues.length > 0)
      throw invalidBody(
        this.subject,
        issues.slice(0, MAX_ISSUES).map(({ path, detail }) => ({ pointer: pointerOf(path), detail })),
      );
  }

  private refuseInNewest(issues: readonly Issue[]): void {
    const told = issues.slice(0, MAX_ISSUES).map(({ path, detail }) => {
      const own = clientPath(this.compiler, this.definition, path);
      if (own.join() === path.join()) return { path, detail };
      const isLacking = detail === 'is required';
      return { path: own, detail: isLacking ? 'lacks a required value' : `gives a value that ${detail}` };
    });
    // Several newer fields may stand behind one of the client's.
    this.refuse([...new Map(told.map((issue) => [canonical(issue), issue])).values()]);
  }

  private guard<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw requestError(error, this.subject);
    }
  }

  private finish(newest: unknown, edited: Edited, stored: unknown, isLoosened: boolean): unknown {
    if (isLoosened && !this.forNewest.passes(newest, EVERY_FORMAT)) this.checkNewest(newest, stored);
    if (!this.writability.usesLibrary) return newest;
    const libraries = new Libraries(this.compiler);
    const result = this.guard(() => libraries.apply(this.definition.reference, newest, edited, stored, []));
    this.refuseInNewest(libraries.issues);
    return result;
  }

  private checkNewest(newest: unknown, stored: unknown): void {
    const { reference } = this.definition;
    const issuesOf = (value: unknown): SchemaIssue[] =>
      this.forNewest.issues(
        forValidation(project(reference, value, { picker: this.compiler.newestPicker, leaf: wireIfAble })),
        EVERY_FORMAT,
      );
    const found = issuesOf(newest);
    // What was wrong with the stored value already is not the client's doing.
    const before =
      found.length === 0 || stored === undefined
        ? []
        : [stored, ...(recordOf(stored) ? [stateOf(stored, reference)] : [])];
    const known = new Set(before.flatMap(issuesOf).map(({ signature }) => signature));
    const issues = found.filter(({ signature }) => !known.has(signature));
    if (issues.length > 0 && issues.every(({ keyword }) => keyword === 'type' || keyword === 'anyOf')) {
      const [{ path, detail }] = issues as [SchemaIssue];
      throw new BackcastError(
        'ConverterFailed',
        `${this.subject}: after conversion, ${pointerOf(path) || 'the value'} ${detail}. Correct the up converter that makes it.`,
      );
    }
    this.refuseInNewest(issues);
  }
}

const judged = ({ value, isIrregular }: Received): unknown => (isIrregular ? forValidation(value) : value);

/** What we sent, a client may send back, even if it breaks its `format`. */
function sentBefore(seen: unknown): Excuse {
  const strings = lazy(() => stringsIn(seen));
  return (text) => strings().has(text);
}

function touches(patch: unknown, [key, ...rest]: Issue['path']): boolean {
  return !isRecord(patch) || key === undefined || (Object.hasOwn(patch, key) && touches(patch[key], rest));
}

function hasEdits(change: Change): boolean {
  return change.kind === 'object'
    ? !!(change.gone ?? change.dropped ?? change.isNew) || [...change.fields.values()].some(hasEdits)
    : change.kind !== 'hidden';
}
