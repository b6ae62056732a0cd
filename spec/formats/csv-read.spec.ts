import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { integer, list, object, refusal, text } from '../support/models.js';
import { boolean, nullable, number, sheet } from './csv-support.js';

const item = object({
  id: integer,
  fullName: text,
  'price?': number,
  'active?': boolean,
  'born?': { ...text, format: 'date' },
  'tags?': list(text),
  'home?': object({ zip: text }),
});
const items = sheet(list(item));

describe('reading CSV', () => {
  describe('as spreadsheets save it', () => {
    const LINES = ['id,fullName,price,active,home.zip', '1,Zoë €,12.5,true,007', '2,"Hopper, G",-3,false,'];
    const BODY = LINES.join('\n');
    const expected = [
      { id: 1, fullName: 'Zoë €', price: 12.5, active: true, home: { zip: '007' } },
      { id: 2, fullName: 'Hopper, G', price: -3, active: false },
    ];
    const separated = (separator: string) => BODY.replace(/,(?! )/g, separator);
    const headed = (header: string) => [header, ...LINES.slice(1)].join('\n');
    const utf16 = (body: string) => Buffer.from(`\uFEFF${body}`, 'utf16le');
    const cp1252 = Buffer.from(BODY.replace('€', '\x80'), 'latin1');

    const bodies: Record<string, string | Uint8Array> = {
      'CRLF line ends': `${LINES.join('\r\n')}\r\n`,
      'CR line ends': LINES.join('\r'),
      'mixed line ends': `${LINES[0]}\r\n${LINES[1]}\n${LINES[2]}\r`,
      semicolons: separated(';'),
      'semicolons, and a bare comma in text': separated(';').replaceAll('"', ''),
      tabs: separated('\t'),
      'a sep= line': `sep=|\r\n${separated('|')}`,
      'a sep= line that was saved again': `"sep=;";;;;\r\n${separated(';')}`,
      'decimal commas': separated(';').replace('12.5', '12,5'),
      'decimal commas in quotes': BODY.replace('12.5', '"12,5"'),
      'a byte-order mark': `\uFEFF${BODY}`,
      'UTF-16 and tabs': utf16(separated('\t')),
      'big-endian UTF-16': utf16(BODY).swap16(),
      'a header in capitals': headed('ID,FULLNAME,PRICE,ACTIVE,HOME.ZIP'),
      'a header in words': headed(' Id ,Full Name,Price,Active,home_zip'),
      'a title': `Prices, as of today\n\n${BODY}`,
      'a title that is a column name': `Price,,,,\n${BODY}`,
      'export details with another separator': `Exported by,Ada\nId,7\n\n${separated(';')}`,
      'group names above the header': `Who,,What,,Where\n${BODY}`,
      'empty rows': `\n${LINES.join('\n,,,,\n  \n')}\n\n,,,,\n`,
      'empty columns at the end': LINES.map((line) => `${line},,`).join('\n'),
      'empty columns at the end of some rows': `${LINES[0]},,\n${LINES[1]}\n${LINES[2]},`,
      'row labels in a column with no name': LINES.map((line, index) => `${index || ''},${line}`).join('\n'),
      'an unknown column': LINES.map((line) => `remark,${line}`).join('\n'),
      'spaces around cells': separated(' , '),
      'a header that is repeated': [LINES[0], LINES[1], `\uFEFF${LINES[0]}`, LINES[2]].join('\n'),
      't and f': BODY.replace('true', 't').replace('false', 'f'),
      'TRUE and FALSE': BODY.replace('true', 'TRUE').replace('false', 'False'),
      'WAHR and FALSCH': BODY.replace('true', 'WAHR').replace('false', 'FALSCH'),
      'every cell in quotes':
        '"id","fullName","price","active","home.zip"\n"1","Zoë €","12.5","true","007"\n"2","Hopper, G","-3","false",""\n"","","","",""',
    };
    for (const [title, body] of Object.entries(bodies))
      it(`takes ${title}`, () => expect(items.read(body)).to.eql(expected));

    it('takes a code page that the request or the API names', async () => {
      expect((await items.post(cp1252, 'text/csv; charset=windows-1252')).value).to.eql(expected);
      const lenient = sheet(list(item), { fallbackCharset: 'windows-1252' });
      expect(lenient.read(cp1252)).to.eql(expected);
      expect(lenient.read(BODY)).to.eql(expected);
      refusal(
        () => sheet(list(item), { fallbackCharset: 'utf-8' }).read(cp1252),
        'MalformedBody',
        'not valid UTF-8',
      );
      const mixed = Buffer.concat([Buffer.from(BODY), Buffer.from([0xe9])]);
      refusal(() => lenient.read(mixed), 'MalformedBody', 'Line 3 is not UTF-8');
    });

    /** A file with one name, in a code page of one byte for each character. */
    const saved = (name: string, charset: string) => {
      const decoder = new TextDecoder(charset);
      const page = decoder.decode(Uint8Array.from(Array(256).keys()), { stream: true });
      return Buffer.from([...`id;fullName\r\n1;${name}\r\n`].map((character) => page.indexOf(character)));
    };

    for (const name of [
      'Zoë Müller-Größe',
      'François d’Œuvre, créée à Besançon',
      '¿Conceição Nuñez? 1º, 2ª, Nº5',
      'Þórður Guðþórsson',
      'Hämäläinen Åsa Søren Šimek',
      '„5 m³“ – 20 °C… £5, €6, ½ Acme™',
    ])
      it(`takes Windows-1252 that names no charset: ${name}`, () => {
        expect(items.read(saved(name, 'windows-1252'))).to.eql([{ id: 1, fullName: name }]);
      });

    for (const [name, charset] of [
      ['Иван Петров', 'windows-1251'],
      ['Νίκος', 'windows-1253'],
      ['דוד', 'windows-1255'],
      ['Łukasz', 'windows-1250'],
      ['Michał', 'windows-1250'],
      ['Wałęsa', 'windows-1250'],
      ['Müller', 'macintosh'],
      ['José', 'macintosh'],
    ] as const)
      it(`does not take ${name} in ${charset} for Windows-1252`, () => {
        refusal(() => items.read(saved(name, charset)), 'MalformedBody', 'Line 2 is not UTF-8', 'charset=');
      });

    it('takes a closing Ctrl-Z for no row, and 1 and 0 for booleans', () => {
      const rows = items.read('id,fullName,active\r\n1,A,1\r\n2,B,0\r\n\x1A');
      expect(rows.map((row: any) => row.active)).to.eql([true, false]);
    });
  });

  describe('numbers', () => {
    const prices = (separator: string, ...cells: string[]) =>
      items
        .read([`id${separator}price`, ...cells.map((cell) => `1${separator}"${cell}"`)].join('\n'))
        .map((row: any) => row.price);

    const readable: [string, string[], unknown[]][] = [
      [
        ',',
        ['1.234', '.5', '+7', '007', '−2', '1.5E+03', '1.5E-07', '6.02e+23'],
        [1.234, 0.5, 7, 7, -2, 1500, 1.5e-7, 6.02e23],
      ],
      [
        ',',
        ['1,234.5', '1,234,567', "1'234.5", '1.23456789012E+11'],
        [1234.5, 1234567, 1234.5, 123456789012],
      ],
      [
        ';',
        ['1.234,5', '1\u00A0200,125', '1 200', '0,125', '1,5E+03'],
        [1234.5, 1200.125, 1200, 0.125, 1500],
      ],
      [',', ['1,234', '0.5'], [1234, 0.5]],
      [';', ['1.234', '0,5'], [1234, 0.5]],
      [',', ['(3)', '3-', '(1,234.50)', '12,34,567.5'], [-3, -3, -1234.5, 1234567.5]],
      [',', ['$1,234.50', '-$2', '($3.00)', '4'], [1234.5, -2, -3, 4]],
      [';', ['1.234,50 €', '-2 €'], [1234.5, -2]],
      [';', ['1,234', '0,5'], [1.234, 0.5]],
      [';', ['1.234', '0.5'], [1.234, 0.5]],
      [',', ['9007199254740993', '-9.007199254740993e15'], [9007199254740993n, -9007199254740993n]],
    ];
    for (const [separator, cells, values] of readable)
      it(`reads ${cells.join(' ')} between '${separator}'`, () =>
        expect(prices(separator, ...cells)).to.eql(values));

    const unreadable: [string, string[], string][] = [
      [',', ['1,234'], 'its comma could mark decimals or thousands'],
      [',', ['5%'], 'could mean 5 or 0.05'],
      [',', ['$5', '€5'], 'without a unit'],
      [';', ['1,234'], 'its comma could mark decimals or thousands'],
      [';', ['1.234'], 'its point could mark decimals or thousands'],
      ['\t', ['1.234'], 'its point could mark decimals or thousands'],
      [',', ['1.234', '0,5'], 'its point could mark decimals or thousands'],
      [',', ['1.23E+15'], 'digits may be lost'],
      [';', ['1,23457E+11'], 'digits may be lost'],
      [',', ['1e999'], 'too large or too small'],
      [',', ['1e-999'], 'too large or too small'],
      ...[
        'NaN',
        'Infinity',
        '0x10',
        '12 kg',
        '(-3)',
        '3$5',
        '#DIV/0!',
        '1,2,3',
        '1 234,567,890',
        '-',
        '.',
      ].map((cell): [string, string[], string] => [',', [cell], 'is not a number']),
    ];
    for (const [separator, cells, cause] of unreadable) {
      it(`refuses ${cells.join(' beside ')} between ${JSON.stringify(separator)}`, () => {
        refusal(() => prices(separator, ...cells), 'InvalidBody', '/0/price (row 2, column B)', cause);
      });
    }

    it('reads an integer only if nothing is rounded', () => {
      expect(items.read('id\n12.0\n1.2e1')).to.eql([{ id: 12 }, { id: 12 }]);
      refusal(() => items.read('id\n1.00000000000000000001'), 'InvalidBody', 'has decimals');
      refusal(() => items.read('id\n1.000'), 'InvalidBody', 'decimals or thousands');
    });
  });

  const refused: [string, string, number, string][] = [
    [
      'a locale date',
      'id,fullName,born\n\n1,A,01/02/2024',
      422,
      '/0/born (row 3, column C) is ambiguous: it could have the day first or the month first',
    ],
    [
      'an unsafe integer',
      'id,fullName\n1,"A\nB"\n9007199254740993,C',
      422,
      '/1/id (row 3, column A) is an integer too large',
    ],
    [
      'maybe for a boolean',
      'id,fullName,active\n1,A,maybe',
      422,
      '(row 2, column C) is neither true nor false',
    ],
    ['a list that is not JSON', 'id,fullName,tags\n1,A,a;b', 422, '(row 2, column C) is not valid JSON'],
    ['a wrong element', 'id,fullName,tags\n1,A,[1]', 422, '/0/tags/0 (row 2, column C) must be string'],
    [
      'a list nested too deeply',
      `id,fullName,tags\n1,A,${'['.repeat(9999)}${']'.repeat(9999)}`,
      413,
      'levels deep',
    ],
    ['a blank where a number is required', 'id,fullName\n,A', 422, '(row 2, column A) is required'],
    ['a missing column', 'id\n1', 422, 'is required. Add the column fullName'],
    [
      'a duplicate column',
      'id,fullName,Full Name\n1,A,B',
      400,
      'Row 1, column C is fullName, as column B is',
    ],
    ['a short row', 'id,fullName,price\n1,A,2\n2,3', 400, 'Row 3, column C is missing'],
    ['a long row', 'id,fullName\n1,Hopper, Grace', 400, 'Row 2, column C has a value but no name'],
    [
      'a value that slips into an empty column',
      'id,fullName,\n1,Hopper, Grace',
      400,
      'Row 2, column C has a value',
    ],
    ['a quote that never closes', 'id,fullName\n1,é\n2,"B\n3,C', 400, 'Row 3, column B opens a quote'],
    ['text after a closing quote', 'id,fullName\n1,"A" B\n2,C', 400, 'Row 2, column B opens a quote'],
    ['a quote escaped with a backslash', 'id,fullName\n1,"A \\"B\\""', 400, 'Row 2, column B opens a quote'],
    ['a broken first cell', '"id,fullName', 400, 'Row 1, column A opens a quote'],
    ['no header', '1,A\n2,B', 400, 'no header'],
    ['nothing but empty rows', '\n,,\n', 400, 'The columns are id, fullName, price'],
    ['a header that was sorted down', '1,A,2\nid,fullName,price\n2,B,3', 400, 'Row 1 looks like a record'],
    [
      'an object in one cell',
      'id,fullName,home\n1,A,{}',
      400,
      'column C is the object home. Give each of its fields a column, as in home.zip',
    ],
    ['a list in several columns', 'id,fullName,tags[0]\n1,A,x', 400, 'column C is a part of tags'],
    ['a second header', 'id,fullName\n1,A\nfullName,id\nB,2', 400, 'Row 3 is a second header'],
    ['a row of totals', 'fullName,id,price\nA,1,1.5\nB,2,2\nTotal,3,3.5', 400, 'Row 4 holds the totals'],
  ];
  for (const [title, body, status, detail] of refused) {
    it(`says where and why it refuses ${title}`, async () => {
      const answer = await items.post(body);
      expect(answer.json?.detail).to.include(detail);
      expect(answer.status).to.equal(status);
    });
  }

  it('lists each unreadable cell, up to a limit, and quotes none', async () => {
    const { json } = await items.post(`id,fullName\n${'secret,A\n'.repeat(500)}`);
    expect(json.errors).to.have.length(50);
    expect(json.errors[49].pointer).to.equal('/49/id');
    expect(JSON.stringify(json)).not.to.include('secret');
  });

  it('takes a last record named Total, if it is no sum or we wrote it', () => {
    const { read, write } = sheet(list(object({ name: text, count: integer })));
    expect(read('name,count\nShell,1\nTotal,5')).to.have.length(2);
    const report = [
      { name: 'A', count: 1 },
      { name: 'B', count: 2 },
      { name: 'Total', count: 3 },
    ];
    expect(read(write(report))).to.eql(report);
  });

  it('reads TSV under its own media type, and offers none', async () => {
    const type = 'text/tab-separated-values';
    expect((await items.post('id\tfullName\n1\tA, B\n', type)).value).to.eql([{ id: 1, fullName: 'A, B' }]);
    refusal(() => items.api.stringify(items.Thing, [], type), 'UnsupportedMediaType');
  });

  it('takes NULL for a blank where it can be no value, and asks where it could be text', () => {
    const { read } = sheet(list(object({ name: text, 'note?': text, 'price?': number })));
    expect(read('name,note,price\nNULL,NA,NULL')).to.eql([{ name: 'NULL', note: 'NA' }]);
    refusal(() => read('name,note,price\nA,NULL,NULL'), 'InvalidBody', '/0/note', 'could be text');
  });

  it('keeps a record that spells the names of its columns', () => {
    const { read, write } = sheet(list(object({ code: text, label: text })));
    const records = [
      { code: 'code', label: 'label' },
      { code: 'Code', label: 'Label' },
    ];
    expect(read(write(records))).to.eql(records);
  });

  it('refuses a key that a spreadsheet has rounded, which would match no stored record', () => {
    const { read } = sheet(list(object({ id: text })));
    refusal(() => read('id\n4.00638E+12'), 'InvalidBody', '/0/id', 'digits may be lost');
  });

  it('takes exactly one row for a single object', () => {
    const { read } = sheet(item);
    expect(read('id,fullName\n1,A\n')).to.eql({ id: 1, fullName: 'A' });
    refusal(() => read('id,fullName\n'), 'MalformedBody', 'no record');
    refusal(() => read('id,fullName\n1,A\n2,B'), 'MalformedBody', 'Row 3 is a second record');
  });

  it('reads a blank as the schema says', () => {
    const { read } = sheet(
      object({
        id: integer,
        required: text,
        'optional?': text,
        nullable: nullable(text),
        'both?': nullable(number),
        'any?': {},
        'inner?': object({ a: text }),
        always: object({ 'a?': text }),
      }),
    );
    const header = 'id,required,optional,nullable,both,any,inner.a,always.a\n';
    const blank = { id: 1, required: '', nullable: null, both: null, always: {} };
    expect(read(`${header}1,,,,,,,`)).to.eql(blank);
    expect(read(`${header}1,"","","","","","",""`)).to.eql({
      ...blank,
      optional: '',
      nullable: '',
      any: '',
      inner: { a: '' },
      always: { a: '' },
    });
  });

  it('keeps text as it is, whatever it looks like', () => {
    const cells = ['007', '1,234', '1.23E+15', 'TRUE', 'null', '01/02/2024', '=1+1', '5" disk'];
    expect(
      items
        .read(`id;fullName\n${cells.map((cell) => `1;${cell}`).join('\n')}`)
        .map((row: any) => row.fullName),
    ).to.eql(cells);
  });

  it('finds the separator when the body has one known column', () => {
    const { read } = sheet(list(object({ price: number })));
    expect(read('price\n1\n2.5')).to.eql([{ price: 1 }, { price: 2.5 }]);
    expect(read('remark;price\na, b;2,5')).to.eql([{ price: 2.5 }]);
  });

  it('wants the exact name where two columns differ only in case', () => {
    const { read } = sheet(object({ 'url?': text, 'URL?': text }));
    expect(read('URL,url\na,b')).to.eql({ URL: 'a', url: 'b' });
    refusal(() => read('Url\na'), 'MalformedBody', 'could be url or URL');
  });

  it('refuses an unknown column where the schema refuses an unknown field', () => {
    const closed = object({ a: integer }, { additionalProperties: false });
    refusal(() => sheet(closed).read('a,b\n1,2'), 'MalformedBody', 'column B is no column of this version');
    const { read } = sheet(object({ inner: closed }));
    expect(read('inner.a,b\n1,2')).to.eql({ inner: { a: 1 } });
    refusal(() => read('inner.a,inner.b\n1,2'), 'MalformedBody', 'column B is no column of this version');
  });

  it('lets no column reach a prototype', () => {
    const [row] = items.read('id,__proto__.polluted,constructor.prototype.polluted,__proto__\n1,x,x,{}');
    expect(row).to.eql({ id: 1 });
    const declared = sheet({ type: 'object', properties: { ['__proto__']: object({ polluted: text }) } });
    expect(JSON.stringify(declared.read('__proto__.polluted\nx'))).to.equal('{"__proto__":{"polluted":"x"}}');
    expect(Object.getPrototypeOf(row)).to.equal(Object.prototype);
    expect({}).not.to.have.property('polluted');
  });

  describe('csv-spectrum', () => {
    const folder = new URL('./', pathToFileURL(createRequire(import.meta.url).resolve('csv-spectrum')));
    const names = readdirSync(new URL('csvs', folder)).map((file) => file.replace('.csv', ''));

    it('has its twelve cases', () => expect(names).to.have.length(12));
    for (const name of names) {
      it(`reads ${name}`, () => {
        const expected = JSON.parse(readFileSync(new URL(`json/${name}.json`, folder), 'utf8'));
        // The package's own answer has another number than its CSV file.
        if (name === 'location_coordinates') expected['Contact Phone Number'] = '2095257564';
        const row = object(
          Object.fromEntries(Object.keys([expected].flat()[0]).map((column) => [column, text])),
        );
        const { read } = sheet(Array.isArray(expected) ? list(row) : row);
        expect(read(readFileSync(new URL(`csvs/${name}.csv`, folder)))).to.eql(expected);
      });
    }
  });
});
