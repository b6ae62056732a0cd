import { expect } from 'chai';
import { listOf, model } from 'backcast';
import { xml } from 'backcast/xml';
import { integer, list, object, refusal, text } from '../support/models.js';
import { boolean, codec, nullable, number } from './support.js';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';
const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

/** Each case also reads back. */
function writes(title: string, schema: any, value: unknown, document: string, models: unknown[] = []) {
  it(title, () => {
    const { text, read } = codec(xml(), schema, { models });
    expect(text(value)).to.equal(DECLARATION + document.replace(/\n\s*/g, ''));
    expect(read(text(value))).to.eql(value);
  });
}

const named = (schema: object, keyword: object) => ({ ...schema, xml: keyword });

describe('writing XML', () => {
  const Pet = model('Pet', object({ name: text }));

  describe('by default', () => {
    writes(
      "names the root after the model, with fields in the schema's order",
      object({ zip: text, age: integer, size: number, alive: boolean }),
      { alive: true, size: -1.5, age: 3, zip: '007' },
      '<Thing><zip>007</zip><age>3</age><size>-1.5</size><alive>true</alive></Thing>',
    );
    writes('keeps the root of an empty list', listOf(Pet), [], '<PetList></PetList>', [Pet]);
    writes(
      "names a list's items after their model, or else item",
      object({ pets: list(Pet), grid: list(list(integer)) }),
      { pets: [{ name: 'Rex' }], grid: [[1], []] },
      `<Thing><pets><Pet><name>Rex</name></Pet></pets>
        <grid><item><item>1</item></item><item></item></grid></Thing>`,
      [Pet],
    );
    writes('writes a model that is no object', text, '007', '<Thing>007</Thing>');
    writes(
      'follows a model that contains itself',
      object({ id: integer, children: list({ $ref: 'Thing' }) }),
      { id: 1, children: [{ id: 2, children: [] }] },
      '<Thing><id>1</id><children><Thing><id>2</id><children></children></Thing></children></Thing>',
    );
  });

  describe('null, empty and absent', () => {
    for (const [schema, empty] of [
      [text, ''],
      [list(text), []],
      [object({ 'b?': text }), {}],
    ]) {
      const owner = object({ 'a?': nullable(schema) });
      writes(`a null ${schema.type}`, owner, { a: null }, `<Thing ${XSI}><a xsi:nil="true"/></Thing>`);
      writes(`an empty ${schema.type}`, owner, { a: empty }, `<Thing ${XSI}><a></a></Thing>`);
      writes(`an absent ${schema.type}`, owner, {}, `<Thing ${XSI}></Thing>`);
    }

    const unwrapped = object({ 'a?': named(nullable(list(text)), { wrapped: false }) });
    writes('a null unwrapped list', unwrapped, { a: null }, `<Thing ${XSI} _null="a"></Thing>`);
    writes('an empty unwrapped list', unwrapped, { a: [] }, `<Thing ${XSI} _empty="a"></Thing>`);
    writes('an absent unwrapped list', unwrapped, {}, `<Thing ${XSI}></Thing>`);
    writes(
      'an empty unwrapped list that is required',
      object({ a: named(list(text), { wrapped: false }) }),
      { a: [] },
      '<Thing></Thing>',
    );

    const attribute = object({ 'a?': named(nullable(text), { attribute: true }) });
    writes('a null attribute', attribute, { a: null }, `<Thing ${XSI}><a xsi:nil="true"/></Thing>`);
    writes('an empty attribute', attribute, { a: '' }, `<Thing ${XSI} a=""></Thing>`);
  });

  describe("with OpenAPI's xml keyword", () => {
    writes(
      'renames the root, elements and attributes',
      named(
        object({
          title: named(text, { name: 'Title' }),
          id: named(integer, { name: 'ID', attribute: true }),
        }),
        { name: 'book' },
      ),
      { title: 'Emma', id: 7 },
      '<book ID="7"><Title>Emma</Title></book>',
    );
    const animal = named(text, { name: 'animal' });
    for (const [items, keyword, elements] of [
      [text, { wrapped: false }, '<pets>cat</pets><pets>dog</pets>'],
      [text, { name: 'zoo' }, '<pets>cat</pets><pets>dog</pets>'],
      [animal, undefined, '<animal>cat</animal><animal>dog</animal>'],
      [text, { wrapped: true }, '<pets><pets>cat</pets><pets>dog</pets></pets>'],
      [animal, { wrapped: true }, '<pets><animal>cat</animal><animal>dog</animal></pets>'],
      [animal, { wrapped: true, name: 'zoo' }, '<zoo><animal>cat</animal><animal>dog</animal></zoo>'],
    ] as const) {
      const pets = keyword ? named(list(items), keyword) : list(items);
      writes(`writes ${elements}`, object({ pets }), { pets: ['cat', 'dog'] }, `<Thing>${elements}</Thing>`);
    }
    writes(
      'declares namespaces and prefixes',
      named(
        object({
          link: text,
          self: named(text, { name: 'link', prefix: 'atom', namespace: 'urn:atom' }),
          lang: named(text, { prefix: 'xml', attribute: true }),
        }),
        { namespace: 'urn:feed' },
      ),
      { link: 'a', self: 'b', lang: 'en' },
      '<Thing xmlns="urn:feed" xmlns:atom="urn:atom" xml:lang="en"><link>a</link><atom:link>b</atom:link></Thing>',
    );
    writes(
      'keeps a declared xsi:type',
      object({
        type: named(text, {
          attribute: true,
          prefix: 'xsi',
          namespace: 'http://www.w3.org/2001/XMLSchema-instance',
        }),
      }),
      { type: 'Cat' },
      `<Thing ${XSI} xsi:type="Cat"></Thing>`,
    );
    writes(
      "takes 3.2's nodeType",
      object({
        currency: named(text, { nodeType: 'attribute' }),
        amount: named(number, { nodeType: 'text' }),
      }),
      { currency: 'EUR', amount: 9.5 },
      '<Thing currency="EUR">9.5</Thing>',
    );
    const Tag = model('Tag', named(object({ name: text }), { name: 'tag' }) as any);
    writes(
      'names two fields by their keys when both want one name',
      object({ first: Tag, last: Tag }),
      { first: { name: 'a' }, last: { name: 'b' } },
      '<Thing><first><name>a</name></first><last><name>b</name></last></Thing>',
      [Tag],
    );
  });

  describe('where the schema leaves the type open', () => {
    writes(
      'marks what bare text would not say',
      object({ a: list({}) }),
      { a: ['1', 1, true, null, '', [], {}, { b: [2] }] },
      `<Thing ${XSI}><a>
        <item>1</item><item _type="number">1</item><item _type="boolean">true</item><item xsi:nil="true"/>
        <item></item><item _type="array"></item><item _type="object"></item>
        <item><b _type="array"><item _type="number">2</item></b></item>
      </a></Thing>`,
    );
    writes(
      "needs no mark for a union's objects",
      list({
        oneOf: [object({ kind: { const: 'a' }, id: text }), object({ kind: { const: 'b' }, id: integer })],
      }),
      [
        { kind: 'a', id: '7' },
        { kind: 'b', id: 7 },
      ],
      '<Thing><item><kind>a</kind><id>7</id></item><item><kind>b</kind><id>7</id></item></Thing>',
    );
  });

  describe('keys', () => {
    for (const [key, name] of [
      ['+1', '_x002B_1'],
      ['1st', '_x0031_st'],
      ['a b', 'a_x0020_b'],
      ['a:b', 'a_x003A_b'],
      ['a><b', 'a_x003E__x003C_b'],
      ['a_x0020_b', 'a_x005F_x0020_b'],
      ['', '_x_'],
      ['😀', '_xD83D__xDE00_'],
      ['größe_xl', 'größe_xl'],
    ]) {
      const map = { type: 'object', additionalProperties: integer };
      writes(`writes '${key}' as ${name}`, map, { [key]: 1 }, `<Thing><${name}>1</${name}></Thing>`);
    }
  });

  describe('text', () => {
    const both = object({ a: named(text, { attribute: true }), b: text });
    const special = '<&>"\t\n\r]]>';
    it('escapes markup, and the white space that a parser would change', () => {
      expect(codec(xml(), both).text({ a: special, b: special })).to.equal(
        `${DECLARATION}<Thing a="&lt;&amp;&gt;&quot;&#9;&#10;&#13;]]&gt;"><b>&lt;&amp;&gt;"\t\n&#13;]]&gt;</b></Thing>`,
      );
    });

    it('writes text of any length, wherever the buffer ends', () => {
      const { text: write, read } = codec(xml(), list(text));
      const texts = ['a', 'é', '&', '😀'].flatMap((unit) =>
        [...Array(200).keys(), 300_000].map((length) => `x${unit.repeat(length)}`),
      );
      expect(read(write(texts))).to.eql(texts);
    });

    for (const character of ['\0', '\b', '\x1B', '\uFFFE', '\uD800']) {
      it(`refuses ${escape(character)}, with its place and without the value`, () => {
        const { text } = codec(xml(), list(both));
        for (const key of ['a', 'b']) {
          for (const secret of ['secret', 'secret'.repeat(20)]) {
            const items = [
              { a: '', b: '' },
              { a: '', b: '', [key]: secret + character },
            ];
            const error = refusal(
              () => text(items),
              'InvalidResponse',
              'Thing, version 1',
              `/1/${key}`,
              'XML',
            );
            expect(error.message).not.to.include('secret');
          }
        }
      });
    }
  });
});
