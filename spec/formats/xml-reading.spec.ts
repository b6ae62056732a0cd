import { expect } from 'chai';
import { z } from 'zod';
import { createApi, model } from 'backcast';
import { handler } from 'backcast/fetch';
import { xml } from 'backcast/xml';
import { integer, list, object, text } from '../support/models.js';
import { boolean, codec, nullable, number, pointersOf } from './support.js';

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
const { post } = codec(
  xml(),
  object({
    'name?': nullable(text),
    'age?': integer,
    'size?': number,
    'alive?': boolean,
    'born?': { type: 'string', format: 'date' },
    'tags?': list(text),
    'home?': object({ 'city?': text }),
    'extra?': {},
  }),
);
const thing = (content: string) => `<Thing>${content}</Thing>`;

describe('reading XML', () => {
  describe('takes', () => {
    const cases: [string, string, unknown][] = [
      [
        'indentation, comments and instructions',
        '<?xml version="1.0"?>\r\n<?xml-stylesheet href="a"?>\r\n<!-- a -->\r\n<Thing>\r\n\t<tags>\r\n\t\t<item>a<!-- b -->c</item>\r\n\t</tags>\r\n\t<home>\r\n\t</home>\r\n</Thing>\r\n',
        { tags: ['ac'], home: {} },
      ],
      ['blank lines before the declaration', `\n  <?xml version="1.0"?>${thing('<age>1</age>')}`, { age: 1 }],
      ['a default namespace', '<Thing xmlns="urn:a"><age>1</age></Thing>', { age: 1 }],
      ['prefixes', '<p:Thing xmlns:p="urn:a"><p:age>1</p:age></p:Thing>', { age: 1 }],
      ['nil under any prefix', `<Thing xmlns:i="${XSI}"><name i:nil="1"/></Thing>`, { name: null }],
      ['nil="false"', `<Thing xmlns:i="${XSI}"><name i:nil="false">a</name></Thing>`, { name: 'a' }],
      [
        "a validator's attributes",
        `<Thing xmlns:xsi="${XSI}" xsi:schemaLocation="a b"><extra xml:lang="en" xml:space="preserve">a</extra></Thing>`,
        { extra: 'a' },
      ],
      [
        'xsi:type on an untyped value',
        `<Thing xmlns:i="${XSI}"><extra i:type="xs:int">1</extra></Thing>`,
        { extra: 1 },
      ],
      ['nil with no namespace', thing('<name nil="true"></name>'), { name: null }],
      [
        'names in another case',
        '<thing Age="1"><NAME>a</NAME><Home><City>b</City></Home></thing>',
        { age: 1, name: 'a', home: { city: 'b' } },
      ],
      ['the exact name over a like one', thing('<_age>2</_age><age>1</age>'), { age: 1 }],
      ['an unknown element beside a known one', thing('<a>2</a><age>1</age>'), { age: 1 }],
      [
        'an empty or nil element as absent',
        thing(`<age/><born> </born><tags xmlns:i="${XSI}" i:nil="true"/>`),
        {},
      ],
      [
        "Rails' types in an untyped value",
        thing(
          '<extra><a type="integer">3</a><b type="boolean">true</b><c type="array"><c type="float">1.5</c></c><d type="date">2024-01-31</d><e type="array"/><f type="home">x</f></extra>',
        ),
        { extra: { a: 3, b: true, c: [1.5], d: '2024-01-31', e: [], f: { type: 'home', '#text': 'x' } } },
      ],
      ['a large float', thing('<size>1.152921504606847E18</size>'), { size: 1.152921504606847e18 }],
      ['CDATA', thing('<name>a <![CDATA[<b>&]]> c</name>'), { name: 'a <b>& c' }],
      ['CDATA on a line of its own', thing('<name>\n  <![CDATA[ a ]]>\n</name>'), { name: ' a ' }],
      ['character references', thing('<name>&#233;&#x1F600;&apos;</name>'), { name: "é😀'" }],
      ['an attribute for an element', '<Thing age="1"/>', { age: 1 }],
      ['any name for the root and for items', '<a><tags><tag>1</tag><b/></tags></a>', { tags: ['1', ''] }],
      ['a list of one', thing('<tags><item>a</item></tags>'), { tags: ['a'] }],
      ["a string's own white space", thing('<name> 007\n</name>'), { name: ' 007\n' }],
      [
        'white space around other types',
        thing('<age>\n 1\n</age><alive> true </alive><born>\n 1815-12-10\n</born>'),
        { age: 1, alive: true, born: '1815-12-10' },
      ],
      [
        "XML Schema's numbers and booleans",
        thing('<age>+007</age><size>.5E1</size><alive>0</alive>'),
        { age: 7, size: 5, alive: false },
      ],
      [
        'repeated elements as an untyped list',
        thing('<extra><a>1</a><a>2</a></extra>'),
        { extra: { a: ['1', '2'] } },
      ],
      [
        'untyped text beside attributes',
        thing('<extra a="1">b</extra>'),
        { extra: { a: '1', '#text': 'b' } },
      ],
    ];
    for (const [title, body, value] of cases)
      it(title, async () => expect((await post(body)).json).to.eql(value));
  });

  it('takes an empty element for null only where it can be nothing else', () => {
    const { read } = codec(xml(), object({ age: nullable(integer), name: nullable(text) }));
    expect(read(thing('<age/><name/>'))).to.eql({ age: null, name: '' });
  });

  describe('takes a list with or without a wrapper:', () => {
    const line = object({ 'id?': integer, 'line?': text, 'type?': text, 'parts?': list(text) });
    const { read } = codec(
      xml(),
      object({
        'tags?': list(text),
        'lines?': list(line),
        'bare?': { ...list(text), xml: { wrapped: false } },
      }),
    );
    const cases: [string, unknown][] = [
      ['<tags>a</tags><tags/><tags>007</tags>', { tags: ['a', '', '007'] }],
      ['<tags>a</tags>', { tags: ['a'] }],
      ['<tags/>', { tags: [] }],
      ['<lines><id>1</id></lines><lines><id>2</id></lines>', { lines: [{ id: 1 }, { id: 2 }] }],
      ['<lines><id>1</id><line>a</line></lines>', { lines: [{ id: 1, line: 'a' }] }],
      ['<lines><line>a</line></lines>', { lines: [{ line: 'a' }] }],
      ['<lines><line/></lines>', { lines: [{ line: '' }] }],
      ['<lines id="1"/>', { lines: [{ id: 1 }] }],
      ['<lines><parts>a</parts><parts>b</parts></lines>', { lines: [{ parts: ['a', 'b'] }] }],
      ['<lines><line><line>a</line></line></lines>', { lines: [{ line: 'a' }] }],
      ['<lines><line id="1"/></lines>', { lines: [{ id: 1 }] }],
      ['<lines><line id="1"/><line id="2"/></lines>', { lines: [{ id: 1 }, { id: 2 }] }],
      ['<lines type="array" count="0"/>', { lines: [] }],
      ['<bare><item>a</item><item>b</item></bare>', { bare: ['a', 'b'] }],
    ];
    for (const [content, value] of cases) it(content, () => expect(read(thing(content))).to.eql(value));

    it('items under the name of their model', async () => {
      const Line = model('Line', line);
      const Order = model('Order', object({ lines: list(Line) }));
      const api = createApi({ vendor: 'acme', versions: ['1'], models: [Line, Order], formats: [xml()] });
      const echo = handler(api.route({ accepts: Order, returns: Order }), ({ body }) => body as never);
      const [headers, lines] = [{ 'content-type': 'text/xml' }, '<Line><id>1</id></Line><Line></Line>'];
      const response = await echo(
        new Request('http://localhost', { method: 'POST', headers, body: thing(lines) }),
      );
      expect(await response.text()).to.include(`<lines>${lines}</lines>`);
    });
  });

  it('wants the exact name where two fields differ only in case', async () => {
    const { post } = codec(xml(), object({ 'url?': text, 'URL?': text }));
    expect((await post(thing('<Url>a</Url>'))).json.detail).to.include('could be url or URL');
  });

  it('leaves the names in a map as they are', () => {
    const { read } = codec(xml(), object({ 'name?': text }, { additionalProperties: text }));
    expect(read(thing('<Name>a</Name>'))).to.eql({ Name: 'a' });
  });

  describe('never reads a body at the wrong level as an empty value:', () => {
    const tag = object({ 'code?': text, 'label?': text });
    const item = '<Tag><code>a</code></Tag>';
    for (const [schema, body, detail] of [
      [tag, `<TagList>${item}</TagList>`, 'They are code, label'],
      [tag, '<tags type="array"/>', 'must be object'],
      [tag, '<Error status="500"/>', 'has no field of this version'],
      [list(tag), '<Tag code="a"/>', 'must be a list'],
      [list(tag), '<Tag><Code/><Label/></Tag>', 'must be a list'],
      [list(tag), item, 'must be a list'],
      [list(tag), `<response><tags>${item}${item}</tags></response>`, '/0 has no field of this version'],
    ] as const)
      it(body, async () => {
        const { status, json } = await codec(xml(), schema).post(body);
        expect(json.detail).to.include(detail);
        expect(status).to.equal(422);
      });
  });

  it('does not take a write-only list that was left out for an empty one', () => {
    const unwrapped = { ...list(text), xml: { wrapped: false } };
    const { read } = codec(xml(), object({ tags: unwrapped, keys: { ...unwrapped, writeOnly: true } }));
    expect(read('<Thing/>')).to.eql({ tags: [] });
  });

  it("does not take its own empty list for the schema library's default", async () => {
    const tags = z
      .array(z.string())
      .default(['new'])
      .meta({ xml: { wrapped: false } });
    const { post, bytes } = codec(xml(), z.object({ tags }));
    expect((await post(bytes({ tags: [] }))).json).to.eql({ tags: [] });
  });

  describe('decodes', () => {
    const declaring = (encoding: string, name = 'é€') =>
      `<?xml version="1.0" encoding="${encoding}"?>${thing(`<name>${name}</name>`)}`;
    const windows = (encoding: string) => Buffer.from(declaring(encoding, 'é\x80'), 'latin1');
    const cases: [string, Buffer, string?][] = [
      [
        'by mark, over charset and declaration',
        Buffer.from(`\uFEFF${declaring('latin1')}`),
        '; charset=latin1',
      ],
      ['UTF-16LE by mark', Buffer.from(`\uFEFF${declaring('UTF-8')}`, 'utf16le')],
      ['UTF-16BE with no mark', Buffer.from(declaring('UTF-16'), 'utf16le').swap16()],
      ['by charset, over the declaration', windows('UTF-8'), '; charset=windows-1252'],
      ['by declaration', windows('Windows-1252')],
      ['UTF-8 that declares UTF-16, as .NET writes it', Buffer.from(declaring('utf-16'))],
    ];
    for (const [title, body, charset = ''] of cases)
      it(title, async () => expect((await post(body, `text/xml${charset}`)).json).to.eql({ name: 'é€' }));

    it('no byte that is not in the encoding', async () => {
      const { status, json } = await post(windows('UTF-8'));
      expect(status).to.equal(400);
      expect(json.detail).to.include('not valid UTF-8');
    });

    it('no encoding that it does not know', async () => {
      expect((await post(declaring('EBCDIC'))).status).to.equal(415);
    });
  });

  describe('answers 400 to', () => {
    for (const [body, cause] of [
      ['<!DOCTYPE Thing><Thing/>', 'DOCTYPE'],
      [`<!DOCTYPE Thing [<!ENTITY a "b">]>${thing('<name>&a;</name>')}`, 'DOCTYPE'],
      [thing('<name>&nbsp;</name>'), 'undefined entity'],
      ['\n\n<Thing>\n<name></Thing>', 'line 4'],
      ['<Thing><name>a</name>', 'unclosed tag'],
      ['<Thing/><Thing/>', 'one root'],
      ['<p:Thing/>', 'prefix'],
      [thing('<name>&#0;</name>'), 'line 1'],
      ['{"name":"a"}', 'not well-formed XML'],
      [' ', 'root element'],
    ]) {
      it(JSON.stringify(body), async () => {
        const { status, json } = await post(body);
        expect([status, json.code]).to.eql([400, 'MalformedBody']);
        expect(json.detail).to.include(cause);
      });
    }
  });

  describe('answers 422, with a pointer, to', () => {
    for (const [content, pointer] of [
      ...['1.5', '0x10', '1.00000000000000000001', '1.152921504606847E18', '1e999', 'true'].map((age) => [
        `<age>${age}</age>`,
        '/age',
      ]),
      ...['1,234', 'NaN', 'INF'].map((size) => [`<size>${size}</size>`, '/size']),
      ['<age>9007199254740993</age>', '/age'],
      ['<alive>maybe</alive>', '/alive'],
      ['<name>a</name><name>b</name>', '/name'],
      ['<name>a<b>c</b></name>', '/name'],
      ['<name><b>c</b></name>', '/name'],
      ['<tags>a<item>b</item></tags>', '/tags'],
      ['<tags><item>a</item></tags><tags/>', '/tags'],
      ['<home>London</home>', '/home'],
      ['<home city="a"><city>b</city></home>', '/home/city'],
      ['<home><Home><city>a</city></Home></home>', '/home'],
      [`<name xmlns:i="${XSI}" i:nil="true">a</name>`, '/name'],
      ['<name _type="number">1</name>', '/name'],
      ['<extra _type="number">a</extra>', '/extra'],
      ['<extra _type="date">a</extra>', '/extra'],
    ])
      it(content, async () => expect(pointersOf(await post(thing(content)))).to.eql([pointer]));
  });
});
