import { codeOf, showFailure, thrownByConverter } from './thrown.js';
import { canonical, isList, isRecord, remember, sameValue } from '../../../values.js';
import type { VersionChange } from '../change.js';
import { type LiveModels } from '../live-models.js';
import {
  historyOf,
  sortedByName,
  type Contract,
  type Locked,
  type LockedExample,
  type LockedOutput,
} from '../lock/lock.js';
import { isCarried, SchemaReader } from '../lock/schema-reader.js';
import { asLocked } from '../lock/text.js';
import { NEEDS_CONTEXT, type TrialContext } from './context.js';
import { completed, revive, undeclaredIn } from './example-values.js';
import { examplesOf } from './samples.js';
import { fieldOfChange, lostValues, showValue, type ValueChange } from './value-changes.js';

function withSortedKeys(value: unknown): unknown {
  if (isList(value)) return value.map(withSortedKeys);
  return isRecord(value)
    ? sortedByName(Object.entries(value).map(([name, field]) => [name, withSortedKeys(field)]))
    : value;
}

/** What came of sending one example to one version. */
export interface Attempt {
  readonly output?: LockedOutput;
  /** What is wrong with the converters. */
  readonly fault?: string;
  /** Why they could not be tried. */
  readonly skipReason?: string;
}

/** Runs the `examples` of one model through its converters. */
export class ExampleRunner {
  readonly values: readonly unknown[];
  private readonly domain: SchemaReader;
  private readonly schemas: readonly Locked[];
  private readonly attempts = new Map<string, Attempt>();

  /** @param contractOf Gives today's schemas of a version. */
  constructor(
    private readonly live: LiveModels,
    readonly model: string,
    private readonly context: TrialContext,
    private readonly contractOf: (version: string) => Contract,
  ) {
    this.domain = live.domain('response');
    const schema = this.domain.get(model);
    this.schemas = [schema];
    this.values = examplesOf(schema || {}).map((value) => withSortedKeys(asLocked(value)));
  }

  record(): { examples: LockedExample[]; changes: VersionChange[] } {
    const { model } = this;
    const changes: VersionChange[] = [];
    const examples = this.values.map((value, index) => ({
      value,
      versions: historyOf(this.live.versions, (version) => {
        const { output, fault, skipReason } = this.attempt(value, version);
        const detail = `example ${index + 1} ${fault ?? `was not tried: ${skipReason}`}`;
        const remedy = 'Correct the converter, or the example if the converter is right.';
        if (fault) changes.push({ kind: 'example-failed', breaks: true, model, version, detail, remedy });
        else if (skipReason) changes.push({ kind: 'example-skipped', breaks: false, model, version, detail });
        return output;
      }),
    }));
    return { examples, changes };
  }

  attempt(value: unknown, version: string): Attempt {
    return remember(this.attempts, `${version} ${canonical(value)}`, () => this.run(value, version));
  }

  /** Sends an example to `version`, posts it back, and sends the result to `shownIn`. Undefined if that fails. */
  readBack(value: unknown, version: string, shownIn: string): unknown {
    try {
      const created = this.live.canRead(this.model, version) ? this.create(value, version) : undefined;
      return created === undefined ? undefined : this.send(created, shownIn);
    } catch {
      return undefined;
    }
  }

  /** What `now` has lost of `was`, in the fields that a client of the version can write. */
  losses(was: unknown, now: unknown, version: string): ValueChange[] {
    const reader = new SchemaReader(this.contractOf(version), 'response');
    const isWritable = ({ path }: ValueChange): boolean =>
      path.every((_, depth) =>
        reader
          .at([{ $ref: this.model }], path.slice(0, depth + 1))
          .every((field) => isCarried(field, 'request')),
      );
    return lostValues(was, now).filter(isWritable);
  }

  undeclaredIn(value: unknown): unknown[] {
    return undeclaredIn(value, this.schemas, this.domain);
  }

  private stored(value: unknown): unknown {
    return revive(value, this.schemas, this.domain);
  }

  private send(newest: unknown, version: string): unknown {
    return withSortedKeys(asLocked(this.live.send(this.model, newest, version, this.context.value)));
  }

  /** Not validated, since a response lacks the writeOnly fields that a body may need. */
  private create(value: unknown, version: string): unknown {
    const body = this.live.read(
      this.model,
      this.send(this.stored(value), version),
      version,
      this.context.value,
    );
    return body === undefined
      ? undefined
      : this.stored(completed(asLocked(body), value, this.schemas, this.domain));
  }

  private run(value: unknown, version: string): Attempt {
    const unsendable = this.live.whyUnsendable(this.model, version);
    if (unsendable) return { skipReason: unsendable };
    const newest = this.live.versions.at(-1)!;
    // If even the newest version cannot take the example, the example is at fault.
    const inNewest = version === newest ? undefined : this.attempt(value, newest);
    const skipReason = inNewest?.skipReason;
    if (skipReason && !inNewest.output) return { skipReason };

    let output: LockedOutput | undefined;
    this.context.wasMissed = false;
    try {
      output = { sent: this.send(this.stored(value), version), oneWay: true };
      if (skipReason) return { output, skipReason };
      const { sent } = output;
      const fault = this.roundTrip(value, sent, version);
      const readBack = this.readBack(value, version, newest);
      if (readBack === undefined) return { output, fault };
      const isWhole = sameValue(readBack, inNewest?.output?.sent ?? sent);
      return { output: isWhole ? { sent } : { sent, readBack }, fault };
    } catch (error) {
      if (this.context.wasMissed) return { output, skipReason: NEEDS_CONTEXT };
      const isConverters = thrownByConverter(error) !== undefined || codeOf(error) === 'ConverterFailed';
      if (version === newest && !isConverters)
        return { output, skipReason: `it does not fit its own schema (${showFailure(error)})` };
      return {
        output,
        fault: `${output ? 'fails the round trip' : 'cannot be converted'}: ${showFailure(error)}`,
      };
    }
  }

  /** Writes back what was sent, twice: as a PUT over the stored example, and as a POST. */
  private roundTrip(value: unknown, sent: unknown, version: string): string | undefined {
    if (!this.live.canRead(this.model, version)) return undefined;
    const updated = this.live.update(this.model, sent, this.stored(value), version, this.context.value);
    const [lost] = [updated, this.create(value, version)].flatMap((newest) =>
      newest === undefined ? [] : this.losses(sent, this.send(newest, version), version),
    );
    return (
      lost &&
      `fails the round trip: ${fieldOfChange(lost)} is sent as ${showValue(lost.was)} and comes back as ${showValue(lost.now)}`
    );
  }
}
