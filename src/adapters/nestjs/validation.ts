import type { ValidationError } from '@nestjs/common';
import { BackcastError, type Route } from '../../index.js';
import type { Versioning } from '../versioning.js';
import type { Pipe } from './internals.js';
import { judgedBy, type Judge } from './judging.js';

/** What class-validator said of one field, by the message that it gave. */
type Faults = Map<string, { readonly rule: string; readonly property: string }>;

/** A `ValidationPipe` at work on one request's body, of a model that `fromDto` made. */
export class Validation {
  /** What `@Backcast()` gives: its `applyTo` and `changes` also run the pipe's rules. */
  readonly versioning: Versioning;
  private readonly faults: Faults = new Map();
  private isApplied = false;

  constructor(
    private readonly pipe: Pipe,
    private readonly route: Route,
    private readonly input: Versioning,
    private readonly method: string,
  ) {
    const { version, query, ifMatch, applyTo, changes } = input;
    const judged = <Result>(update: () => Result): Result => {
      this.isApplied = true;
      return judgedBy(this.judge, update);
    };
    this.versioning = {
      version,
      query,
      ifMatch,
      applyTo: (stored) => judged(() => applyTo(stored)),
      changes: (stored) => judged(() => changes(stored)),
    };
  }

  /** The pipe's own exception, in the names of the client's version, if the pipe is why the method failed. */
  exceptionFor(error: unknown): unknown {
    const errors = this.errorsIn(this.isApplied ? error : this.judgeBody());
    return errors && this.pipe.exceptionFor(errors);
  }

  /** The pipe refused `@Body()` under the newest names. Running it again through `applyTo` gives the client's names. */
  private judgeBody(): unknown {
    try {
      if (this.method !== 'PATCH') judgedBy(this.judge, () => this.input.applyTo(undefined));
    } catch (error) {
      return error;
    }
  }

  private readonly judge: Judge = (dto, value, field) => {
    const { pipe } = this;
    if (typeof value !== 'object' || value === null) return { value };
    if (this.method === 'PATCH' && pipe.hasAsyncRule(dto))
      this.route.warn(
        `${(dto as { name: string }).name} has an asynchronous validator, which applyTo and changes cannot wait for. Make that check in the method.`,
      );
    const instance = pipe.instanceOf(dto, value);
    // A change that `whitelist` would drop in silence is refused instead.
    const errors = pipe.validate(instance, this.isApplied);
    const issues = this.issuesIn(
      errors.filter(({ property }) => property === (field ?? property)),
      [],
    );
    return issues.length > 0 ? { issues } : { value: pipe.transforms ? inFormOf(value, instance) : value };
  };

  private issuesIn(
    errors: readonly ValidationError[],
    parent: string[],
  ): { message: string; path: string[] }[] {
    return errors.flatMap(({ property, value, constraints = {}, children = [] }) => {
      // The class itself defines such a field, and the client has not sent it.
      if (value === undefined && 'whitelistValidation' in constraints) return [];
      const path = [...parent, property];
      const own = Object.entries(constraints).map(([rule, message]) => {
        this.faults.set(message, { rule, property });
        return { message, path };
      });
      return [...own, ...this.issuesIn(children, path)];
    });
  }

  private errorsIn(error: unknown): ValidationError[] | undefined {
    if (!(error instanceof BackcastError) || error.code !== 'InvalidBody') return undefined;
    const root: ValidationError = { property: '', children: [] };
    for (const { pointer, detail } of error.errors) {
      const message = /is refused: (.*)/s.exec(detail)?.[1] ?? '';
      const fault = this.faults.get(message);
      if (!fault) return undefined;
      const names = pointer
        .split('/')
        .slice(1)
        .map((name) => name.replaceAll('~1', '/').replaceAll('~0', '~'));
      const field = names.reduce(childOf, root);
      (field.constraints ??= {})[fault.rule] = renamed(message, fault.property, field.property);
    }
    return root.constraints ? [{ ...root, children: [] }, ...root.children!] : root.children;
  }
}

function childOf(parent: ValidationError, property: string): ValidationError {
  const known = parent.children!.find((child) => child.property === property);
  if (known) return known;
  const child = { property, children: [] };
  parent.children!.push(child);
  return child;
}

/** class-validator names the field once, as a word of its own. */
function renamed(message: string, newest: string, own: string): string {
  const words = message.split(' ');
  const index = words.indexOf(newest);
  return index < 0 ? message : words.with(index, own || 'body').join(' ');
}

/** What class-transformer made, as plain data, and without the fields that the class's initialisers added. */
function inFormOf(given: unknown, made: unknown): unknown {
  if (Array.isArray(given) && Array.isArray(made) && given.length === made.length)
    return made.map((element, index) => inFormOf(given[index], element));
  if (!isData(given) || !isData(made)) return made;
  const names = Object.keys(given).filter((name) => name in made);
  return Object.fromEntries(names.map((name) => [name, inFormOf(given[name], made[name])]));
}

const isData = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === '[object Object]';
