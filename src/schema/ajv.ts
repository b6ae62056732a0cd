// Ajv, set up so that no body costs it more than its size.
import type { Ajv, Format, Options } from 'ajv';
import { loadAjv } from '../on-demand.cjs';
import { canonical, pointerOf, remember } from '../values.js';
import { formatChecks, textTestOf } from './formats.js';
import { regExpOf } from './shape.js';

/** Says which strings pass although they break their `format`. */
export type Excuse = (text: string) => boolean;

/** What one validation knows, which Ajv has no way to pass to a format or a keyword. */
interface Run {
  readonly excuse: Excuse | undefined;
  /** Whether a union is to say why its likeliest branch fails. */
  explains: boolean;
  /** Work that a recursive schema would otherwise do again and again. */
  memo: Map<unknown, Map<unknown, unknown>> | undefined;
}

let run: Run = { excuse: undefined, explains: false, memo: undefined };

export function running<T>(excuse: Excuse | undefined, explains: boolean, action: () => T): T {
  const outer = run;
  run = { excuse, explains, memo: undefined };
  try {
    return action();
  } finally {
    run = outer;
  }
}

export const isExplaining = (): boolean => run.explains;

export function quietly<T>(action: () => T): T {
  const { explains } = run;
  run.explains = false;
  try {
    return action();
  } finally {
    run.explains = explains;
  }
}

export function oncePerRun<T>(subject: unknown, value: unknown, compute: () => T): T {
  return remember(
    remember(
      (run.memo ??= new Map<unknown, Map<unknown, unknown>>()),
      subject,
      () => new Map<unknown, unknown>(),
    ),
    value,
    compute,
  ) as T;
}

/** Ajv escapes a map's key anew for each element below it, whether or not that has a fault. */
const ESCAPING = /\b(key\d+)\.replace\(\/~\/g, "~0"\)\.replace\(\/\\\/\/g, "~1"\)/g;

function escapeKey(key: string): string {
  const escape = (): string => pointerOf([key]).slice(1);
  return key.length > 100 ? oncePerRun(escapeKey, key, escape) : escape();
}

function excusable(format: Format): Format {
  const passes = textTestOf(format);
  return passes ? (text) => passes(text) || (run.excuse?.(text) ?? false) : format;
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

export function createAjv(options: Options): Ajv {
  const formats = Object.fromEntries(
    Object.entries(formatChecks()).map(([name, format]) => [name, excusable(format)]),
  );
  const regExp = Object.assign((pattern: string) => regExpOf(pattern), { code: 'regExpOf' });
  const ajv = new (loadAjv().Ajv)({
    ...options,
    formats,
    strict: false,
    strictNumbers: true,
    logger: false,
    meta: false,
    validateSchema: false,
    code: { regExp, process: (source) => source.replace(ESCAPING, 'self.escapeKey($1)') },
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
  return Object.assign(ajv, { escapeKey });
}
