import type { JsonType } from '../schema/shape.js';
import { js, type Code } from './code.js';

/** Whether a value is plainly of a type. One that is not, such as a Date, may still be written as it. */
export const TYPE_TESTS: Record<JsonType, (value: Code) => Code> = {
  null: (value) => js`${value} === null`,
  boolean: (value) => js`typeof ${value} === "boolean"`,
  string: (value) => js`typeof ${value} === "string"`,
  integer: (value) => js`Number.isInteger(${value})`,
  number: (value) => js`Number.isFinite(${value})`,
  array: (value) => js`Array.isArray(${value}) && ${value}.toJSON === undefined`,
  object: (value) =>
    js`typeof ${value} === "object" && ${value} !== null && typeof ${value}.toJSON !== "function" && !Array.isArray(${value})`,
};

/** Stricter: a promise, a Map or an Error is an object too, and the runtime has to look at whatever is no literal. */
export function isPlainlyObject(value: Code): Code {
  return js`typeof ${value} === "object" && ${value} !== null && ${value}.constructor === Object && ${value}.toJSON === undefined`;
}
