import { alternativesOf } from '../../schema/walk.js';
import {
  allows,
  ANYTHING,
  fieldOf,
  fieldsOf,
  isNothing,
  itemOf,
  refTo,
  type JsonType,
  type Shape,
  type ValueShape,
} from '../../schema/shape.js';
import { flagged, isRequired } from '../../schema/marks.js';
import { lazy, remember } from '../../values.js';
import type { FormatSubject } from '../format.js';
import { LooseNames } from './names.js';
import { ScalarType } from './scalars.js';

type TypeOf = (shapes: readonly Shape[]) => FieldType;

/** Each type is made once, so a schema has only so many, whatever names its clients send. */
export function rootTypeOf({ compiler, definition }: FormatSubject): FieldType {
  const ids = new Map<ValueShape, number>();
  const made = new Map<string, FieldType>();
  const typeOf: TypeOf = (shapes) => {
    const found = new Set(shapes.flatMap((shape) => alternativesOf(shape, compiler.shapeOf)));
    const alternatives = shapes.length > 0 ? [...found] : [ANYTHING];
    const key = alternatives.map((shape) => remember(ids, shape, () => ids.size)).join();
    return remember(made, key, () => new FieldType(alternatives, typeOf));
  };
  return typeOf([refTo(definition)]);
}

/** What a schema allows at one place, in any branch of a union. */
export class FieldType {
  readonly scalar: ScalarType;
  readonly takesList: boolean;
  readonly takesObject: boolean;
  /** The schema names the type, and does not just allow anything. */
  readonly describesList: boolean;
  readonly describesObject: boolean;
  /** It has `additionalProperties: false`. */
  readonly isClosed: boolean;
  readonly tupleLength: number;
  /** The fields that it declares. */
  readonly names: ReadonlySet<string>;
  readonly looseNames = lazy(() => new LooseNames([...this.names].map((name) => [name, name])));
  private readonly objects: readonly ValueShape[];
  private readonly fields = new Map<string, FieldType>();
  private readonly items: FieldType[] = [];

  constructor(
    private readonly alternatives: readonly ValueShape[],
    private readonly typeOf: TypeOf,
  ) {
    const taking = (type: JsonType): ValueShape[] => alternatives.filter((shape) => allows(shape, type));
    this.objects = taking('object');
    this.scalar = new ScalarType(alternatives);
    this.takesList = taking('array').length > 0;
    this.takesObject = this.objects.length > 0;
    this.describesList = taking('array').some((shape) => shape.types ?? shape.items ?? shape.tuple);
    this.describesObject = this.objects.some((shape) => shape.types ?? shape.fields ?? shape.rest);
    this.isClosed = this.takesObject && this.objects.every(({ rest }) => rest && isNothing(rest));
    this.tupleLength = Math.max(0, ...alternatives.map(({ tuple }) => tuple?.length ?? 0));
    this.names = new Set(this.objects.flatMap((shape) => [...fieldsOf(shape).keys()]));
  }

  /** The type of a value that the schema does not describe. */
  get anything(): FieldType {
    return this.typeOf([]);
  }

  /** Undefined for a field that would be dropped. */
  field(name: string): FieldType | undefined {
    const known = this.fields.get(name);
    if (known) return known;
    const shapes = this.objects.flatMap((shape) => fieldOf(shape, name) ?? []);
    const type = shapes.length > 0 ? this.typeOf(shapes) : undefined;
    if (type && this.names.has(name)) this.fields.set(name, type);
    return type;
  }

  item(index: number): FieldType {
    return (this.items[Math.min(index, this.tupleLength)] ??= this.typeOf(
      this.alternatives.flatMap((shape) => (allows(shape, 'array') ? itemOf(shape, index) : [])),
    ));
  }

  isWriteOnly(name: string): boolean {
    return this.objects.some((shape) => flagged(fieldsOf(shape).get(name) ?? ANYTHING, 'writeOnly'));
  }

  /**
   * The one branch of a union whose required fields and constants fit an object, or else the whole union.
   *
   * @param textOf A field's text: empty for a list or an object, and undefined if the field is absent.
   */
  branchFor(textOf: (name: string) => string | undefined): FieldType {
    if (this.objects.length < 2) return this;
    const fitting = this.objects.filter((shape) =>
      [...fieldsOf(shape).keys()].every((name) => {
        const text = textOf(name);
        if (text === undefined) return !isRequired(shape, name, 'request');
        const { alternatives } = this.typeOf([fieldsOf(shape).get(name)!]);
        const value = this.field(name)!.scalar.read(text);
        return !text || alternatives.some(({ values }) => values?.includes(value) ?? true);
      }),
    );
    return fitting.length === 1 ? this.typeOf(fitting) : this;
  }
}
