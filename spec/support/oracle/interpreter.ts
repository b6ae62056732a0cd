import { get, mapLeaves, objectOf, type Path } from './plain.js';
import { fieldNamed, isLeaf, type Field, type ObjectShape, type Shape } from './shapes.js';
import type { Verb } from './verbs.js';

export interface Step {
  version: number;
  verbs: Verb[];
  /** The model's shape after the step. */
  shape: Shape;
}

export interface Chain {
  name: string;
  newest: Shape;
  /** Newest first. */
  steps: Step[];
  isKeyless: boolean;
}

/** A place in an older value, as a client sees it. */
export interface Place {
  path: Path;
  shape: Shape;
  value: any;
}

type ModelShape = Extract<Shape, { kind: 'model' }>;
type Visit = (shape: Shape, value: any, name: string | number, field?: Field) => unknown;

/** A nested model that is done with, and that the steps of the model around it only carry. */
class Sealed {
  constructor(readonly value: unknown) {}
}
const unseal = (value: unknown) => mapLeaves(value, (part) => (part instanceof Sealed ? part.value : part));

/** Above every version: the shape that handlers use. */
export const DOMAIN = Infinity;

const jsonOf = (value: any) => (typeof value?.toJSON === 'function' ? value.toJSON() : value);

function wireOf(value: any): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  return value instanceof Date ? value.toISOString() : value;
}

/** Converts one verb at a time, copying the value at each: slow, and plainly right. */
export class Interpreter {
  constructor(readonly chains: Chain[]) {}

  /** What a client of `version` is sent; with `secrets`, what it would write. */
  down(shape: Shape, given: any, version: number, { secrets = false } = {}): any {
    const read = (declared: Shape, part: any): unknown => {
      const value = jsonOf(part);
      const shape = this.branchOf(declared, value, DOMAIN);
      if (isLeaf(shape, 'day') && part instanceof Date) return value.slice(0, 10);
      if (shape.kind === 'leaf' || shape.kind === 'enum') return mapLeaves(value, wireOf);
      if (shape.kind !== 'model')
        return this.mapParts(shape, value, (inner, part, _, field) =>
          field?.access === 'writeOnly' && !secrets ? undefined : read(inner, part),
        );
      const newest = read(this.shapeOf(shape, DOMAIN), part);
      return new Sealed(
        unseal(this.verbsOf(shape, version).reduce((newer, verb) => verb.down(newer), newest)),
      );
    };
    return unseal(read(shape, given));
  }

  /** A body in the newest shape, when nothing is stored. */
  up(shape: Shape, body: any, version: number): any {
    const take = (declared: Shape, value: any): unknown => {
      const shape = this.branchOf(declared, value, version);
      if (shape.kind !== 'model')
        return this.mapParts(shape, value, (inner, part, _, field) =>
          field?.access === 'readOnly' || field?.access === 'computed' ? undefined : take(inner, part),
        );
      const taken = take(this.shapeOf(shape, version), value);
      return new Sealed(
        unseal(this.verbsOf(shape, version).reduceRight((older, verb) => verb.up(older), taken)),
      );
    };
    return unseal(take(shape, body));
  }

  /** Every place in an older value that its client may write. */
  places(declared: Shape, value: any, version: number, path: Path = []): Place[] {
    const shape = this.branchOf(declared, value, version);
    if (shape.kind === 'model') return this.places(this.shapeOf(shape, version), value, version, path);
    const found: Place[] = [{ path, shape, value }];
    this.mapParts(shape, value, (inner, part, name, field) => {
      if (field?.access !== 'readOnly' && field?.access !== 'computed')
        found.push(...this.places(inner, part, version, [...path, name]));
    });
    return found;
  }

  shapeOf(model: ModelShape, version: number): Shape {
    const shape = this.stepsOf(model, version).at(-1)?.shape ?? this.chainOf(model).newest;
    return shape.kind === 'object' ? { ...shape, fields: [...shape.fields, ...model.refinement] } : shape;
  }

  /** The branch that a value takes, through unions and nullables. */
  branchOf(shape: Shape, value: any, version: number): Shape {
    if (shape.kind === 'nullable')
      return value === null ? { kind: 'enum', values: [null] } : this.branchOf(shape.inner, value, version);
    if (shape.kind !== 'union') return shape;
    const dropped = (branch: Shape) =>
      branch.kind === 'object' && !branch.rest
        ? Object.keys(value).filter((name) => value[name] !== undefined && !fieldNamed(branch, name)).length
        : 0;
    const fitting = shape.branches.filter((branch) => this.fits(branch, value, version));
    return fitting.reduce((best, branch) => (dropped(branch) < dropped(best) ? branch : best));
  }

  private fits(shape: Shape, value: any, version: number): boolean {
    if (shape.kind === 'model') return this.fits(this.shapeOf(shape, version), value, version);
    if (shape.kind === 'list' || shape.kind === 'tuple') return Array.isArray(value);
    if (shape.kind === 'object')
      return typeof value === 'object' && !Array.isArray(value) && this.fieldsFit(shape, value);
    if (shape.kind === 'enum') return shape.values.includes(value);
    if (isLeaf(shape, 'boolean')) return typeof value === 'boolean';
    if (isLeaf(shape, 'integer', 'number', 'int64')) return ['number', 'bigint'].includes(typeof value);
    return typeof value === 'string';
  }

  private fieldsFit({ fields }: ObjectShape, value: any): boolean {
    const tag = fields.find(({ role }) => role === 'tag');
    if (tag) return this.fits(tag.shape, get(value, tag.name), DOMAIN);
    // Untagged branches give a shared name one type, so only what is missing tells them apart.
    return fields.every(
      ({ name, required, access }) => !required || access || get(value, name) !== undefined,
    );
  }

  /** Rebuilds a list or an object from the parts that its shape declares. */
  private mapParts(shape: Shape, value: any, visit: Visit): unknown {
    if (shape.kind === 'list') return value.map((item: any, index: number) => visit(shape.item, item, index));
    if (shape.kind === 'tuple') return shape.items.map((item, index) => visit(item, value[index], index));
    if (shape.kind !== 'object') return value;
    const names = new Set([...shape.fields.map(({ name }) => name), ...Object.keys(value)]);
    return objectOf(
      [...names].map((name) => {
        const field = fieldNamed(shape, name);
        const [inner, part] = [field?.shape ?? shape.rest, get(value, name)];
        return [name, inner && part !== undefined ? visit(inner, part, name, field) : undefined];
      }),
    );
  }

  private chainOf = (model: ModelShape) => this.chains.find(({ name }) => name === model.name)!;
  private stepsOf = (model: ModelShape, version: number) =>
    this.chainOf(model).steps.filter((step) => step.version >= version);
  private verbsOf = (model: ModelShape, version: number) =>
    this.stepsOf(model, version).flatMap(({ verbs }) => verbs);
}
