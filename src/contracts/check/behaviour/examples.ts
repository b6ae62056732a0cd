import type { Settings } from '../../../http/settings.js';
import { refTo, type Definition } from '../../../schema/shape.js';
import { canonical, isList, isRecord, sameValue } from '../../../values.js';
import type { ListedVersion } from '../../../versions/version-list.js';
import type { VersionChange } from '../change.js';
import { completed, valueChanges, isTakenAt, revive, type ValueChange } from './example-values.js';
import { showField } from '../compare/schema-change.js';
import { asLocked } from '../lock/text.js';
import { historyOf, tableOf, type LockedExample, type LockedOutput } from '../lock/lock.js';

export const fieldOfChange = ({ path }: ValueChange): string =>
  showField(path.map((key) => (typeof key === 'number' ? '[]' : key))) ?? 'the value';

export function showValue(value: unknown): string {
  const text = value === undefined ? 'nothing' : canonical(value);
  return text.length > 80 ? `${text.slice(0, 79)}…` : text;
}

/** An error of Backcast's by its first sentence, or of a converter's by its own words. */
function explain(error: unknown): string {
  const { message, cause, converter } = Object(error) as Error & { converter?: { thrown: unknown } };
  const thrown = converter?.thrown ?? cause;
  if (thrown !== undefined) return `a converter threw ${(thrown as Error)?.message ?? canonical(thrown)}`;
  return String(message)
    .replace(/^.*?, version \S+: /, '')
    .replace(/\.( Correct .*)?$/s, '');
}

function withSortedKeys(value: unknown): unknown {
  if (isList(value)) return value.map(withSortedKeys);
  return isRecord(value)
    ? tableOf(Object.entries(value).map(([name, field]) => [name, withSortedKeys(field)]))
    : value;
}

export interface Attempt {
  readonly output?: LockedOutput;
  /** What is wrong with the converters. */
  readonly fault?: string;
  /** Why they could not be tried. */
  readonly excuse?: string;
}

/** Runs the examples of one model through its converters. */
export class Examples {
  readonly values: readonly unknown[];
  private readonly schema: object;
  private readonly attempts = new Map<string, Attempt>();
  private readonly context: unknown;
  private lackedContext = false;

  constructor(
    private readonly settings: Settings,
    readonly definition: Definition,
    context: unknown,
  ) {
    const { examples, example } = definition.shape.keywords;
    const all = [...(isList(examples) ? examples : []), ...(example === undefined ? [] : [example])];
    this.values = all.map((value) => withSortedKeys(asLocked(value)));
    this.schema = {
      $ref: `#/definitions/${encodeURIComponent(definition.name.replaceAll('~', '~0').replaceAll('/', '~1'))}`,
    };
    // Tells a converter that fails for want of a context from one that is wrong.
    this.context = context ?? new Proxy({}, { get: () => void (this.lackedContext = true) });
  }

  record(): { examples: LockedExample[]; changes: VersionChange[] } {
    const { versions } = this.settings;
    const model = this.definition.name;
    const changes: VersionChange[] = [];
    const examples = this.values.map((value, index) => ({
      value,
      versions: historyOf(
        versions.all.map(({ label }) => label),
        (version) => {
          const { output, fault, excuse } = this.attempt(value, versions.require(version));
          const detail = `example ${index + 1} ${fault ?? `was not tried: ${excuse}`}`;
          const remedy = 'Correct the converter, or the example if the converter is right.';
          if (fault) changes.push({ kind: 'example-failed', breaks: true, model, version, detail, remedy });
          else if (excuse) changes.push({ kind: 'example-skipped', breaks: false, model, version, detail });
          return output;
        },
      ),
    }));
    return { examples, changes };
  }

  attempt(value: unknown, version: ListedVersion): Attempt {
    const key = `${version.label} ${canonical(value)}`;
    if (!this.attempts.has(key)) this.attempts.set(key, this.run(value, version));
    return this.attempts.get(key)!;
  }

  /** A body that a client posts, as another version shows it afterwards. Undefined if it cannot be read. */
  readBack(value: unknown, version: ListedVersion, shownIn: ListedVersion): unknown {
    try {
      if (this.settings.codecs.upgrader(this.schema, version).writability.gap) return undefined;
      return this.send(this.create(value, version), shownIn);
    } catch {
      return undefined;
    }
  }

  /** The differences in what a client of a version can write. */
  losses(was: unknown, now: unknown, version: ListedVersion): ValueChange[] {
    const { shapeOf } = this.settings.codecs.catalog('response').publishing(version);
    return valueChanges(was, now).filter(({ path }) => isTakenAt(refTo(this.definition), path, shapeOf));
  }

  private given(value: unknown): unknown {
    return revive(value, [this.definition.shape]);
  }

  private send(newest: unknown, version: ListedVersion): unknown {
    const { codecs, formats } = this.settings;
    return withSortedKeys(
      asLocked(codecs.encoder(this.schema, version, formats[0]!).convert(newest, this.context)),
    );
  }

  /** Goes up without validating, since a response lacks the writeOnly fields that a body may need. */
  private create(value: unknown, version: ListedVersion): unknown {
    const { compiler, definition } = this.settings.codecs.subject(this.schema, version, 'request');
    const body = compiler.slot(definition, 'up').run(this.send(this.given(value), version), this.context);
    return this.given(completed(asLocked(body), value, [this.definition.shape]));
  }

  private run(value: unknown, version: ListedVersion): Attempt {
    const { newest } = this.settings.versions;
    // What fails in the newest version already is the example's own fault.
    const control = version === newest ? undefined : this.attempt(value, newest);
    const excuse = control?.excuse;
    if (excuse && !control.output) return { excuse };

    let output: LockedOutput | undefined;
    this.lackedContext = false;
    try {
      output = { sent: this.send(this.given(value), version), oneWay: true };
      if (excuse) return { output, excuse };
      const { sent } = output;
      const fault = this.roundTrip(value, sent, version);
      const readBack = this.readBack(value, version, newest);
      if (readBack === undefined) return { output, fault };
      const isWhole = sameValue(readBack, control?.output?.sent ?? sent);
      return { output: isWhole ? { sent } : { sent, readBack }, fault };
    } catch (error) {
      if (this.lackedContext)
        return { output, excuse: 'its converters need a context; export one from the module as context' };
      const { code, converter } = Object(error) as { code?: unknown; converter?: unknown };
      if (version === newest && code !== 'ConverterFailed' && !converter)
        return { output, excuse: `it does not fit its own schema (${explain(error)})` };
      return {
        output,
        fault: `${output ? 'fails the round trip' : 'cannot be converted'}: ${explain(error)}`,
      };
    }
  }

  /** What was sent is written back twice: over the stored example, and as something new. */
  private roundTrip(value: unknown, sent: unknown, version: ListedVersion): string | undefined {
    const { codecs } = this.settings;
    const upgrader = codecs.upgrader(this.schema, version);
    if (upgrader.writability.gap) return undefined;
    const updated = upgrader.replace(upgrader.receive(sent), this.given(value), this.context);
    const [lost] = [updated, this.create(value, version)].flatMap((newest) =>
      this.losses(sent, this.send(newest, version), version),
    );
    return (
      lost &&
      `fails the round trip: ${fieldOfChange(lost)} is sent as ${showValue(lost.was)} and comes back as ${showValue(lost.now)}`
    );
  }
}
