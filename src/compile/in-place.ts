// A copy of an object with fixed fields is one literal, which costs no more than a look at its keys. A copy of a
// map or a list costs far more, so those are checked where they are and handed to `JSON.stringify` as they are.
import { isSent } from '../schema/marks.js';
import { ENCODE, fieldsOf, restOf, UNDESCRIBED, type Shape, type ValueShape } from '../schema/shape.js';
import { childrenOf } from '../schema/walk.js';
import { join, js, member, type Code, type Program } from './code.js';
import { isWire } from './runtime.js';
import { isPlainlyObject, TYPE_TESTS } from './type-tests.js';

/** A function that says whether a map, or a list without objects, is just what its copy would be. */
export function inPlaceTest(program: Program, shape: ValueShape): Code | undefined {
  const isWorthIt = shape.fields ? false : !!shape.rest || (!!shape.items && !holdsObjects(shape.items));
  return isWorthIt && isTestable(shape) ? testOf(program, shape) : undefined;
}

function holdsObjects(shape: Shape): boolean {
  return shape.kind !== 'value' || !!shape.fields || childrenOf(shape).some(holdsObjects);
}

function isTestable(shape: Shape): boolean {
  if (shape.kind !== 'value' || !isSent(shape) || shape.keywords[ENCODE] || shape.keywords[UNDESCRIBED])
    return false;
  if (shape.tuple ?? shape.patterns ?? shape.reserved ?? shape.values?.length === 1) return false;
  const names = [...fieldsOf(shape).keys()];
  if (
    names.length > 0 &&
    (restOf(shape) ?? names.some((name) => name in Object.prototype || /^\d+$/.test(name)))
  )
    return false;
  return childrenOf(shape).every((child) => (child === shape.rest && shape.fields) || isTestable(child));
}

function testOf(program: Program, shape: ValueShape): Code {
  return program.helper('isFit', js`value`, (body) => {
    const expression = (inner: Shape, value: Code): Code =>
      fitExpression(program, inner as ValueShape, value);
    if (shape.items && (!shape.types || shape.types.includes('array'))) {
      body.block(js`if (Array.isArray(value))`, () => {
        body.block(js`for (let index = 0; index < value.length; index++)`, () => {
          body.line(js`const item = value[index];`);
          body.line(js`if (!(${expression(shape.items!, js`item`)})) return false;`);
        });
        body.line(js`return value.toJSON === undefined;`);
      });
    }
    if (!(shape.fields ?? shape.rest) || (shape.types && !shape.types.includes('object')))
      return body.line(js`return false;`);
    body.line(js`if (!(${isPlainlyObject(js`value`)})) return false;`);
    if (!shape.fields) {
      body.block(js`for (const key in value)`, () => {
        body.line(js`const item = value[key];`);
        body.line(js`if (!(${expression(shape.rest!, js`item`)})) return false;`);
      });
      return body.line(js`return true;`);
    }
    // Every field, in the schema's order, and no other.
    const names = [...fieldsOf(shape).keys()];
    body.line(js`let count = 0;`);
    body.line(
      js`for (const key in value) if (key !== ${program.use(names, 'names')}[count++]) return false;`,
    );
    const fields = names.map(
      (name) => js`(${expression(fieldsOf(shape).get(name)!, member(js`value`, name))})`,
    );
    body.line(js`return ${join([js`count === ${names.length}`, ...fields], ' && ')};`);
  });
}

function fitExpression(program: Program, shape: ValueShape, value: Code): Code {
  const hasStructure = childrenOf(shape).length > 0 || !!shape.fields;
  const nested = (): Code => js`${hasStructure ? testOf(program, shape) : program.use(isWire)}(${value})`;
  if (!shape.types) return nested();
  const tests = shape.types.map((type) =>
    type === 'array' || type === 'object'
      ? js`${TYPE_TESTS[type](value)} && ${nested()}`
      : TYPE_TESTS[type](value),
  );
  return join(tests, ' || ');
}
