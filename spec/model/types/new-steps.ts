import { createApi, listOf, model, type BodyOf, type Newest, type VersionOf } from 'backcast';
import { handler } from 'backcast/fetch';
import { z } from 'zod';
import { same } from './same.js';

const text = { type: 'string' } as const;
const flag = { type: 'boolean' } as const;

const User = model(
  'User',
  z.object({ id: z.string(), name: z.string(), age: z.number().optional() }),
).version('1', (v) => v.rename('name', 'login'));
const Repo = model('Repo', {
  type: 'object',
  properties: {
    ownerId: text,
    visibility: { enum: ['public', 'private'] },
    downloads: { type: 'integer' },
    risk: { type: 'number' },
  },
  required: ['ownerId', 'visibility', 'downloads'],
})
  .always((v) => v.without('risk').without('downloads'))
  .version('2', (v) =>
    v
      .restore('downloads')
      .defaulted('visibility', 'public')
      .had('isPrivate', flag, ({ visibility }) => visibility === 'private', {
        up: (isPrivate) => ({ visibility: isPrivate ? 'private' : 'public' }),
      })
      .lookUp('owner', User, {
        key: ({ ownerId }) => ownerId,
        load: async (ids) => {
          same<typeof ids, string[]>();
          return new Map(ids.map((id) => [id, { id, name: 'Ada' }]));
        },
      }),
  );

// A restored field has the name and type that it had when it was hidden, wherever its object is by then.
const Shop = model(
  'Shop',
  z.object({ stars: z.number(), address: z.object({ city: z.string(), zip: z.string().optional() }) }),
)
  .always((v) =>
    v
      .rename('stars', 'rating')
      .retype('rating', text, { down: String })
      .without('rating')
      .without('address.zip'),
  )
  .version('2', (v) => v.rename('address', 'place'))
  .version('1', (v) => v.restore('rating').restore('place.zip'));

Shop.version('0', (v) =>
  v.had('town', text, ({ place }) => place.city, { up: (zip) => ({ place: { zip } }) }),
);

const Pet = model(
  'Pet',
  z.union([z.object({ bark: z.string(), chip: z.number() }), z.object({ purr: z.string() })]),
)
  .always((v) => v.without('chip'))
  .version('1', (v) => v.rename('bark', 'woof').restore('chip'));

const Order = model(
  'Order',
  z.object({
    note: z.string(),
    lines: z.array(z.object({ sku: z.string(), cents: z.number(), currency: z.string() })),
  }),
)
  .version('2', (v) =>
    v
      .had('lines[].isFree', flag, ({ cents }) => cents === 0)
      .lookUp('lines[].title', text, { key: ({ sku }) => sku, load: (skus) => skus, optional: true })
      .had('note.length', { type: 'integer' }, ({ note }) => note.length),
  )
  .version('1', (v) =>
    v
      .replace(
        ['lines[].cents', 'lines[].currency'],
        { price: text, tax: text },
        {
          optional: ['tax'],
          down: ({ cents, currency }) => ({ price: `${cents} ${currency}` }),
          up: ({ price, tax }) => ({ cents: parseInt(price), currency: tax ?? 'EUR' }),
        },
      )
      .retype('note', text, { optional: true, up: (note) => note ?? '' }),
  );

const NewUser = User.omit('NewUser', ['id']);
const Summary = User.pick('Summary', ['id']);
export const Changes = NewUser.partial('Changes');
const Own = User.omit('Own', []).version('2', (v) => v.without('age'));

const api = createApi({
  vendor: 'acme',
  versions: ['1', '2', '3'],
  models: [User, Repo, Shop, Pet, Order, Own],
});
type In<Model, Label extends string> = VersionOf<typeof api, Model, Label>;

type Public = { ownerId: string; visibility: 'public' | 'private' };
same<Newest<typeof Repo>, Public & { downloads: number; risk?: number }>();
same<In<typeof Repo, '3'>, Public>();
same<In<typeof Repo, '2'>, Public & { downloads: number; isPrivate: boolean; owner: In<typeof User, '2'> }>();
same<In<typeof Repo, '1'>['owner'], { id: string; login: string; age?: number }>();
same<In<typeof Shop, '1'>, { rating: string; place: { city: string; zip?: string } }>();
same<Extract<In<typeof Pet, '1'>, { woof: string }>, { woof: string; chip?: number }>();
same<
  In<typeof Order, '1'>,
  {
    note?: string;
    'note.length': number;
    lines: { sku: string; isFree: boolean; title?: string; price: string; tax?: string }[];
  }
>();

same<BodyOf<typeof NewUser>, { name: string; age?: number | undefined }>();
same<BodyOf<typeof Changes>, { name?: string; age?: number | undefined }>();
same<In<typeof Summary, '2'>, { id: string }>();
same<In<typeof Own, '3'>, Newest<typeof User>>();
same<In<typeof Summary, '1'>, unknown>();
same<In<typeof Changes, '1'>, unknown>();
same<In<typeof Own, '2'>, unknown>();

const stored = { ownerId: 'u', visibility: 'public', downloads: 1 } as const;
export const waited = api.convertAsync(Repo, stored, '3');
same<Awaited<typeof waited>, Public>();

const Search = model('Search', z.object({ term: z.string(), limit: z.number().default(10) })).version(
  '1',
  (v) => v.rename('term', 'q'),
);
handler(
  api.route({ query: Search, accepts: NewUser, returns: listOf(Summary), status: 201 }),
  ({ query, body }) => {
    same<typeof query, { term: string; limit: number }>();
    return [{ id: body.name + query.term }];
  },
);
