import { Mistake } from '../errors.js';
import { SAMPLES } from '../schema/publish.js';
import { allows, ANYTHING, fieldsOf, type Shape, type ValueShape } from '../schema/shape.js';
import { BranchesEdit } from '../edits/branches.js';
import { FieldEdit } from '../edits/field.js';
import { ItemsEdit } from '../edits/items.js';
import { alternativesOf, namesOf, open } from '../schema/walk.js';
import { isList } from '../values.js';
import type { Edit } from '../edits/edit.js';
import { changed, hasWholeValueConstraints, omitKeywords, withField } from './reshape.js';

/** Dotted, with `[]` entering each element; or an array of keys, for names with dots. */
export type FieldPath = string | readonly string[];

export const EACH = '[]';

export function keysOf(path: FieldPath): readonly string[] {
  if (typeof path === 'string') {
    return path.split('.').flatMap((part) => {
      const name = part.replace(/(\[\])+$/, '');
      return [
        ...(name === '' && part !== '' ? [] : [name]),
        ...Array<string>((part.length - name.length) / 2).fill(EACH),
      ];
    });
  }
  if (isList(path) && path.every((key) => typeof key === 'string')) return path;
  throw new Mistake(`needs a path: a string such as 'address.city', or an array of keys.`);
}

export function showPath(path: FieldPath): string {
  return isList(path) ? path.join('.').replaceAll(`.${EACH}`, EACH) : String(path);
}

/** A verb found nothing to work on. */
export class NothingThere extends Mistake {}

export function intoModel(name: string): Mistake {
  return new Mistake(`reaches into the model ${name}. Put the step on ${name} itself.`);
}

type Make<S extends Shape> = (shape: S) => Edit | undefined;
type MakeAt = (shape: Shape, wasRequired: boolean) => Edit | undefined;

/** Leads a verb to the place that its path names, in every branch of a union that has it. */
export class PathFinder {
  private offered: string[] = [];

  /** @param newerName What to call the shape in a message, such as `Version 2`. */
  constructor(private readonly newerName: string) {}

  /**
   * Edits the value at `keys`.
   *
   * @param isOptional The field that holds it becomes optional.
   */
  at(
    shape: Shape,
    keys: readonly string[],
    make: MakeAt,
    isOptional = false,
    wasRequired = true,
  ): Edit | undefined {
    const [key, ...rest] = keys;
    if (key === undefined) return make(shape, wasRequired);
    return this.inEachBranch(shape, (newer) => {
      const loosens = hasWholeValueConstraints(newer);
      if (key === EACH && newer.types?.includes('array') && !newer.tuple) {
        const inner = this.at(newer.items ?? ANYTHING, rest, make, isOptional);
        return (
          inner && new ItemsEdit({ newer, older: changed(newer, { items: inner.older }), loosens }, inner)
        );
      }
      const field = this.field(newer, key);
      const required = !!newer.required?.has(key);
      const inner = field && this.at(field, rest, make, isOptional, required);
      if (!inner) return undefined;
      const older = withField(newer, key, inner.older, required && !(isOptional && rest.length === 0));
      return new FieldEdit({ newer, older, loosens }, key, inner);
    });
  }

  /** Edits the object at `keys`. */
  inObjectAt(shape: Shape, keys: readonly string[], make: Make<ValueShape>): Edit | undefined {
    return this.at(shape, keys, (found) =>
      this.inEachBranch(found, (object) => (allows(object, 'object') ? make(object) : undefined)),
    );
  }

  /** Looks a field up, and notes what else there was if it is missing. */
  field(object: ValueShape, name: string): Shape | undefined {
    const field = fieldsOf(object).get(name);
    if (!field)
      this.offered.push(
        ...fieldsOf(object).keys(),
        ...(object.types?.includes('array') ? [`a list, which ${EACH} enters`] : []),
        ...(!object.fields && (object.rest ?? object.patterns)
          ? ['a map, which no path enters: make its values a model']
          : []),
      );
    return field;
  }

  notFound(): never {
    throw new NothingThere(
      `names no field. ${this.newerName} has ${[...new Set(this.offered)].join(', ') || 'none there'}.`,
    );
  }

  private inEachBranch(shape: Shape, make: Make<ValueShape>): Edit | undefined {
    const newer = open(shape);
    if (newer.kind === 'value') return make(newer);
    if (newer.kind === 'ref') {
      if (this.inEachBranch(newer.target.shape, make)) throw intoModel(newer.target.name);
      return undefined;
    }
    const inners = newer.branches.map((branch) => this.inEachBranch(branch, make));
    if (!inners.some(Boolean)) return undefined;
    const branches = newer.branches.map((branch, index) => inners[index]?.older ?? branch);
    const keywords = omitKeywords(newer.keywords, SAMPLES);
    const older: Shape = {
      kind: 'union',
      keywords,
      branches,
      exclusive: false,
      original: newer.original ?? newer,
    };
    return new BranchesEdit({ newer, older }, inners);
  }
}

/** The object that a new or replaced field stands in, and its name. A name may have dots, if no object begins so. */
export function placeOf(shape: Shape, path: FieldPath): { parent: readonly string[]; name: string } {
  const keys = keysOf(path);
  const leadsOn = alternativesOf(shape)
    .flatMap((object) => object.fields?.get(keys[0]!) ?? [])
    .flatMap((field) => alternativesOf(field))
    .some((value) => allows(value, 'object') || allows(value, 'array'));
  const isName =
    typeof path === 'string' &&
    (keys.length === 1 || namesOf(shape).includes(path) || (keys[0] !== EACH && !leadsOn));
  return isName ? { parent: [], name: path } : { parent: keys.slice(0, -1), name: keys.at(-1)! };
}
