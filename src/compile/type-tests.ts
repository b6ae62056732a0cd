import type { JsonType, UnionShape } from '../schema/shape.js';
import { join, js, member, type Code, type Program } from './code.js';
import type { Picker } from './picker.js';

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

/** The index of a value's branch: by inline tests where they decide it, else by the picker. */
export function pickBranch(program: Program, picker: Picker, union: UnionShape, value: Code): Code {
  return picker.shortcuts(union).reduceRight(
    (otherwise, { index, type, tags }) => {
      const tagTests = tags.map(({ name, values, mayBeAbsent }) => {
        const allowed = [...values.map((each) => program.use(each)), ...(mayBeAbsent ? [js`undefined`] : [])];
        return js`(${join(
          allowed.map((each) => js`${member(value, name)} === ${each}`),
          ' || ',
        )})`;
      });
      return js`${join([TYPE_TESTS[type](value), ...tagTests], ' && ')} ? ${index} : ${otherwise}`;
    },
    js`${program.use(picker, 'picker')}.pick(${program.use(union, 'union')}, ${value})`,
  );
}
