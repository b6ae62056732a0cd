import { integer, list, object, text } from '../support/models.js';

export const one = (field: unknown, name = 'a') => object({ id: integer, [name]: field });
export const oneOf = (...values: unknown[]) => ({ enum: values });
const map = (values: unknown) => ({ type: 'object', additionalProperties: values });
export const tagged = (kind: string, fields: object = {}) => object({ kind: { const: kind }, ...fields });
const closed = { additionalProperties: false };
const number = { type: 'number' };
const pair = (...items: unknown[]) => ({ type: 'array', prefixItems: items, items: false });

// An edit, then the kind of break that it is for a response and for a request.
export const EDITS: [string, unknown, unknown, string, string][] = [
  ['removes a field', one(text), object({ id: integer }), 'removed', 'removed'],
  ['removes an optional field', one(text, 'a?'), object({ id: integer }), 'removed', 'removed'],
  ['removes a readOnly field', one({ ...text, readOnly: true }), object({ id: integer }), 'removed', ''],
  ['removes a writeOnly field', one({ ...text, writeOnly: true }), object({ id: integer }), '', 'removed'],
  ['renames a field', one(text), one(text, 'b'), 'renamed', 'renamed'],
  ['retypes a field', one(text), one(integer), 'retyped', 'retyped'],
  ['turns a field into a list', one(text), one(list(text)), 'retyped', 'retyped'],
  ['widens integer to number', one(integer), one(number), 'retyped', ''],
  ['narrows number to integer', one(number), one(integer), '', 'retyped'],
  ['allows null', one(text), one({ type: ['string', 'null'] }), 'nullable', ''],
  ['forbids null', one({ ...text, nullable: true }), one(text), '', 'nullable'],
  ['requires a field', one(text, 'a?'), one(text), '', 'required'],
  ['makes a field optional', one(text), one(text, 'a?'), 'optional', ''],
  ['adds a required field', object({ id: integer }), one(text), '', 'required'],
  ['adds an optional field', object({ id: integer }), one(text, 'a?'), '', ''],
  ['adds a required readOnly field', object({ id: integer }), one({ ...text, readOnly: true }), '', ''],
  ['adds a field to a closed object', object({}, closed), object({ 'a?': text }, closed), 'added', ''],
  ['makes a field readOnly', one(text), one({ ...text, readOnly: true }), '', 'removed'],
  ['makes a field writeOnly', one(text), one({ ...text, writeOnly: true }), 'removed', ''],
  ['adds an enum value', one(oneOf('x')), one(oneOf('x', 'y')), 'enum-value-added', ''],
  [
    'removes an enum value',
    one(oneOf('x', 'y')),
    one(oneOf('x')),
    'enum-value-removed',
    'enum-value-removed',
  ],
  ['opens an enum', one(oneOf('x')), one(text), 'enum-value-added', ''],
  ['closes a string to an enum', one(text), one(oneOf('x')), '', 'tightened'],
  ['retypes an enum', one(oneOf('x')), one(oneOf(1)), 'retyped', 'retyped'],
  ['lowers maxLength', one({ ...text, maxLength: 9 }), one({ ...text, maxLength: 5 }), '', 'tightened'],
  ['raises maxLength', one({ ...text, maxLength: 5 }), one({ ...text, maxLength: 9 }), '', ''],
  ['sets a minimum', one(integer), one({ ...integer, minimum: 0 }), '', 'tightened'],
  ['opens a bound', one({ ...number, maximum: 1 }), one({ ...number, exclusiveMaximum: 1 }), '', 'tightened'],
  ['respells a bound', one({ ...integer, minimum: 1 }), one({ ...integer, exclusiveMinimum: 0 }), '', ''],
  ['sets a pattern', one(text), one({ ...text, pattern: '^a' }), '', 'tightened'],
  ['sets multipleOf', one(integer), one({ ...integer, multipleOf: 5 }), '', 'tightened'],
  ['limits an enum by what it meets', one(oneOf('x')), one({ ...oneOf('x'), maxLength: 1 }), '', ''],
  ['sets minItems', one(list(text)), one({ ...list(text), minItems: 1 }), '', 'tightened'],
  ['sets uniqueItems', one(list(text)), one({ ...list(text), uniqueItems: true }), '', 'tightened'],
  ['sets a rule', one(text), one({ ...text, not: { const: 'x' } }), '', 'tightened'],
  ['sets a format', one(text), one({ ...text, format: 'email' }), '', 'tightened'],
  [
    'changes a format',
    one({ ...text, format: 'date' }),
    one({ ...text, format: 'date-time' }),
    'retyped',
    'retyped',
  ],
  ['widens int32', one({ ...integer, format: 'int32' }), one({ ...integer, format: 'int64' }), 'retyped', ''],
  ['refuses undeclared fields', one(text), { ...one(text), ...closed }, '', 'tightened'],
  ['stops keeping extras', { ...one(text), additionalProperties: true }, one(text), 'removed', 'removed'],
  ['adds a type', one(text), one({ anyOf: [text, integer] }), 'retyped', ''],
  ['drops a type', one({ anyOf: [text, integer] }), one(text), '', 'retyped'],
  [
    'adds a branch',
    one({ oneOf: [tagged('x'), tagged('y')] }),
    one({ oneOf: [tagged('x'), tagged('y'), tagged('z')] }),
    'retyped',
    '',
  ],
  ['drops a branch', one({ oneOf: [tagged('x'), tagged('y')] }), one(tagged('x')), '', 'retyped'],
  ['shortens a tuple', one(pair(text, text)), one(pair(text)), 'removed', 'removed'],
  ['retypes in a tuple', one(pair(text, text)), one(pair(text, integer)), 'retyped', 'retyped'],
  ['makes a list optional', one(list(text)), one(list(text), 'a?'), 'optional', ''],
  ['turns a date into a number', one({ ...text, format: 'date-time' }), one(integer), 'retyped', 'retyped'],
  ['turns a list into its element', one(list(text)), one(text), 'retyped', 'retyped'],
  ['turns a flag into an enum', one({ type: 'boolean' }), one(oneOf('x', 'y')), 'retyped', 'retyped'],
  ['turns text into an object', one(text), one(object({ b: text })), 'retyped', 'retyped'],
  ['respells a union', one({ type: ['string', 'integer'] }), one({ oneOf: [integer, text] }), '', ''],
  ['respells an enum', one(oneOf('x', 'y')), one({ anyOf: [{ const: 'y' }, { const: 'x' }] }), '', ''],
  ['splits into allOf', one(text), { allOf: [object({ a: text }), object({ id: integer })] }, '', ''],
];

