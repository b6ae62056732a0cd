import { getField, isList, isRecord } from '../../../values.js';
import { NATIVE_TYPE, type Locked } from '../lock/lock.js';
import { isCarried, type SchemaReader } from '../lock/schema-reader.js';

/** An example as a handler would give it: with a Date or a bigint where its schema library has one. */
export function revive(value: unknown, schemas: readonly Locked[], reader: SchemaReader): unknown {
  const inner = (part: unknown, key: string | number): unknown =>
    revive(part, reader.at(schemas, [key]), reader);
  if (isList(value)) return value.map(inner);
  if (isRecord(value))
    return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, inner(field, name)]));
  const natives = reader.options({ anyOf: schemas }).map(({ node }) => node[NATIVE_TYPE]);
  if (typeof value === 'string' && natives.includes('date') && !Number.isNaN(Date.parse(value)))
    return new Date(value);
  return Number.isInteger(value) && natives.includes('bigint') ? BigInt(value as number) : value;
}

/** Adds the example's readOnly and writeOnly fields to a body, since a response that is posted back lacks them. */
export function completed(
  body: unknown,
  example: unknown,
  schemas: readonly Locked[],
  reader: SchemaReader,
): unknown {
  if (isList(body) && isList(example))
    return body.map((item, index) => completed(item, example[index], reader.at(schemas, [index]), reader));
  if (!isRecord(body) || !isRecord(example) || body instanceof Date) return body;
  const fields = Object.keys({ ...body, ...example }).map((name) => {
    const inner = reader.at(schemas, [name]);
    const isOneWay = inner.some((field) => !isCarried(field, 'request') || !isCarried(field, 'response'));
    const [sent, known] = [getField(body, name), getField(example, name)];
    return [name, isOneWay && sent === undefined ? known : completed(sent, known, inner, reader)] as const;
  });
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
}

/** The values in an example that its schema does not declare. */
export function undeclaredIn(value: unknown, schemas: readonly Locked[], reader: SchemaReader): unknown[] {
  if (schemas.length === 0) return [value];
  const parts = isList(value) ? [...value.entries()] : Object.entries(isRecord(value) ? value : {});
  return parts.flatMap(([key, part]) => undeclaredIn(part, reader.at(schemas, [key]), reader));
}
