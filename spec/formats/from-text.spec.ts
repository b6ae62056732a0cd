import { expect } from 'chai';
import { json } from 'backcast';
import { csv } from 'backcast/csv';
import { handler } from 'backcast/fetch';
import { form } from 'backcast/form';
import { msgpack } from 'backcast/msgpack';
import { ndjson } from 'backcast/ndjson';
import { xml } from 'backcast/xml';
import { integer, list, object, text, thing } from '../support/models.js';
import { callFetch } from '../support/serve.js';
import { boolean, nullable, number } from './support.js';

const date = { ...text, format: 'date' };
const dateTime = { ...text, format: 'date-time' };
const time = { ...text, format: 'time' };
const state = { enum: ['open', 'in_progress', 'A'] };

/** The value that a handler gets from a body, or the message that refuses it. */
async function send(
  schema: unknown,
  type: string,
  body: string | Uint8Array,
  stored?: unknown,
): Promise<any> {
  const formats = [json(), xml(), csv(), form(), ndjson(), msgpack()];
  const { api, Thing } = thing(schema as any, undefined, [], { formats });
  let value: unknown;
  const handle = handler(api.route({ accepts: Thing }), ({ applyTo }: any) => void (value = applyTo(stored)));
  const answer = await callFetch(handle, {
    method: stored ? 'PUT' : 'POST',
    headers: { 'content-type': type },
    body,
  });
  return value ?? `${answer.status} ${answer.json.detail}`;
}

const BODIES: Record<string, (cell: string) => string> = {
  'text/csv': (cell) => `id,a\n1,${cell && `"${cell}"`}`,
  'application/xml': (cell) => `<Thing><id>1</id><a>${cell}</a></Thing>`,
  'application/x-www-form-urlencoded': (cell) => `id=1&a=${encodeURIComponent(cell)}`,
};
const [CSV, XML] = Object.keys(BODIES) as [string, string];
const sendCell = (field: unknown, type: string, cell: string, stored?: object) =>
  send(
    object({ id: integer, 'a?': field as any }),
    type,
    BODIES[type]!(cell),
    stored && { id: 1, ...stored },
  );

