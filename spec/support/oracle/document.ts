import { Ajv } from 'ajv';
import { isPlain, objectOf } from './plain.js';

/** By definition's name, what to make of a value that it describes. Its parts are already converted. */
export type Conversions = Record<string, (value: any, original: any) => unknown>;

const sizeOf = (value: any): number =>
  typeof value === 'object' && value !== null
    ? Object.values(value).reduce((size: number, part) => size + sizeOf(part), 1)
    : 1;

/** Follows a real API's schemas through a valid value, asking Ajv which branches of a union hold. */
export class Document {
  private readonly ajv = new Ajv({
    strict: false,
    validateFormats: false,
    inlineRefs: false,
    validateSchema: false,
    code: { optimize: false },
  });
  private readonly pointers = new Map<unknown, string>();

  /** @param root Holds the definitions, where their references say. */
  constructor(
    root: object,
    private readonly definitions: Record<string, any>,
  ) {
    this.ajv.addSchema(root, 'root');
    this.pointers.set(root, 'root#');
    for (const [part, pointer] of this.pointers)
      for (const [name, inner] of Object.entries(part as object))
        if (typeof inner === 'object' && inner !== null) this.pointers.set(inner, `${pointer}/${name}`);
  }

  isValid = (schema: object, value: unknown): boolean => this.ajv.validate(this.pointers.get(schema)!, value);

  /** The declared part of a value, with `conversions` applied wherever their definitions stand. */
  convert(name: string, value: unknown, conversions: Conversions = {}): any {
    return this.visit([this.definitions[name]], value, conversions);
  }

  private visit(schemas: any[], value: any, conversions: Conversions): unknown {
    if (typeof value !== 'object' || value === null) return value;
    const readings = this.readings(schemas, value);
    const sizes = readings.map((reading) =>
      readings.length > 1 ? sizeOf(this.parts(reading, value, {})) : 0,
    );
    const fullest = readings[sizes.indexOf(Math.max(...sizes))]!;
    return Object.entries(conversions)
      .filter(([name]) => fullest.includes(this.definitions[name]))
      .reduce((parts, [, convert]) => convert(parts, value), this.parts(fullest, value, conversions));
  }

  /** For each way through the unions, all the schemas that then describe the value. */
  private readings([schema, ...others]: any[], value: unknown): any[][] {
    if (schema === undefined) return [[]];
    const target = schema.$ref ? [this.definitions[schema.$ref.split('/').at(-1)]] : [];
    const branches = (schema.oneOf ?? schema.anyOf)?.filter((branch: object) => this.isValid(branch, value));
    return (branches ?? [[]])
      .flatMap((branch: object) => this.readings([target, schema.allOf ?? [], branch, others].flat(), value))
      .map((reading: any[]) => [schema, ...reading]);
  }

  private parts(schemas: any[], value: any, conversions: Conversions): unknown {
    const inner = (pick: (schema: any) => unknown) => schemas.map(pick).filter(Boolean);
    if (Array.isArray(value))
      return value.map((item, index) => {
        const items = inner(({ items }) => (Array.isArray(items) ? items[index] : items));
        return this.visit(items, item, conversions);
      });
    const isWhole = inner(({ properties }) => properties).length === 0;
    return objectOf(
      Object.entries(value).map(([name, field]) => {
        const own = inner((schema) => schema.properties?.[name] ?? schema.additionalProperties);
        const isKept = isWhole || own.length > 0 || schemas.some(({ required }) => required?.includes(name));
        return [name, isKept ? this.visit(own.filter(isPlain), field, conversions) : undefined];
      }),
    );
  }
}
