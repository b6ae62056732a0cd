import { Ajv } from 'ajv';
import { misconfigured } from '../../../errors.js';
import { JSON_TYPES } from '../../../schema/shape.js';
import { isList, isRecord, lazy, type Fields } from '../../../values.js';
import { Contract, LOCK_FORMAT, SIDES, type History, type Lock } from './lock.js';

const WIDTH = 100;
const BIGINT = '$bigint';

/** An integer too large for a number is written as `{ "$bigint": "digits" }`. */
function wrapBigint(_: string, value: unknown): unknown {
  if (typeof value !== 'bigint') return value;
  return Number.isSafeInteger(Number(value)) ? Number(value) : { [BIGINT]: String(value) };
}

function unwrapBigint(_: string, value: unknown): unknown {
  const digits = isRecord(value) ? value[BIGINT] : undefined;
  return typeof digits === 'string' && /^-?\d+$/.test(digits) ? BigInt(digits) : value;
}

/** A copy of a value as it would come back from the lock file. */
export function asLocked<T>(value: T): T {
  return JSON.parse(JSON.stringify(value, wrapBigint) ?? 'null', unwrapBigint) as T;
}

/** Prints a short value on one line. Each field of a schema has its own, so that a diff shows just the one that changed. */
function print(value: unknown, indent: string, key = ''): string {
  if (!isList(value) && !isRecord(value)) return JSON.stringify(value);
  const inner = `${indent}  `;
  const members = isList(value)
    ? value.map((item) => print(item, inner))
    : Object.entries(value).map(([name, item]) => `${JSON.stringify(name)}: ${print(item, inner, name)}`);
  const [open, close] = isList(value) ? '[]' : '{}';
  if (members.length === 0) return `${open}${close}`;
  const pad = isList(value) ? '' : ' ';
  const line = `${open}${pad}${members.join(', ')}${pad}${close}`;
  return key !== 'properties' && indent.length + key.length + line.length <= WIDTH && !line.includes('\n')
    ? line
    : `${open}\n${inner}${members.join(`,\n${inner}`)}\n${indent}${close}`;
}

export function printLock(lock: Lock): string {
  return `${print(JSON.parse(JSON.stringify(lock, wrapBigint)), '')}\n`;
}

const text = { type: 'string' };
const node = { $ref: '#/definitions/node' };
const list = (items: object): Fields => ({ type: 'array', items });
const table = (additionalProperties: object): Fields => ({ type: 'object', additionalProperties });
const object = (required: Fields, optional: Fields = {}): Fields => ({
  type: 'object',
  properties: { ...required, ...optional },
  required: Object.keys(required),
});
const history = (required: Fields, optional: Fields): Fields =>
  list({ ...object({ since: text }), if: { minProperties: 2 }, then: object(required, optional) });
const schemas = table(history({ schema: node }, { request: node }));
const type = { enum: JSON_TYPES };

const path = { anyOf: [text, list(text)] };
const samples = list(object({ given: {}, gives: {} }, { lacks: list(text) }));
const verb = {
  ...object(
    { verb: text },
    {
      path,
      to: path,
      values: table({}),
      back: table({}),
      newer: { ...list(path), minItems: 1 },
      older: list(text),
    },
  ),
  if: object({ verb: { const: 'replace' } }),
  then: { required: ['newer', 'older'] },
  else: { if: object({ verb: { const: 'convert' } }), else: { required: ['path'] } },
};

