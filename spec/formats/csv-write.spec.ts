import { createApi, json, listOf, model } from 'backcast';
import { csv } from 'backcast/csv';
import { handler } from 'backcast/fetch';
import { expect } from 'chai';
import { z } from 'zod';
import { apiOf, integer, list, object, refusal, text } from '../support/models.js';
import { callFetch } from '../support/serve.js';
import { boolean, nullable, number, sheet, V1 } from './csv-support.js';

const Person = model('Person', object({ id: integer, name: text, 'email?': text })).version('1', (v: any) =>
  v.without('email').rename('name', 'fullName'),
) as any;
const ada = { id: 1, name: 'Ada', email: 'ada@example.com', secret: 'x' };

describe('writing CSV', () => {
  const api = apiOf([Person], { formats: [json(), csv()] });
  const get = (returns: any, value: () => unknown, accept = V1, from = api) =>
    callFetch(handler(from.route({ returns }), value as any), { headers: { accept } });

  it("has each version's columns, and ends every record with CRLF", () => {
    expect(api.stringify(listOf(Person), [ada], V1)).to.equal('id,fullName\r\n1,Ada\r\n');
    expect(
      api.stringify(listOf(Person), [{ name: 'Bo', id: 2 }, ada], 'application/vnd.acme.v3+csv'),
    ).to.equal('id,name,email\r\n2,Bo,\r\n1,Ada,ada@example.com\r\n');
  });

  it('keeps the header of an empty list', () => {
    expect(api.stringify(listOf(Person), [], V1)).to.equal('id,fullName\r\n');
  });

  it('answers to text/csv, with a single object as one row', async () => {
    const answer = await get(Person, () => ada, 'text/csv');
    expect(answer.headers['content-type']).to.equal('text/csv; charset=utf-8');
    expect(answer.text).to.equal('id,fullName\r\n1,Ada\r\n');
  });

  const cells: [object, unknown, string][] = [
    [text, '007', '007'],
    [text, 'a,b', '"a,b"'],
    [text, 'say "hi"', '"say ""hi"""'],
    [text, 'a\r\nb', '"a\r\nb"'],
    [text, 'a;b', '"a;b"'],
    [text, 'padded ', '"padded "'],
    [text, 'Zoë 👩‍🔬', 'Zoë 👩‍🔬'],
    [text, '', '""'],
    [text, '=1+1', "'=1+1"],
    [text, '+44 20', "'+44 20"],
    [text, '-12.50', '-12.50'],
    [text, '-5+1', "'-5+1"],
    [text, '@SUM(A1)', "'@SUM(A1)"],
    [text, '＝1', "'＝1"],
    [text, ' =1', "' =1"],
    [text, '\tx', `"'\tx"`],
    [text, "'=1", "''=1"],
    [text, "'tis", "'tis"],
    [nullable(text), null, ''],
    [number, -5.25, '-5.25'],
    [number, 1e21, '1e+21'],
    [integer, 2n ** 63n, '9223372036854775808'],
    [boolean, false, 'false'],
    [list(text), ['a', '=b'], '"[""a"",""=b""]"'],
    [list(text), [], '[]'],
    [{ type: 'object' }, { a: 1 }, '"{""a"":1}"'],
    [{ type: ['string', 'number'] }, 7, '7'],
    [{ type: ['string', 'number'] }, '7', '"""7"""'],
    [{ type: ['string', 'number'] }, '007', '007'],
    [{}, null, 'null'],
    [{}, '=1', "'=1"],
  ];
  for (const [schema, value, cell] of cells) {
    it(`writes ${JSON.stringify(cell)} under ${JSON.stringify(schema)}, and reads it back`, () => {
      const { write, read } = sheet(object({ id: integer, value: schema }));
      expect(write({ id: 1, value })).to.equal(`id,value\r\n1,${cell}\r\n`);
      expect(read(`id,value\r\n1,${cell}\r\n`)).to.eql({ id: 1, value });
    });
  }

  it('gives a nested object dotted columns, even where no row has it', () => {
    const { write } = sheet(
      list(object({ id: integer, 'home?': object({ city: text, at: object({ lat: number }) }) })),
    );
    expect(write([{ id: 1 }])).to.equal('id,home.city,home.at.lat\r\n1,,\r\n');
    expect(write([{ id: 1, home: { city: 'Oslo', at: { lat: 59.9 } } }])).to.include('\r\n1,Oslo,59.9\r\n');
  });

  it('converts nested models, in columns and in cells', () => {
    const team = object({ lead: Person, members: list(Person) });
    expect(api.stringify(team, { lead: ada, members: [ada] }, V1)).to.equal(
      'lead.id,lead.fullName,members\r\n1,Ada,"[{""id"":1,""fullName"":""Ada""}]"\r\n',
    );
  });

  it('keeps an object in one cell where it contains itself, or its columns could clash', () => {
    expect(
      sheet(object({ id: integer, 'parent?': { $ref: 'Thing' } })).write({ id: 1, parent: { id: 2 } }),
    ).to.equal('id,parent\r\n1,"{""id"":2}"\r\n');
    expect(
      sheet(object({ a: object({ b: integer }), 'a.b': integer })).write({ a: { b: 1 }, 'a.b': 2 }),
    ).to.equal('a,a.b\r\n"{""b"":1}",2\r\n');
  });

  it('guards column names, and has no column for a writeOnly field', () => {
    const { write } = sheet(
      object({ '+1': integer, 'a,b': integer, password: { ...text, writeOnly: true } }),
    );
    expect(write({ '+1': 1, 'a,b': 2, password: 'x' })).to.equal(`'+1,"a,b"\r\n1,2\r\n`);
  });

  it('quotes Total in a record, where it could pass for a row of sums, but not in the header', () => {
    expect(sheet(object({ total: text })).write({ total: 'Total' })).to.equal('total\r\n"Total"\r\n');
  });

  it('takes nothing from a prototype', () => {
    expect(sheet(object({ id: integer, 'constructor?': text })).write({ id: 1 })).to.equal(
      'id,constructor\r\n1,\r\n',
    );
  });

  it('does not let a record with no values pass for an empty row', () => {
    const { write, read } = sheet(list(object({ 'name?': text, 'age?': integer })));
    expect(write([{}])).to.equal('name,age\r\n,""\r\n');
    expect(read(write([{}, {}]))).to.eql([{}, {}]);
  });

  it('writes cells and headers of any size', () => {
    const names = Array.from({ length: 1500 }, (_, index) => `a long column name ${index}?`);
    const wide = sheet(list(object(Object.fromEntries(names.map((name) => [name, number])))));
    expect(wide.read(wide.write([{}, { 'a long column name 1499': 1 }]))).to.eql([
      {},
      { 'a long column name 1499': 1 },
    ]);
    const { write } = sheet(list(object({ a: text })));
    for (const [piece, written] of [
      ['a', 'a'],
      ['"', '""'],
      ['€', '€'],
      ['😀', '😀'],
    ] as const) {
      const cell = `,${piece.repeat(400_000)}`;
      expect(
        write([{ a: cell }, { a: 'b' }]) === `a\r\n",${written.repeat(400_000)}"\r\nb\r\n`,
        piece,
      ).to.equal(true);
    }
  });

  it('names the place of text that UTF-8 cannot carry', () => {
    const { write } = sheet(list(object({ a: object({ b: text }) })));
    refusal(
      () => write([{ a: { b: '' } }, { a: { b: 'x\uD83D' } }]),
      'InvalidResponse',
      '/1/a/b',
      'surrogate',
    );
  });

  it('refuses a value that is no object where a schema without a type gave columns', () => {
    const { write } = sheet(object({ a: { properties: { b: text } } }));
    refusal(() => write({ a: 'text' }), 'InvalidResponse', '/a is no object');
  });

  for (const length of [0, 1, 3000]) {
    it(`streams ${length} rows as it writes them whole, with one byte-order mark`, async () => {
      const marked = apiOf([Person], { formats: [csv({ bom: true })] });
      const people = Array.from({ length }, (_, id) => ({ ...ada, id }));
      async function* cursor() {
        yield* people;
      }
      const answer = await get(listOf(Person), cursor, V1, marked);
      expect(answer.text).to.equal(`\uFEFF${api.stringify(listOf(Person), people, V1)}`);
      expect(marked.stringify(listOf(Person), people, V1)).to.equal(answer.text);
    });
  }

  describe('an envelope', () => {
    const Page = model(
      'Page',
      object({ data: { ...list(Person), 'x-csv-rows': true }, 'next?': text }),
    ).version('1', (v: any) => v.rename('data', 'result.people'));
    const paged = apiOf([Person, Page], { formats: [json(), csv()] });

    it('gives the rows of its marked list, wherever a version has moved it', () => {
      const page = { data: [ada], next: '2' };
      expect(paged.stringify(Page, page, V1)).to.equal('id,fullName\r\n1,Ada\r\n');
      expect(paged.stringify(Page, page, 'application/vnd.acme.v2+csv')).to.match(/^id,name,email\r\n1,Ada,/);
    });

    it('is marked through meta in Zod', () => {
      const data = z.array(z.object({ id: z.int() })).meta({ 'x-csv-rows': true });
      const Zoned = model('Page', z.object({ data, total: z.int() }));
      const zoned = createApi({ vendor: 'acme', versions: ['1'], models: [Zoned], formats: [csv()] });
      expect(zoned.stringify(Zoned, { data: [{ id: 4 }], total: 1 }, V1)).to.equal('id\r\n4\r\n');
    });

    it('is taken as a body only if no other field would be erased', async () => {
      const data = { ...list(object({ id: integer })), 'x-csv-rows': true };
      expect(sheet(object({ data, total: { ...integer, readOnly: true } })).read('id\n4')).to.eql({
        data: [{ id: 4 }],
      });
      expect((await sheet(object({ data, 'note?': text })).post('id\n4')).status).to.equal(415);
    });
  });

  const row = object({ id: integer });
  const marked = { ...list(row), 'x-csv-rows': true };
  const doubling = Array.from({ length: 30 }, (_, level) => {
    const inner = level === 29 ? text : { $ref: `#/definitions/L${level + 1}` };
    return [`L${level}`, object({ a: inner, b: inner })];
  });
  const unfit = {
    'a string': text,
    'a list of strings': list(text),
    'a list of lists': list(list(row)),
    'a map': { type: 'object', additionalProperties: text },
    'rows with undeclared fields': list({ ...row, additionalProperties: true }),
    'rows of several kinds': list({ oneOf: [row, object({ name: text })] }),
    'rows that may be null': list(nullable(row)),
    'two marked lists': object({ a: marked, b: marked }),
    'a billion columns': object(
      { a: { $ref: '#/definitions/L0' } },
      { definitions: Object.fromEntries(doubling) },
    ),
  };
  for (const [title, schema] of Object.entries(unfit)) {
    it(`is not offered for ${title}`, async () => {
      const { api: own, Thing } = sheet(schema);
      const answer = await get(Thing, () => expect.fail('The handler ran.'), 'text/csv', own);
      expect(answer.status).to.equal(406);
      expect(answer.json.supported.join()).to.include('json').and.not.include('csv');
    });
  }

  it('refuses options that it cannot use', () => {
    refusal(() => csv({ BOM: true } as any), 'InvalidConfiguration', "no option 'BOM'");
    refusal(() => csv({ bom: 'no' } as any), 'InvalidConfiguration', 'true or false');
    refusal(() => csv({ fallbackCharset: 'ansi' }), 'InvalidConfiguration', "no charset 'ansi'");
  });
});