describe('text in CSV, XML and forms', () => {
  const readable: [object, unknown, string[]][] = [
    [
      date,
      '1985-12-31',
      ['31/12/1985', '12/31/1985', '31.12.1985', '31-12-1985', '1985/12/31', '19851231', '1985年12月31日'],
    ],
    [
      date,
      '1985-12-31',
      ['31-Dec-1985', 'Tuesday, December 31st, 1985', '31. Dezember 1985', '31 de diciembre de 1985'],
    ],
    [
      date,
      '1985-12-31',
      ['1985-12-31 00:00:00', '12/31/1985 12:00:00 AM', '1985-12-31T00:00:00Z', '1985-12-31+01:00'],
    ],
    [date, '1992-06-03', ['3.6.1992', '1992-6-3']],
    [date, '1992-06-06', ['6/6/1992']],
    [
      dateTime,
      '2025-03-04T09:30:00Z',
      [
        '2025-03-04 09:30:00+00',
        '2025-03-04 09:30:00 UTC',
        '2025-03-04T09:30Z',
        'Tue, 04 Mar 2025 09:30:00 GMT',
      ],
    ],
    [
      dateTime,
      '2025-03-24T21:30:00+01:00',
      ['2025-03-24 21:30:00 +0100', '3/24/2025 9:30:00 PM +01:00', '2025-03-24T21:30+01:00[Europe/Oslo]'],
    ],
    [dateTime, '2025-03-04T09:30:00Z', ['Tue Mar 04 09:30:00 UTC 2025', 'Tue Mar 4 09:30:00 2025 +0000']],
    [dateTime, '2025-03-04T09:30:00+01:00', ['Tue Mar 04 2025 09:30:00 GMT+0100 (Central European Time)']],
    [dateTime, '0045-03-04T09:30:00.123456-03:30', ['0045-03-04 09:30:00.123456-0330']],
    [dateTime, '0001-01-01T00:00:00Z', ['0001-01-01 00:53:28+00:53:28']],
    [dateTime, '2025-03-04T09:30:00.10+00:00', ['2025-03-04T09:30:00.10+00:00']],
    [time, '21:30:00+02:00', ['9:30 pm +02']],
    [state, 'open', ['Open', ' OPEN ']],
    [state, 'in_progress', ['In Progress', 'InProgress']],
    [boolean, true, ['t', 'Yes', 'TRUE', '1.0']],
    [boolean, false, ['f', 'N', 'off']],
    [integer, -1200, ['-1,200', '(1 200)', '1200-', '−1200.00', '-1.2e3', '－１２００']],
    [number, 1234.5, ['1,234.5', '1.234,5', '1234,5']],
    [text, '31/12/1985', ['31/12/1985']],
  ];
  for (const [field, a, cells] of readable)
    it(`reads ${cells.join(' | ')}`, async () => {
      for (const type in BODIES)
        for (const cell of cells)
          expect(await sendCell(field, type, cell), `${type} ${cell}`).to.eql({ id: 1, a });
    });

  const unreadable: [object, string, string][] = [
    [date, '03/06/1992', 'the day first or the month first'],
    [date, '12/31/85', '19xx or 20xx'],
    [date, '1985-02-30', 'does not exist'],
    [date, '31/02/1985', 'must be a date'],
    [date, '1985-12-31 23:00', 'has a time of day'],
    [date, '31412', '1900 or 1904'],
    [dateTime, '2025-03-04 09:30:00', 'has no time zone'],
    [dateTime, '2025-03-04', 'has no time of day'],
    [dateTime, '2025-03-04 09:30:00 CST', 'must be a date and time'],
    [dateTime, '2025-03-04 24:30:00+00', 'must be a date and time'],
    [state, 'A-', 'must be one of'],
    [{ enum: ['mb', 'MB'] }, 'Mb', 'could be "mb" or "MB"'],
    [number, '1,234', 'decimals or thousands'],
    [integer, '1.5', 'has decimals'],
    [integer, '9.007199254740993e15', 'too large'],
  ];
  for (const [field, cell, detail] of unreadable)
    it(`says of ${cell} that it ${detail}`, async () => {
      for (const type in BODIES)
        expect(await sendCell(field, type, cell), type)
          .to.match(/^422/)
          .and.include(detail);
    });

  it('settles the order of a CSV date by its column, and else by the other columns', async () => {
    const read = (rows: string) => send(list(object({ a: date, b: date })), CSV, `a,b\n${rows}`);
    expect(await read('31/12/1985,12/31/1985\n03/06/1992,03/06/1992')).to.deep.include({
      a: '1992-06-03',
      b: '1992-03-06',
    });
    expect(await read('12/31/1985,03/06/1992')).to.eql([{ a: '1985-12-31', b: '1992-03-06' }]);
    expect(await read('31/12/1985,1/1/2000\n12/31/1985,1/1/2000\n03/06/1992,1/1/2000')).to.include(
      '/2/a (row 4, column A) is ambiguous',
    );
  });

  it('reads 1.000 as an integer only where the column shows what its point is', async () => {
    const read = (rows: string) => send(list(object({ a: integer, b: text })), CSV, `a;b\n${rows}`);
    expect((await read('1.000;x\n1.200;x')).map(({ a }: any) => a)).to.eql([1000, 1200]);
    expect(await read('1.000;x')).to.include('decimals or thousands');
  });
});

