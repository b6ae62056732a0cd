import type { Ajv, ErrorObject, Format, ValidateFunction } from 'ajv';
import type { DataValidateFunction } from 'ajv/dist/types/index.js';
import { BackcastError } from '../errors.js';
import type { Generation } from '../generation.js';
import { loadAjv } from '../on-demand.cjs';
import {
  canonical,
  isList,
  isRecord,
  lazy,
  pathOf,
  remember,
  setField,
  unwrap,
  valueAt,
  type Fields,
} from '../values.js';
import { formatChecks, formatFault } from './formats.js';
import { publish, type JsonSchema, type PublishOptions } from './publish.js';
import { PRIVATE_PREFIX, reaches, refTo, regExpOf, type Definition } from './shape.js';
import type { Issue } from './standard.js';

export interface SchemaIssue extends Issue {
  readonly keyword: string;
  /** The same for the same fault in another value. */
  readonly signature: string;
}

/** Says which strings pass although they break their `format`. */
export type Excuse = (text: string) => boolean;

/** Listing every fault takes quadratic time in Ajv, so a larger value gets only its first. */
const MAX_MEMBERS_FOR_ALL_ISSUES = 2000;

/**
 * Ajv compiles all that a schema refers to, again for each schema: seconds for every route of a large
 * API. Past this size a reference is a link instead, compiled once, when a value first reaches it.
 */
const MAX_SHAPES_IN_ONE_PIECE = 200;
const LINK = `${PRIVATE_PREFIX}link`;

let excuse: Excuse | undefined;

function excusable(format: Format): Format {
  const test = typeof format === 'object' && !(format instanceof RegExp) ? format.validate : format;
  // Formats of numbers stay as they are.
  if (test === true || (format as { type?: string }).type === 'number') return format;
  const passes =
    test instanceof RegExp ? (text: string) => test.test(text) : (test as (text: string) => boolean);
  return (text) => passes(text) || (excuse?.(text) ?? false);
}

function link(target: () => ValidateFunction): DataValidateFunction {
  const follow: DataValidateFunction = (value, place) => {
    const validate = target();
    if (validate(value, place)) return true;
    follow.errors = validate.errors!;
    return false;
  };
  return follow;
}

function isMultiple(step: number, value: number): boolean {
  if (Number.isSafeInteger(step) && Number.isSafeInteger(value)) return value % step === 0;
  if (step === 0 || !Number.isFinite(value)) return false;
  const decimal = (number: number): [digits: bigint, exponent: number] => {
    const [, whole, fraction = '', exponent] = /(\d)(?:\.(\d+))?e(.+)/.exec(number.toExponential())!;
    return [BigInt(whole! + fraction), Number(exponent) - fraction.length];
  };
  const [[digits, exponent], [stepDigits, stepExponent]] = [decimal(value), decimal(step)];
  const scale = (by: number): bigint => 10n ** BigInt(Math.max(by, 0));
  return (digits * scale(exponent - stepExponent)) % (stepDigits * scale(stepExponent - exponent)) === 0n;
}

function createAjv(allErrors: boolean, ownProperties: boolean): Ajv {
  const formats = Object.fromEntries(
    Object.entries(formatChecks()).map(([name, format]) => [name, excusable(format)]),
  );
  const regExp = Object.assign((pattern: string) => regExpOf(pattern), { code: 'regExpOf' });
  const ajv = new (loadAjv().Ajv)({
    allErrors,
    ownProperties,
    formats,
    strict: false,
    strictNumbers: true,
    logger: false,
    meta: false,
    validateSchema: false,
    code: { regExp },
  });
  // Ajv's own compares every pair of objects.
  const validate = (unique: boolean, items: unknown[]): boolean =>
    !unique || new Set(items.map(canonical)).size === items.length;
  ajv.removeKeyword('uniqueItems').addKeyword({
    keyword: 'uniqueItems',
    type: 'array',
    validate,
    errors: false,
    error: { message: 'must not have duplicate items' },
  });
  // Ajv's own divides in binary, where 19.99 is no multiple of 0.01.
  ajv.removeKeyword('multipleOf').addKeyword({
    keyword: 'multipleOf',
    type: 'number',
    validate: isMultiple,
    errors: false,
    error: { message: ({ schema }) => `must be a multiple of ${String(schema)}` },
  });
  return ajv.addKeyword({
    keyword: LINK,
    compile: (target: () => Validator) => link(allErrors ? target().all : target().first),
  });
}

/** The validators of one version's definitions, which call each other. */
export class Validators {
  private readonly made = new WeakMap<Definition, Validator>();

  constructor(
    private readonly options: PublishOptions,
    private readonly generation: Generation,
  ) {}

  of(definition: Definition): Validator {
    return remember(
      this.made,
      definition,
      () => new Validator(() => this.schemaOf(definition), this.generation),
    );
  }

