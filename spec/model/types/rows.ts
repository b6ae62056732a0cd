// With `omitNulls`, a handler may give a row whose optional columns are null.
import { createApi, listOf, model, type Api } from 'backcast';
import { openapi } from 'backcast/contracts';
import { handler } from 'backcast/fetch';
import { z } from 'zod';

const Person = model('Person', z.object({ name: z.string(), email: z.string().optional() }));
const row: { name: string; email: string | null } = { name: 'Ada', email: null };
const options = { vendor: 'acme', versions: ['1'], models: [Person] } as const;

const lenient = createApi({ ...options, omitNulls: true });
lenient.stringify(Person, row, '1');
handler(lenient.route({ returns: listOf(Person) }), () => [row]);
handler(lenient.route({ method: 'PUT', accepts: Person, returns: Person }), ({ applyTo }) => applyTo(row));
// @ts-expect-error A required field takes no null.
lenient.stringify(Person, { name: null }, '1');
// @ts-expect-error The route turns it off.
handler(lenient.route({ returns: Person, omitNulls: false }), () => row);

const exact = createApi(options);
handler(exact.route({ returns: Person, omitNulls: true }), () => row);
// @ts-expect-error It is off by default.
handler(exact.route({ returns: Person }), () => row);

export const apis: Api[] = [lenient, exact];
openapi(lenient, '1');
