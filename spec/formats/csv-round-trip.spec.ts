import { expect } from 'chai';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { integer, list, object, text } from '../support/models.js';
import { boolean, nullable, number, sheet } from './csv-support.js';

const PIECES = [
  ...`,;\t"'\r\n =+-@＝.[{a7é\0\u00A0\uFEFF\u2028😀`,
  '\r\n',
  'null',
  'TRUE',
  '007',
  '1,234',
  'sep=;',
  'Total',
];
const strings = fc.oneof(
  fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 5 }),
  fc.string({ unit: 'grapheme', maxLength: 4 }),
);
// JSON has no negative zero, and reads an integer past 2^53 as a bigint.
const numbers = fc
  .oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.integer({ min: -99_999, max: 99_999 }).map((n) => n / 1000),
  )
  .filter((n) => !Object.is(n, -0) && (Math.abs(n) < 2 ** 53 || Math.abs(n) >= 1e21));
const names = fc.oneof(
  fc.constantFrom('a', 'A', 'b', 'a.b', 'a b', '__proto__', 'constructor', '0', '-1', '+1'),
  // A NUL in the first bytes of any body means UTF-16.
  strings.filter((name) => name !== '' && !name.includes('\0')),
);

interface Typed {
  schema: any;
  values: fc.Arbitrary<any>;
}

const LEAVES: Typed[] = [
  { schema: text, values: strings },
  { schema: integer, values: fc.oneof(fc.maxSafeInteger(), fc.nat(9)) },
  { schema: number, values: numbers },
  { schema: boolean, values: fc.boolean() },
  { schema: list(text), values: fc.array(strings, { maxLength: 2 }) },
  { schema: { type: ['string', 'number', 'boolean'] }, values: fc.oneof(strings, numbers, fc.boolean()) },
  { schema: {}, values: fc.oneof(strings, numbers, fc.constantFrom(null, true, [], {}, { a: [null] })) },
];

/** Objects of random fields. Unless `blurs`, they have only what CSV can tell apart. */
function objects(blurs: boolean, depth = 2): fc.Arbitrary<Typed> {
  const leaves = fc.constantFrom(...LEAVES);
  const field = fc.tuple(
    names,
    depth > 0 ? fc.oneof({ arbitrary: leaves, weight: 4 }, objects(blurs, depth - 1)) : leaves,
    fc.constantFrom('required', 'optional', 'nullable', blurs ? 'optional nullable' : 'required'),
  );
  return fc.uniqueArray(field, { minLength: 1, maxLength: 4, selector: ([name]) => name }).map((given) => {
    const fields: typeof given = blurs ? given : [...given, ['always', LEAVES[3]!, 'required']];
    const entries = fields.map(([name, { values }, mode]) => {
      const blanks = [
        ...(mode.includes('optional') ? [undefined] : []),
        ...(mode.includes('null') ? [null] : []),
      ];
      const all = blanks.length > 0 ? fc.oneof(values, fc.constantFrom(...blanks)) : values;
      return all.map((value) => [name, value] as const);
    });
    const properties = fields.map(([name, { schema }, mode]) => [
      name,
      mode.includes('null') && schema.type ? { ...schema, type: [schema.type, 'null'].flat() } : schema,
    ]);
    return {
      schema: {
        type: 'object',
        properties: Object.fromEntries(properties),
        required: fields.filter(([, , mode]) => !mode.includes('optional')).map(([name]) => name),
      },
      values: fc
        .tuple(...entries)
        .map((pairs) => Object.fromEntries(pairs.filter(([, value]) => value !== undefined))),
    };
  });
}

const tables = (blurs: boolean) =>
  objects(blurs).chain(({ schema, values }) =>
    fc.tuple(fc.constant(schema), fc.array(values, { maxLength: 4 })),
  );
const runs = (numRuns: number) => ({ seed: 4180, numRuns });

describe('a CSV round trip', () => {
  it('reads what was written as the same value', () => {
    fc.assert(
      fc.property(tables(false), ([schema, rows]) => {
        const { write, read } = sheet(list(schema));
        expect(read(write(rows))).to.eql(rows);
      }),
      runs(300),
    );
  });

  it('writes strict RFC 4180, in which no cell but a number begins like a formula', () => {
    fc.assert(
      fc.property(tables(true), ([schema, rows]) => {
        const records = parse(sheet(list(schema)).write(rows), { record_delimiter: '\r\n' });
        expect(records).to.have.length(rows.length + 1);
        expect(
          records.flat().filter((cell) => /^[=+\-@\t\r]/.test(cell) && !/^-\d[\d.e+-]*$/.test(cell)),
        ).to.eql([]);
      }),
      runs(100),
    );
  });

  it('changes nothing that is stored, even where CSV has one blank for several values', async () => {
    await fc.assert(
      fc.asyncProperty(tables(true), async ([schema, rows]) => {
        const { write, put } = sheet(list(schema));
        const stored = rows.map((row, index) => ({ ...row, undeclared: index }));
        const answer = await put(write(stored), stored);
        expect(answer.value, answer.text).to.eql(stored);
      }),
      runs(60),
    );
  });

  describe('through an old client', () => {
    const home = nullable(object({ 'city?': text, 'zip?': text }));
    const { write, put } = sheet(
      object({
        id: integer,
        'nick?': nullable(text),
        'note?': text,
        'tags?': list(text),
        'home?': home,
        'email?': text,
      }),
      { step: (v) => v.without('email').without('home.zip').rename('nick', 'alias') },
    );
    const HEADER = 'id,alias,note,tags,home.city\n';

    for (const fields of [
      {},
      { nick: null, home: null },
      { nick: '', note: '', tags: [] },
      { home: { zip: '007' } },
    ]) {
      it(`keeps ${JSON.stringify(fields)}, also when a spreadsheet drops the quotes and another cell is edited`, async () => {
        const stored = { id: 1, email: 'ada@example.com', ...fields };
        const edited = write(stored).replace('\n1', '\n2').replaceAll('""', '');
        expect((await put(edited, stored)).value).to.eql({ ...stored, id: 2 });
      });
    }

    it('clears a field whose cell the client empties', async () => {
      const stored = { id: 1, nick: 'a', note: 'b', tags: [], home: { city: 'Oslo' } };
      expect((await put(`${HEADER}1,,,,`, stored)).value).to.eql({ id: 1, nick: null, home: null });
    });

    it('sets an empty string that the client spells out', async () => {
      expect((await put(`${HEADER}1,"","",,`, { id: 1, nick: null })).value).to.eql({
        id: 1,
        nick: '',
        note: '',
      });
    });

    it('removes a field whose column the client leaves out, as with JSON', async () => {
      expect((await put('id\n1', { id: 1, nick: null, note: 'b' })).value).to.eql({ id: 1 });
    });
  });

  it('pairs keyless rows that read alike with their stored ones in order', async () => {
    const { write, put } = sheet(list(object({ name: text, 'nick?': nullable(text) })));
    const stored = [
      { name: 'Ada', undeclared: 1 },
      { name: 'Ada', nick: null, undeclared: 2 },
    ];
    expect((await put(write(stored), stored)).value).to.eql(stored);
  });

  it('keeps a stored 64-bit integer, and a stored password under a blank cell', async () => {
    const { put } = sheet(object({ id: integer, password: { ...text, writeOnly: true } }));
    const stored = { id: 2n ** 62n + 1n, password: 'x' };
    expect((await put('id,password\n4611686018427387905,', stored)).value).to.eql(stored);
    expect((await put('id\n4611686018427387906', stored)).json.detail).to.include(
      '(row 2, column A) is an integer too large',
    );
  });
});