  private schemaOf(definition: Definition): JsonSchema {
    let count = 0;
    const isLarge = reaches(refTo(definition), this.options.shapeOf, () => ++count > MAX_SHAPES_IN_ONE_PIECE);
    const refer = (target: Definition): JsonSchema => ({ [LINK]: () => this.of(target) });
    return publish(refTo(definition), { ...this.options, forAjv: true, refer: isLarge ? refer : undefined });
  }
}

/** Ajv's check of one definition, compiled on first use. It never coerces, and fills in no default. */
export class Validator {
  readonly first: () => ValidateFunction;
  readonly all: () => ValidateFunction;

  constructor(write: () => JsonSchema, generation: Generation) {
    const schema = lazy(write);
    const compile = (allErrors: boolean): ValidateFunction => {
      const text = JSON.stringify(schema(), (_, value: unknown) =>
        typeof value === 'bigint' ? Number(value) : value,
      );
      // Telling own fields from inherited ones is slower, and matters only for names such as `constructor`.
      const ownProperties = Object.getOwnPropertyNames(Object.prototype).some((name) =>
        text.includes(`"${name}"`),
      );
      try {
        return createAjv(allErrors, ownProperties).compile(schema());
      } catch (cause) {
        throw new BackcastError('InvalidSchema', `Ajv cannot compile a schema: ${(cause as Error).message}`, {
          cause,
        });
      }
    };
    this.first = generation.defer(() => compile(false));
    this.all = generation.defer(() => compile(true));
  }

  passes(value: unknown, excused?: Excuse): boolean {
    excuse = excused;
    try {
      return this.first()(value);
    } finally {
      excuse = undefined;
    }
  }

  issues(value: unknown, excused?: Excuse): SchemaIssue[] {
    if (this.passes(value, excused)) return [];
    const validate = listsEveryIssue(value) ? this.all() : this.first();
    excuse = excused;
    try {
      validate(value);
    } finally {
      excuse = undefined;
    }
    // An `if` only repeats that its `then` failed.
    const causes = validate.errors!.filter(({ keyword }) => keyword !== 'if');
    return [
      ...new Map(
        (causes.length > 0 ? causes : validate.errors!)
          .map((error) => toIssue(error, value))
          .map((issue) => [issue.path.join('/') + issue.detail, issue]),
      ).values(),
    ];
  }
}

export function listsEveryIssue(value: unknown): boolean {
  return countMembers(value) <= MAX_MEMBERS_FOR_ALL_ISSUES;
}

function countMembers(value: unknown): number {
  const found = new Set([value]);
  let count = 0;
  for (const each of found) {
    if (typeof each !== 'object' || each === null) continue;
    const members = Object.values(each);
    if ((count += members.length) > MAX_MEMBERS_FOR_ALL_ISSUES) break;
    for (const member of members) found.add(member);
  }
  return count;
}

function toIssue(
  { instancePath, keyword, params, message = 'is invalid' }: ErrorObject,
  root: unknown,
): SchemaIssue {
  const { missingProperty, additionalProperty, allowedValues } = params as {
    missingProperty?: string;
    additionalProperty?: string;
    allowedValues?: unknown[];
  };
  const name = missingProperty ?? additionalProperty;
  const details: Record<string, string | undefined> = {
    required: 'is required',
    format: formatFault(String(params.format), valueAt(root, pathOf(instancePath))),
    type: message.replaceAll(',', ' or '),
    additionalProperties: 'is not a field of this version',
    enum:
      allowedValues &&
      `must be one of ${allowedValues.slice(0, 20).map(canonical).join(', ')}${allowedValues.length > 20 ? ', …' : ''}`,
  };
  const path = [...pathOf(instancePath), ...(name === undefined ? [] : [name])];
  const detail = details[keyword] ?? message;
  // A client may reorder a list, so indexes are no part of it.
  const place = path.filter((key) => !/^\d+$/.test(key));
  const found = valueAt(root, path);
  return {
    path,
    keyword,
    detail,
    signature: canonical([place, detail, typeof found === 'object' ? null : found]),
  };
}

/** A copy that Ajv can judge: a Date is text, and a bigint the nearest number. */
export function forValidation(given: unknown, copies = new Map<unknown, unknown>()): unknown {
  const value = unwrap(given);
  if (typeof value === 'bigint') return Number(value);
  if (value instanceof Date) return value.toJSON();
  if (copies.has(given)) return copies.get(given);
  if (!isList(value) && !isRecord(value)) return value;
  const copy = (isList(value) ? [] : {}) as Fields;
  copies.set(given, copy);
  for (const [key, inner] of Object.entries(value)) setField(copy, key, forValidation(inner, copies));
  return copy;
}