export const PLACES: Record<string, [(schema: any) => object, string]> = {
  'at the top': [(schema) => ({ Thing: schema }), 'Thing'],
  'in an object': [(schema) => ({ Thing: object({ in: schema }) }), 'Thing in'],
  'in a nullable object': [
    (schema) => ({ Thing: object({ in: { ...schema, nullable: true } }) }),
    'Thing in',
  ],
  'in a list': [(schema) => ({ Thing: object({ in: list(schema) }) }), 'Thing in[]'],
  'in a map': [(schema) => ({ Thing: object({ in: map(schema) }) }), 'Thing in.*'],
  'in a union': [
    (schema) => ({ Thing: { oneOf: [tagged('x', { in: schema }), tagged('y', { in: one(text) })] } }),
    'Thing in',
  ],
  'in a model in a cycle': [
    (schema) => ({ Thing: object({ 'next?': { $ref: 'Thing' }, in: { $ref: 'Inner' } }), Inner: schema }),
    'Inner',
  ],
  'in a cyclic definition': [
    (schema) => ({
      Thing: object(
        { tree: { $ref: '#/$defs/node' } },
        { $defs: { node: object({ in: schema, 'next?': { $ref: '#/$defs/node' } }) } },
      ),
    }),
    'Thing tree.in',
  ],
  'in a refined model': [
    (schema) => ({
      Thing: object({ in: { allOf: [{ $ref: 'Inner' }, object({ more: text })] } }),
      Inner: schema,
    }),
    'Inner',
  ],
};
