// Each line that ends in a comment must fail to compile, with a message that holds the comment's text.
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { createApi, model, reply } from 'backcast';
import { handler } from 'backcast/fetch';
import * as valibot from 'valibot';
import { z } from 'zod';

const text = { type: 'string' } as const;
const Person = model('Person', {
  type: 'object',
  properties: { name: text, age: { type: 'integer' }, role: { enum: ['admin', 'guest'] } },
  required: ['name'],
});
const Order = model('Order', { type: 'object', properties: { customer: Person } });
const Renamed = Person.version('2', (v) => v.rename('name', 'title'));

Person.version('1', (v) => v.without('nmae')); // The newer version has no field nmae
Person.version('1', (v) => v.rename('name', 'age')); // The newer version already has a field age
Person.version('1', (v) => v.had('age', text, () => '')); // The newer version already has a field age
Person.version('1', (v) => v.had('label', text, () => 1)); // 'number' is not assignable to type 'string
Person.version('1', (v) => v.without('age', { default: 'x' })); // 'string' is not assignable to type 'number'
Person.version('1', (v) => v.mapValues('role', { owner: 'admin' })); // The newer version has no value owner
Person.version('1', (v) => v.retype('age', text, { down: (age) => age })); // 'number' is not assignable to type 'string
Person.version('1', (v) => v.replace(['nmae'], { a: text }, { down: () => ({ a: '' }) })); // The newer version has no field nmae
Person.version('1', (v) => v.replace(['name'], { a: text }, { down: () => ({ b: '' }) })); // Property 'a' is missing
Renamed.version('1', (v) => v.without('name')); // The newer version has no field name
Order.version('1', (v) => v.without('customer.name')); // The newer version has no field customer.name
Person.version('1', (v) => v.restore('age')); // No newer step hides a field age
Person.version('1', (v) => v.defaulted('role', 'owner')); // '"owner"' is not assignable
Person.version('1', (v) => v.had('old', text, () => '', { up: (age) => ({ age }) })); // 'string' is not assignable to type 'number'
Person.version('1', (v) => v.lookUp('boss', text, { key: () => 1, load: (ids) => ids })); // 'number' is not assignable to type 'string
Person.omit('Less', ['nmae']); // '"nmae"' is not assignable

model('Z', z.object({ a: z.object({ b: z.string() }) })).version('1', (v) => v.without('a.c')); // The newer version has no field a.c
model('A', type({ a: 'string' })).version('1', (v) => v.without('b')); // The newer version has no field b
const wrapped = toStandardJsonSchema(valibot.object({ a: valibot.string() }));
model('V', wrapped).version('1', (v) => v.without('b')); // The newer version has no field b

const api = createApi({ vendor: 'acme', versions: ['1', '2'], models: [Person] });
const route = api.route({ accepts: Person, returns: Person });
api.convert(Person, { age: 1 }, '1'); // Property 'name' is missing
handler(route, () => {}); // 'void' is not assignable
handler(route, () => reply({ name: 1 })); // 'number' is not assignable to type 'string
handler(route, ({ body }) => ({ name: body.title })); // Property 'title' does not exist