/** Format 2 is format 1 with more keys, so one schema reads both. */
const LOCK_SCHEMA = {
  if: object({ lockFormat: { const: 2 } }),
  then: object({ steps: table(table(object({ verbs: list(verb) }, { down: samples, up: samples }))) }),
  ...object({
    versions: {
      ...list(
        object(
          { label: text },
          {
            problem: object({ status: { type: 'integer' }, fields: list(text) }),
            sunset: { ...text, pattern: '^[\\d+-]+T[\\d:.]+Z$' },
          },
        ),
      ),
      minItems: 1,
    },
    defaultVersion: { type: ['string', 'null'] },
    versionNamedBy: list(text),
    versionHeader: text,
    formats: { ...list(object({ name: text, mediaTypes: list(text) })), minItems: 1 },
    limits: table({ type: 'number' }),
    routes: table(
      history(
        { formats: list(text) },
        {
          returns: node,
          accepts: node,
          query: node,
          status: { type: 'integer' },
          errors: table(node),
          bodyFormats: list(text),
          mediaTypes: list(text),
          older: list({ type: 'object' }),
          answers: table(object({ status: { type: 'integer' } }, { headers: list(text) })),
          lenient: list(text),
        },
      ),
    ),
    models: schemas,
    definitions: schemas,
    examples: table(list(object({ value: {}, versions: history({ sent: {} }, {}) }))),
  }),
  definitions: {
    node: {
      if: { const: false },
      else: object(
        {},
        {
          $ref: text,
          anyOf: list(node),
          type: { anyOf: [type, list(type)] },
          enum: list({}),
          properties: table(node),
          required: list(text),
          patternProperties: table(node),
          additionalProperties: node,
          prefixItems: list(node),
          items: node,
          allOf: list(node),
          refines: list(text),
          rules: list(text),
          dependencies: table(list(text)),
        },
      ),
    },
  },
};

const validator = lazy(() =>
  new Ajv({ strict: false, meta: false, validateSchema: false }).compile(LOCK_SCHEMA),
);

function damaged(fault: string): never {
  return misconfigured(
    `The lock file is damaged: ${fault}. Restore it from version control, or delete it and record it anew.`,
  );
}

function parseLockJson(source: string): unknown {
  const marker = /^(<{7}|={7}|>{7})/m.exec(source);
  if (marker) {
    misconfigured(
      `The lock file has a merge conflict at line ${source.slice(0, marker.index).split('\n').length}. ` +
        'Take the file of the branch that is published, check against it, and then update it.',
    );
  }
  try {
    return JSON.parse(source.replace(/^\uFEFF/, ''), unwrapBigint);
  } catch (error) {
    return damaged(source.trim() === '' ? 'it is empty' : `it is no JSON (${(error as Error).message})`);
  }
}

/** A reference to something that the lock lacks would hide part of a contract, and so let a break pass. */
function checkNames(lock: Lock): void {
  const labels = lock.versions.map(({ label }) => label);
  const histories: History<object>[] = [
    ...[lock.routes, lock.models, lock.definitions].flatMap((each) => Object.values<History<object>>(each)),
    ...Object.values(lock.examples).flatMap((examples) => examples.map(({ versions }) => versions)),
  ];
  const named = [
    ...histories.flat().map(({ since }) => since),
    ...Object.values(lock.steps ?? {}).flatMap(Object.keys),
  ];
  const stray = named.find((label) => !labels.includes(label));
  if (stray !== undefined) damaged(`it names the version '${stray}' and does not list it`);
  for (const label of labels) {
    const contract = new Contract(lock, label);
    const models = [...contract.models.keys()].map(($ref) => ({ $ref }));
    for (const side of SIDES) {
      const names = [...contract.onRoutes(side), ...contract.reachedFrom(models, side)];
      const dangling = names.find((name) => contract.schema(name, side) === undefined);
      if (dangling !== undefined) damaged(`version ${label} refers to '${dangling}' and does not hold it`);
    }
  }
}

export function parseLock(source: string): Lock {
  if (typeof source !== 'string') misconfigured("check needs the lock file's text, as a string.");
  const value = parseLockJson(source);
  const format = isRecord(value) ? value.lockFormat : undefined;
  if (typeof format === 'number' && format > LOCK_FORMAT) {
    misconfigured(
      `The lock file has format ${format}, which a newer Backcast wrote; this one reads up to format ${LOCK_FORMAT}. Upgrade the backcast package.`,
    );
  }
  if (format !== 1 && format !== LOCK_FORMAT) damaged('it has no valid lockFormat');
  const [fault] = validator()(value) ? [] : validator().errors!;
  if (fault) damaged(`${fault.instancePath || 'it'} ${fault.message}`);
  checkNames(value as Lock);
  return value as Lock;
}
