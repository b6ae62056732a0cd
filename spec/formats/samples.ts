import fc from 'fast-check';

/** A schema, and values that fit it. */
export interface Sample {
  schema: any;
  values: fc.Arbitrary<unknown>;
}

const TRICKY_TEXT = [
  ...['', ' ', '\n', '\r\n', ' a ', 'a\tb', '007', '1', '1e3', '-0', 'true', 'TRUE', 'null', '[]', '{}'],
  ...['<a>&amp;</a>', ']]>', '"', "'", 'a,b;c', '=1+1', "'=1", '\uFEFFa', '\u0085\u2028', 'é日😀', '\u00A0'],
];
const TRICKY_KEYS = [
  ...[
    'a',
    'b',
    'item',
    '',
    ' ',
    '1',
    '+1',
    'a b',
    'a.b',
    'a:b',
    '_x0061_',
    '_x_',
    '_type',
    '_empty',
    '#text',
  ],
  ...['xmlns', 'xml:lang', '__proto__', 'constructor', 'toString', 'é', '😀', '\0'],
];

const text = fc.oneof(fc.constantFrom(...TRICKY_TEXT), fc.string({ unit: 'grapheme', maxLength: 5 }));
const key = fc.oneof(fc.constantFrom('a', 'b', 'c'), fc.constantFrom(...TRICKY_KEYS));
const integer = fc.oneof(fc.integer({ min: -2, max: 9 }), fc.maxSafeInteger());
// Past this range a whole number's digits read as a bigint, in every format that spells them.
const number = fc.oneof(integer, fc.double({ min: -1e15, max: 1e15, noNaN: true }), fc.constant(1e300));
const few = <T>(item: fc.Arbitrary<T>) => fc.array(item, { maxLength: 3 });
const mapOf = (value: fc.Arbitrary<unknown>) => few(fc.tuple(key, value)).map(Object.fromEntries);

const { anything } = fc.letrec((tie) => ({
  anything: fc.oneof(
    { maxDepth: 2 },
    fc.oneof(text, number, fc.boolean(), fc.constant(null)),
    few(tie('anything')),
    mapOf(tie('anything')),
  ),
}));

const leaves = fc.constantFrom<Sample[]>(
  { schema: { type: 'string' }, values: text },
  { schema: { type: 'integer' }, values: integer },
  { schema: { type: 'number' }, values: number },
  { schema: { type: 'boolean' }, values: fc.boolean() },
  { schema: { type: 'integer', format: 'int64' }, values: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n) },
  { schema: { type: 'string', format: 'date-time' }, values: fc.date({ noInvalidDate: true }) },
);

const mixedLeaves = fc.constantFrom<Sample[]>(
  { schema: {}, values: anything },
  { schema: { type: 'object' }, values: mapOf(anything) },
  { schema: { type: 'array' }, values: few(anything) },
  { schema: { type: 'null' }, values: fc.constant(null) },
  { schema: { const: 'a' }, values: fc.constant('a') },
  { schema: { const: 1 }, values: fc.constant(1) },
  { schema: { enum: ['1', 1, true, '', ' a'] }, values: fc.constantFrom('1', 1, true, '', ' a') },
  { schema: { type: ['string', 'number', 'boolean'] }, values: fc.oneof(text, number, fc.boolean()) },
);

const xmlKeyword = fc.record(
  {
    name: key.filter(Boolean),
    attribute: fc.boolean(),
    wrapped: fc.boolean(),
    prefix: fc.constantFrom('p', 'q', 'xsi', 'xml'),
    namespace: fc.constantFrom('urn:a', 'urn:b'),
    nodeType: fc.constantFrom('text', 'element', 'attribute'),
  },
  { requiredKeys: [], noNullPrototype: true },
);

const listOf = ({ schema, values }: Sample): Sample => ({
  schema: { type: 'array', items: schema },
  values: few(values),
});

function objectsOf(
  field: fc.Arbitrary<Sample>,
  isRequired: fc.Arbitrary<boolean>,
  rest?: fc.Arbitrary<Sample | undefined>,
) {
  const fields = fc.uniqueArray(fc.tuple(key, field, isRequired), {
    selector: ([name]) => name,
    minLength: 1,
    maxLength: 4,
  });
  return fc.tuple(fields, rest ?? fc.constant(undefined)).map(([fields, rest]): Sample => {
    const entries = fields.map(([name, { values }, isRequired]) =>
      fc.array(fc.tuple(fc.constant(name), values), { minLength: Number(isRequired), maxLength: 1 }),
    );
    const extras = rest
      ? few(fc.tuple(key, rest.values).filter(([name]) => fields.every(([taken]) => taken !== name)))
      : fc.constant([]);
    return {
      schema: {
        type: 'object',
        properties: Object.fromEntries(fields.map(([name, { schema }]) => [name, schema])),
        required: fields.filter(([, , isRequired]) => isRequired).map(([name]) => name),
        ...(rest && { additionalProperties: rest.schema }),
      },
      values: fc.tuple(...entries, extras).map((groups) => Object.fromEntries(groups.flat())),
    };
  });
}

/** Schemas of every kind, some with OpenAPI's `xml` keyword. */
export const { samples } = fc.letrec<{ samples: Sample; bare: Sample }>((tie) => ({
  samples: fc
    .tuple(tie('bare'), fc.option(xmlKeyword, { freq: 2 }))
    .map(([{ schema, values }, xml]) => ({ schema: xml ? { ...schema, xml } : schema, values })),
  bare: fc.oneof(
    { maxDepth: 3, depthSize: 'large' },
    fc.oneof(leaves, mixedLeaves),
    {
      weight: 3,
      arbitrary: objectsOf(
        tie('samples'),
        fc.boolean(),
        fc.option(tie('samples'), { freq: 2, nil: undefined }),
      ),
    },
    tie('samples').map(listOf),
    tie('samples').map(({ schema, values }) => ({
      schema: { anyOf: [schema, { type: 'null' }] },
      values: fc.option(values),
    })),
    tie('samples').map(({ schema, values }) => ({
      schema: { type: 'object', additionalProperties: schema },
      values: mapOf(values),
    })),
    fc.array(tie('samples'), { minLength: 2, maxLength: 3 }).chain((parts) =>
      fc.constantFrom<Sample[]>(
        {
          schema: { anyOf: parts.map(({ schema }) => schema) },
          values: fc.oneof(...parts.map(({ values }) => values)),
        },
        {
          schema: { type: 'array', items: parts.map(({ schema }) => schema) },
          values: fc.tuple(...parts.map(({ values }) => values)),
        },
      ),
    ),
  ),
}));

const cells = fc.oneof(leaves, samples.map(listOf));

const always = fc.constant(true);

/** What a table holds exactly: a blank cell cannot tell an absent field from an empty one. */
export const rows = objectsOf(fc.oneof(cells, objectsOf(cells, always)), always)
  // A column needs a name, and a header that begins with a zero byte is taken for UTF-16.
  .filter(({ schema }) => !('' in schema.properties || '\0' in schema.properties))
  .map(listOf);

/** A schema with a few of its values. */
export const casesOf = (from: fc.Arbitrary<Sample>) =>
  from.chain(({ schema, values }) =>
    fc.record({ schema: fc.constant(schema), values: fc.array(values, { minLength: 4, maxLength: 4 }) }),
  );
