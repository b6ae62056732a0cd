// Random schemas in each library, each with invalid values that are as large as asked.
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import * as valibot from 'valibot';
import { z } from 'zod';

export const LEAVES = ['integer', 'refined', 'enum', 'email', 'url', 'uuid', 'dateTime'] as const;
export const HOLDERS = ['object', 'list', 'map', 'union', 'tree'] as const;
export type Leaf = (typeof LEAVES)[number];
export type Holder = (typeof HOLDERS)[number];

type Kit = Record<Leaf, () => any> & Record<Holder | 'root', (inner: any) => any>;
const positive = (number: number) => number > 0;
const object = (properties: object) => ({
  type: 'object',
  properties,
  required: Object.keys(properties).slice(0, 1),
});
const formatted = (format: string) => () => ({ type: 'string', format });
const v: any = valibot;
const ark: any = type;

export const KITS: Record<string, Kit> = {
  'JSON Schema': {
    integer: () => ({ type: 'integer' }),
    refined: () => ({ type: 'integer', minimum: 1 }),
    enum: () => ({ enum: ['a', 'b'] }),
    email: formatted('email'),
    url: formatted('url'),
    uuid: formatted('uuid'),
    dateTime: formatted('date-time'),
    object: (inner) => object({ inner }),
    list: (items) => ({ type: 'array', items }),
    map: (additionalProperties) => ({ type: 'object', additionalProperties }),
    union: (inner) => ({
      anyOf: [object({ inner, a: { type: 'string' } }), object({ inner, b: { type: 'string' } })],
    }),
    tree(inner) {
      const node: any = {};
      const children = { type: 'array', items: node };
      return Object.assign(node, {
        anyOf: [object({ inner, children }), object({ other: inner, children })],
      });
    },
    root: (field) => object({ field }),
  },
  Zod: {
    integer: () => z.int(),
    refined: () => z.number().refine(positive),
    enum: () => z.enum(['a', 'b']),
    email: () => z.email(),
    url: () => z.url(),
    uuid: () => z.uuid(),
    dateTime: () => z.iso.datetime(),
    object: (inner) => z.object({ inner }),
    list: (inner) => z.array(inner),
    map: (inner) => z.record(z.string(), inner),
    union: (inner) =>
      z.union([z.object({ inner, a: z.string().optional() }), z.object({ inner, b: z.string().optional() })]),
    tree(inner) {
      const children: any = z.lazy(() => z.array(node)).optional();
      const node = z.union([z.object({ inner, children }), z.object({ other: inner, children })]);
      return node;
    },
    root: (field) => z.object({ field }),
  },
  Valibot: {
    integer: () => v.pipe(v.number(), v.integer()),
    refined: () => v.pipe(v.number(), v.check(positive)),
    enum: () => v.picklist(['a', 'b']),
    email: () => v.pipe(v.string(), v.email()),
    url: () => v.pipe(v.string(), v.url()),
    uuid: () => v.pipe(v.string(), v.uuid()),
    dateTime: () => v.pipe(v.string(), v.isoTimestamp()),
    object: (inner) => v.object({ inner }),
    list: (inner) => v.array(inner),
    map: (inner) => v.record(v.string(), inner),
    union: (inner) =>
      v.union([
        v.object({ inner, a: v.optional(v.string()) }),
        v.object({ inner, b: v.optional(v.string()) }),
      ]),
    tree(inner) {
      const children = v.optional(v.array(v.lazy(() => node)));
      const node = v.union([v.object({ inner, children }), v.object({ other: inner, children })]);
      return node;
    },
    root: (field) => toStandardJsonSchema(v.object({ field })),
  },
  ArkType: {
    integer: () => ark('number.integer'),
    refined: () => ark('number').narrow(positive),
    enum: () => ark("'a' | 'b'"),
    email: () => ark('string.email'),
    url: () => ark('string.url'),
    uuid: () => ark('string.uuid'),
    dateTime: () => ark('string.date.iso'),
    object: (inner) => ark({ inner }),
    list: (inner) => inner.array(),
    map: (inner) => ark({ '[string]': inner }),
    union: (inner) => ark({ inner, 'a?': 'string' }).or({ inner, 'b?': 'string' }),
    tree: (inner) =>
      ark.module({ node: [{ inner, 'children?': 'node[]' }, '|', { other: inner, 'children?': 'node[]' }] })
        .node,
    root: (field) => ark({ field }),
  },
};

export const GOOD: Record<Leaf, unknown> = {
  integer: 1,
  refined: 1,
  enum: 'a',
  email: 'a@b.no',
  url: 'https://a.no',
  uuid: '123e4567-e89b-42d3-a456-426614174000',
  dateTime: '2024-01-01T00:00:00Z',
};

/** How a value is large. Whichever holder can be so takes all of `size`. */
export interface Growth {
  readonly kind: 'wide' | 'deep' | 'long key' | 'long text';
  readonly size: number;
  /** Otherwise only the last leaf is wrong. */
  readonly isAllWrong: boolean;
}

export function valueOf(holders: readonly Holder[], leaf: Leaf, growth?: Growth): unknown {
  const { kind, size = 1, isAllWrong } = growth ?? {};
  const wide =
    kind === 'wide' || kind === 'long key' ? holders.findLastIndex((each) => /list|map|tree/.test(each)) : -1;
  const text = kind === 'long text' ? `http://${'a.'.repeat(size * 4)}no:x y` : '!';
  const make = (depth: number, isLast: boolean): unknown => {
    const holder = holders[depth];
    if (!holder) return growth && (isLast || isAllWrong) ? (leaf === 'refined' ? 0 : text) : GOOD[leaf];
    const members = (): unknown[] =>
      Array.from({ length: depth === wide ? size : 1 }, (_, index) =>
        make(depth + 1, isLast && (depth !== wide || index === size - 1)),
      );
    const key = kind === 'long key' && depth !== wide ? 'k'.repeat(size) : 'k';
    if (holder === 'list') return members();
    if (holder === 'map') return Object.fromEntries(members().map((inner, index) => [key + index, inner]));
    if (holder !== 'tree') return { inner: make(depth + 1, isLast) };
    let children: unknown[] = members().map((inner) => ({ inner }));
    for (let level = 0; level < (kind === 'deep' ? Math.min(size, 24) : 0); level++)
      children = [{ inner: make(depth + 1, false), other: make(depth + 1, false), children }];
    return { inner: make(depth + 1, false), children };
  };
  const field = make(0, true);
  return kind === 'long key' && wide < 0 ? { ['k'.repeat(size * 4)]: [2n ** 60n], field } : { field };
}