describe('a cell or an element over a stored value', () => {
  const kept: [object, unknown, string][] = [
    [text, '01234', '1234'],
    [text, '01234', '1234.0'],
    [text, '+4722123456', '4722123456'],
    [text, '12.50', '12,5'],
    [text, '4006381333931', '4.00638E+12'],
    [text, '4111111111111119', '4111111111111110'],
    [text, '4006381333931', '4,006,381,333,931'],
    [text, 'Zoë', 'Zoe\u0308'],
    [text, '12E3', '1.20E+04'],
    [text, ' Ada ', 'Ada'],
    [text, 'Ada', '\n  Ada\n'],
    [text, 'a\r\nb', 'a\nb'],
    [text, 'true', 'TRUE'],
    [text, '1992-06-03', '6/3/92'],
    [date, '31/12/1985', '31/12/1985'],
    [dateTime, '2025-03-04T09:30:00.123Z', '2025-03-04 10:30:00+01'],
    [number, 0.1 + 0.2, '0.3'],
    [number, 1 / 3, '0.333333333'],
    [nullable(text), null, ''],
    [nullable(text), null, 'NULL'],
    [nullable(text), null, '\\N'],
    [text, 'a\nb', 'a\\nb'],
    [text, '09:30', '9:30:00 AM'],
    [text, '2025-03-04 09:30:15', '3/4/25 9:30'],
    [text, '50%', '50.00%'],
  ];
  for (const [field, a, cell] of kept)
    it(`keeps ${JSON.stringify(a)} under ${JSON.stringify(cell)}`, async () => {
      for (const type of [CSV, XML])
        expect(await sendCell(field, type, cell, { a }), type).to.eql({ id: 1, a });
    });

  const edited: [object, unknown, string, unknown?][] = [
    [text, '1234', '01234'],
    [text, '01234', '1235'],
    [text, '1.1', '1.10'],
    [text, '4006381333931', '4006381333930'],
    [text, 'ada', 'Ada'],
    [nullable(text), null, 'NA'],
    [nullable(text), 'a', 'NULL'],
    [text, '09:30', '9:30:00 PM'],
    [text, '2025-03-04 09:30:15', '2025-03-04 09:30'],
    [text, '50%', '50.01%'],
    [text, '1992-06-03', '1992-03-06'],
    [date, '31/12/1985', '1985-12-31'],
    [dateTime, '2025-03-04T09:30:00Z', '2025-03-04T09:30:00.5Z'],
    [number, 1 / 3, '0.33', 0.33],
    [integer, 12345678901, '12345678900', 12345678900],
  ];
  for (const [field, a, cell, value = cell] of edited)
    it(`replaces ${JSON.stringify(a)} with ${cell}`, async () => {
      for (const type of [CSV, XML])
        expect(await sendCell(field, type, cell, { a }), type).to.eql({ id: 1, a: value });
    });

  it('takes empty elements for what Jackson makes of null', async () => {
    const schema = object({
      'note?': nullable(text),
      'visits?': integer,
      'home?': nullable(object({ 'city?': text })),
      'tags?': list(text),
      'password?': { ...text, writeOnly: true },
    });
    const body = '<Thing><note/><visits/><home/><tags/><password/></Thing>';
    const stored = { note: null, home: null, password: 'secret' };
    expect(await send(schema, XML, body, stored)).to.eql(stored);
    const filled = { note: 'a', visits: 1, home: { city: 'b' }, tags: [''] };
    expect(await send(schema, XML, body, filled)).to.eql({ note: '', home: {}, tags: [] });
  });

  it('refuses text that a spreadsheet has rounded, unless it stands for the stored value', async () => {
    for (const stored of [undefined, {}, { a: '5006381333931' }])
      expect(await sendCell(text, CSV, '4.00638E+12', stored)).to.match(/^422 .*row 2.*digits may be lost/);
    const rows = list(object({ id: integer, a: text }));
    expect(await send(rows, CSV, 'id,a\n1,4.00638E+12', [])).to.match(/^422 .*digits may be lost/);
    expect(await sendCell(text, CSV, '4.00638E+12', { a: '4.00638E+12' })).to.eql({
      id: 1,
      a: '4.00638E+12',
    });
  });

  it('keeps a stored integer that JSON writes with an exponent', async () => {
    expect(await send(object({ a: integer }), 'application/json', '{"a":1.5e+22}', { a: 1.5e22 })).to.eql({
      a: 1.5e22,
    });
  });

  it('takes JSON at its word', async () => {
    expect(await send(object({ a: text }), 'application/json', '{"a":"1234"}', { a: '01234' })).to.eql({
      a: '1234',
    });
    expect(await send(object({ a: state }), 'application/json', '{"a":"Open"}')).to.include('must be one of');
  });
});

