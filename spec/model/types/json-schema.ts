import { createApi, listOf, model, problem, reply, type BodyOf, type Newest, type VersionOf } from 'backcast';
import { handler } from 'backcast/node';
import { same } from './same.js';

const Person = model('Person', {
  type: 'object',
  properties: {
    id: { type: 'integer', format: 'int64', readOnly: true },
    firstName: { type: 'string' },
    lastName: { type: 'string' },
    email: { type: 'string', nullable: true },
    password: { type: 'string', writeOnly: true },
    born: { type: 'string', format: 'date' },
    status: { enum: ['active', 'paused', 'gone'] },
  },
  required: ['id', 'firstName', 'lastName', 'password', 'status'],
})
  .version('application/vnd.acme.v3+json', (v) =>
    v.without('email').mapValues('status', { paused: 'active' }),
  )
  .version('v2', (v) =>
    v
      .replace(
        ['firstName', 'lastName'],
        { fullName: { type: 'string' } },
        {
          down: ({ firstName, lastName }) => ({ fullName: `${firstName.trim()} ${lastName}` }),
          up: ({ fullName }) => ({ firstName: fullName, lastName: '' }),
        },
      )
      .retype(
        'born',
        { type: 'integer' },
        {
          down(born) {
            same<typeof born, string | Date>();
            return new Date(born).getTime();
          },
        },
      ),
  )
  .version('1.0', (v) =>
    v
      .had('initial', { type: 'string' }, (person) => person.fullName.charAt(0))
      .rename('fullName', 'name.full'),
  );

const Order = model('Order', {
  type: 'object',
  properties: {
    customer: Person,
    seen: { $ref: 'Person' },
    address: { type: 'object', properties: { city: { type: 'string' } }, required: ['city'] },
    phases: {
      type: 'array',
      items: { type: 'object', properties: { items: { type: 'number' }, by: Person }, required: ['items'] },
    },
    byRole: { type: 'object', additionalProperties: Person },
  },
  required: ['customer', 'phases', 'address'],
}).version('2', (v) =>
  v
    .rename('phases[].items', 'phases[].plans')
    .rename('address.city', 'city')
    .had('email', { type: ['string', 'null'] }, (order) => order.customer.email ?? null, { optional: true }),
);

const Pet = model('Pet', {
  oneOf: [
    {
      type: 'object',
      properties: { kind: { const: 'cat' }, lives: { type: 'integer' } },
      required: ['kind', 'lives'],
    },
    { type: 'object', properties: { kind: { const: 'dog' } }, required: ['kind'] },
  ],
}).version('1', (v) => v.rename('lives', 'left'));

const Money = model('Money', {
  type: 'object',
  properties: { cents: { type: 'integer' } },
  required: ['cents'],
}).version('1', (v) =>
  v.convert(
    { type: 'number' },
    { down: ({ cents }) => cents / 100, up: (amount) => ({ cents: amount * 100 }) },
  ),
);

const api = createApi({
  vendor: 'acme',
  versions: [{ label: '1' }, '2', '3', '4'],
  models: [Person, Order, Pet, Money],
});
type In<Model, Label extends string> = VersionOf<typeof api, Model, Label>;
type Id = number | bigint;
type PersonV2 = { id: Id; fullName: string; born?: number; status: 'active' | 'gone' };

same<
  In<typeof Person, '4'>,
  {
    id: Id;
    firstName: string;
    lastName: string;
    email?: string | null;
    born?: string;
    status: 'active' | 'paused' | 'gone';
  }
>();
same<
  In<typeof Person, '3'>,
  { id: Id; firstName: string; lastName: string; born?: string; status: 'active' | 'gone' }
>();
same<In<typeof Person, '2'>, PersonV2>();
same<
  In<typeof Person, '1'>,
  { id: Id; name: { full: string }; initial: string; born?: number; status: 'active' | 'gone' }
>();
same<
  In<typeof Order, '2'>,
  {
    customer: PersonV2;
    seen?: unknown;
    city: string;
    email?: string | null;
    phases: { plans: number; by?: PersonV2 }[];
    byRole?: { [key: string]: PersonV2 };
  }
>();
same<In<typeof Pet, '1'>, { kind: 'cat'; left: number } | { kind: 'dog' }>();
same<In<typeof Money, '1'>, number>();
same<keyof BodyOf<typeof Person>, 'firstName' | 'lastName' | 'email' | 'password' | 'born' | 'status'>();

const ada = {
  id: 1n,
  firstName: 'Ada',
  lastName: 'King',
  status: 'active',
  born: new Date(),
  secret: 1,
} as const;
export const converted = api.convert(listOf(Person), [ada], '2');
same<typeof converted, PersonV2[]>();
api.stringify(Person, ada, String(Math.random()));

declare const stored: Newest<typeof Person> & { tenant: string };
handler(api.route({ accepts: Money, returns: Money }), ({ body }) => reply(body, { status: 201 }));
handler(api.route({ accepts: Person, returns: Person }), ({ applyTo }) => {
  const updated = applyTo(stored);
  same<typeof updated.tenant, string>();
  return updated;
});
handler(api.route({ returns: Person }), () => ({ id: 1, firstName: '', lastName: '', status: 'gone' }));
handler(api.route({ returns: Person }), async () =>
  reply({ id: 1, firstName: '', lastName: '', status: 'gone' }),
);
handler(api.route({ returns: Person }), ({ version }) =>
  version.before('2') ? problem(404) : reply({ message: 'no' }, { status: 409 }),
);
handler(api.route({ returns: listOf(Person) }), async function* () {
  yield ada;
});
handler(api.route(), () => {});

// A constant stays a literal, so that it fits an enum.
model('Ticket', { type: 'object', properties: {} }).version('1', (v) =>
  v.had('state', { enum: ['open', 'shut'] }, () => 'open'),
);
