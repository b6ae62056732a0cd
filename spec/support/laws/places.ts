import type { Path } from '../oracle/plain.js';
import { typeFor, type Field, type Side, type Type } from './types.js';

/** A part of a value, or a field that it could have. */
export interface Place {
  path: Path;
  value: any;
  /** As declared, which may be a model or a union. Undefined for a field that no schema has. */
  type: Type | undefined;
  field: Field | undefined;
  parent: Place | undefined;
  children: Place[];
}

export function placeOf(type: Type, value: unknown, side: Side): Place {
  const visit = (own: Omit<Place, 'children'>): Place => {
    const place: Place = { ...own, children: [] };
    const { value, path } = own;
    if (!own.type || typeof value !== 'object' || value === null) return place;
    const found = typeFor(own.type, value, side);
    const add = (key: string | number, type: Type | undefined, field?: Field) =>
      place.children.push(visit({ path: [...path, key], value: value[key], type, field, parent: place }));
    if (found.kind === 'list') for (const index of value.keys()) add(index, found.item);
    if (found.kind !== 'object') return place;
    for (const field of found.fields) add(field.name, field.type, field);
    for (const name of Object.keys(value))
      if (!found.fields.some((field) => field.name === name)) add(name, undefined);
    return place;
  };
  return visit({ path: [], value, type, field: undefined, parent: undefined });
}

export const below = (place: Place): Place[] => [place, ...place.children.flatMap(below)];
export const above = ({ parent }: Place): Place[] => (parent ? [parent, ...above(parent)] : []);
export const isScalar = ({ value }: Place) =>
  value !== undefined && (typeof value !== 'object' || value === null);
export const leavesOf = (place: Place) => below(place).filter(isScalar);
export const isElement = ({ parent }: Place) => Array.isArray(parent?.value);
export const keyIn = ({ children }: Place) => children.find(({ field }) => field?.role === 'key');
export const isMarked = (place: Place, mark: Field['mark']) =>
  [place, ...above(place)].some(({ field }) => field?.mark === mark);