describe('a PUT that spells a field as some tool does', () => {
  const FORM = 'application/x-www-form-urlencoded';
  const schema = object({
    id: integer,
    'zip?': text,
    'at?': dateTime,
    'home?': object({ 'city?': text }),
    'tags?': list(text),
    'entries?': list(object({ sku: text })),
    'counts?': { type: 'object', additionalProperties: integer },
  });
  const element = (content: string) => `<Thing><id>1</id>${content}</Thing>`;
  const put = (type: string, body: string) => send(schema, type, body, { id: 1 });
  const [home, entries, counts] = [{ city: 'Oslo' }, [{ sku: 'a' }], { a: 2 }];

  const read: [object, string, ...string[]][] = [
    [
      { home },
      CSV,
      'id,home[city]\n1,Oslo',
      'id*,home/city\n1,Oslo',
      'id|home.city\n--|----\n1|Oslo\n(1 row)',
    ],
    [{ zip: '01234' }, CSV, 'id,zip\n1,="01234"', 'id,zip,zip (old)\n1,01234,2'],
    [
      { home },
      FORM,
      'id=1&home-city=Oslo&home_page=a',
      'id=1&home_city=Oslo',
      'id=1&home_attributes[city]=Oslo',
    ],
    [{ entries }, FORM, 'id=1&entries.0.sku=a', 'id=1&entries-0-sku=a', 'id=1&entries_attributes[0][sku]=a'],
    [{ at: '2025-03-04T09:30:00+01:00' }, FORM, 'id=1&at=2025-03-04T09:30:00+01:00'],
    [{ tags: ['["a"]'] }, FORM, 'id=1&tags[]=["a"]'],
    [{ tags: ['a', 'b'], entries }, XML, element('<tag>a</tag><tag>b</tag><Entry><sku>a</sku></Entry>')],
    [
      { counts },
      XML,
      element('<counts><entry key="a">2</entry></counts>'),
      element('<counts><entry><key>a</key><value>2</value></entry></counts>'),
      element('<counts><KeyValueOfstringint><Key>a</Key><Value>2</Value></KeyValueOfstringint></counts>'),
      element('<counts type="dict"><a type="int">2</a></counts><zip type="null"/>'),
    ],
    [{ counts: { entry: 2 } }, XML, element('<counts><entry>2</entry></counts>')],
  ];
  for (const [fields, type, ...bodies] of read)
    it(`reads ${JSON.stringify(fields)} from ${type}`, async () => {
      for (const body of bodies) expect(await put(type, body), body).to.eql({ id: 1, ...fields });
    });

  it('is refused where that could mean two things', async () => {
    expect(await put(CSV, 'id,Zip (US)\n1,2')).to.match(/^400 .*could be zip, or another column/);
    expect(await put(FORM, 'id=1&tags=["a","b"]')).to.match(/^422 .*a list in JSON, or one item/);
  });
});

describe('an integer that a float has rounded', () => {
  const schema = object({ 'ids?': list(integer), 'size?': number });
  const packed = Buffer.from('81a369647391cb43b0000000000000', 'hex');
  for (const [type, body] of [
    ['application/json', '{"ids":[1.152921504606847e+18]}'],
    ['application/json', '{"ids":[1.2345678901234567890123e22]}'],
    ['application/xml', '<Thing><ids>-1e21</ids></Thing>'],
    ['application/x-ndjson', '{"ids":[9007199254740992.5]}'],
    ['text/csv', 'ids\n[1.152921504606847e+18]'],
    ['application/msgpack', packed],
  ] as const)
    it(`is refused in ${type}`, async () => {
      expect(await send(schema, type, body, { ids: [1152921504606846977n] })).to.match(
        /^422 .*\/ids\/0 .*too large/,
      );
    });

  it('is a float in a number field', async () => {
    expect(await send(schema, 'application/json', '{"size":1.5e+18}')).to.eql({ size: 1.5e18 });
  });
});

describe('a body', () => {
  const schema = object({ name: text, 'zip?': text });
  for (const charset of ['us-ascii', 'iso-8859-1', 'windows-1251', 'utf-16'])
    it(`is refused if it is UTF-8 and says ${charset}`, async () => {
      expect(await send(schema, `text/csv; charset=${charset}`, 'name\nÅsa\n')).to.match(
        /^400 The body is UTF-8, but/,
      );
    });

  it('is refused if it says ASCII and has other bytes', async () => {
    const type = 'text/csv; charset=us-ascii';
    expect(await send(schema, type, Buffer.from('name\nÅsa', 'latin1'))).to.match(
      /^400 .* not valid US-ASCII/,
    );
    expect(await send(schema, type, 'name\nAda')).to.eql({ name: 'Ada' });
  });

  it("may hold msgpackr's undefined", async () => {
    const packed = Buffer.from('de0002a46e616d65a141a37a6970d40000', 'hex');
    expect(await send(schema, 'application/msgpack', packed)).to.eql({ name: 'A' });
  });
});
