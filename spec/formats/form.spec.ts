import { expect } from 'chai';
import express from 'express';
import { createApi, json } from 'backcast';
import { versioned } from 'backcast/express';
import { handler } from 'backcast/fetch';
import { form } from 'backcast/form';
import { internalsOf } from '../../src/api.js';
import { formDecoder } from '../../src/formats/form/decode.js';
import { integer, list, object, refusal, text, thing } from '../support/models.js';
import { askOnce, callFetch } from '../support/serve.js';
import { boolean, nullable, number, pointersOf } from './support.js';

const FORM = 'application/x-www-form-urlencoded';
const person = object({
  'fullName?': text,
  'age?': integer,
  'size?': nullable(number),
  'active?': boolean,
  'state?': { enum: ['open', 'closed'] },
  'born?': { ...text, format: 'date' },
  'password?': { ...text, writeOnly: true },
  'tags?': list(text),
  'ids?': list(integer),
  'home?': nullable(object({ 'city?': text, 'floor?': integer })),
  'lines?': list(object({ 'sku?': text, 'count?': integer, 'notes?': list(text) })),
  'counts?': { type: 'object', additionalProperties: integer },
  'pair?': { type: 'array', items: [text, integer] },
  'pet?': {
    oneOf: [
      object({ kind: { const: 'cat' }, mark: integer }),
      object({ kind: { const: 'dog' }, mark: text }),
    ],
  },
  'page[size]?': integer,
  'extra?': {},
});

describe('a query string', () => {
  const { api, Thing } = thing(person);
  const { codecs, versions } = internalsOf(api).settings;
  const decoder = formDecoder(codecs.subject(Thing, versions.all[0]!, 'request'));
  const decode = (query: string): any => decoder(query, { maxDepth: 8 });

  const cases: [string, unknown][] = [
    ['', {}],
    ['utm_source=a&FullName=b&home.city=c&home[zip]=d&other=%E9', {}],
    ['fullName=007&age=007&size=1.234&active=false', { fullName: '007', age: 7, size: 1.234, active: false }],
    ['fullName=a+b%26%C3%A9=100%+é', { fullName: 'a b&é=100% é' }],
    ['age=9007199254740993', { age: 9007199254740993n }],
    ['state=Open&born=1985/12/31', { state: 'open', born: '1985-12-31' }],
    ['fullName=&size=&tags=', { fullName: '', size: null, tags: [] }],
    ['tags=a,b', { tags: ['a,b'] }],
    ['ids=1&ids=2', { ids: [1, 2] }],
    ['ids[]=1&ids%5B%5D=2', { ids: [1, 2] }],
    ['ids[10]=2&ids[9]=1&ids[4294967296]=3', { ids: [1, 2, 3] }],
    ['home[city]=Oslo&home[floor]=2', { home: { city: 'Oslo', floor: 2 } }],
    ['lines[0][sku]=1&lines[1].count=2', { lines: [{ sku: '1' }, { count: 2 }] }],
    [
      'lines[][sku]=a&lines[][notes][]=x&lines[][notes][]=y&lines[][sku]=b',
      { lines: [{ sku: 'a', notes: ['x', 'y'] }, { sku: 'b' }] },
    ],
    ['counts[0]=1&counts[7]=2', { counts: { 0: 1, 7: 2 } }],
    ['pair=1&pair=1', { pair: ['1', 1] }],
    ['pet[mark]=007&pet[kind]=cat', { pet: { kind: 'cat', mark: 7 } }],
    ['pet[mark]=007&pet[kind]=dog', { pet: { kind: 'dog', mark: '007' } }],
    ['page[size]=5', { 'page[size]': 5 }],
    ['extra[a]=1&extra[b][]=2', { extra: { a: '1', b: ['2'] } }],
  ];
  for (const [query, value] of cases) it(`reads ?${query}`, () => expect(decode(query)).to.eql(value));

  const misfits: [string, unknown][] = [
    ['age=old&active&born=03/06/1992', { age: 'old', active: '', born: '03/06/1992' }],
    ['ids=1,200', { ids: ['1,200'] }],
    ['age=1&age=2', { age: ['1', '2'] }],
    ['age[gte]=1', { age: { gte: '1' } }],
    ['home=a&home[city]=b', { home: ['a', { city: 'b' }] }],
    ['pair[1]=1', { pair: { 1: '1' } }],
  ];
  for (const [query, value] of misfits)
    it(`leaves ?${query} for validation to refuse`, () => expect(decode(query)).to.eql(value));

  it('cuts no list short', () => expect(decode('ids=1&'.repeat(50_000)).ids).to.have.length(50_000));

  it('refuses a declared parameter that is too deep or not UTF-8', () => {
    refusal(() => decode(`extra${'[a]'.repeat(8)}=1`), 'BodyTooLarge', '8 levels');
    refusal(() => decode('age=1&fullName=%E9'), 'MalformedBody', 'Parameter 2');
    expect(decode(`other${'[a]'.repeat(8)}=1&fullName=%EF%BF%BD`)).to.eql({ fullName: '\uFFFD' });
  });

  it('lets no key reach a prototype', () => {
    const value = decode('__proto__[a]=1&extra[__proto__][a]=1&extra[constructor][prototype][a]=1');
    expect(JSON.stringify(value)).to.equal(
      '{"extra":{"__proto__":{"a":"1"},"constructor":{"prototype":{"a":"1"}}}}',
    );
    expect(value.extra.a ?? ({} as any).a).to.equal(undefined);
  });
});

describe('form()', () => {
  const { api, Thing } = thing(person, undefined, [], { formats: [form(), json()] });
  const send = async (method: string, body: string, stored?: unknown, headers = {}, accepts = Thing) => {
    let value: unknown;
    const route = api.route({ accepts, returns: Thing });
    const handle = handler(route, ({ applyTo }: any) => (value = applyTo(stored)));
    return {
      ...(await callFetch(handle, { method, body, headers: { 'content-type': FORM, ...headers } })),
      value,
    };
  };

  const cases: [string, unknown][] = [
    ['Full+Name=Ada&HOME[City]=Oslo&_csrf=1', { fullName: 'Ada', home: { city: 'Oslo' } }],
    ['Home.City=Oslo&Lines[0].Sku=a', { home: { city: 'Oslo' }, lines: [{ sku: 'a' }] }],
    ['fullName=&age=&size=&born=&state=&password=', { fullName: '', size: null }],
    ['active=on', { active: true }],
    ['active=0&active=1', { active: true }],
    ['ids[]=&ids[]=3', { ids: [3] }],
    ['fullName=Ada\n', { fullName: 'Ada' }],
  ];
  for (const [body, value] of cases)
    it(`reads ${JSON.stringify(body)}`, async () => expect((await send('POST', body)).value).to.eql(value));

  for (const [body, pointer, detail] of [
    ['person[fullName]=Ada', '', 'The fields are fullName, age'],
    ['{"fullName":"Ada"}', '', 'correct its Content-Type'],
    ['size=1,234', '/size', 'decimals or thousands'],
    ['ids=1,200', '/ids/0', 'one number or several'],
    ['fullName=a&full_name=b', '/fullName', 'must be string'],
  ])
    it(`refuses ${body}`, async () => {
      const answer = await send('POST', body!);
      expect(pointersOf(answer)).to.eql([pointer]);
      expect(answer.json.detail).to.include(detail);
    });

  it('reads escapes in the declared charset, and replaces no byte', async () => {
    const latin1 = { 'content-type': `${FORM}; charset=ISO-8859-1` };
    expect((await send('POST', 'fullName=Zo%EB+%26', undefined, latin1)).value).to.eql({ fullName: 'Zoë &' });
    expect((await send('POST', 'fullName=Zo%EB')).status).to.equal(400);
  });

  it('keeps what is stored when a browser sends a page back unedited', async () => {
    const stored = { fullName: 'Ada\nL', home: null, password: 'secret' };
    const body = 'fullName=Ada%0D%0AL&age=&size=&home[city]=&home[floor]=&password=';
    expect((await send('PUT', body, stored)).value).to.eql(stored);
  });

  it('is never offered for a response, even if it is listed first', async () => {
    expect((await send('POST', 'age=1')).json).to.eql({ age: 1 });
    const { status, json } = await send('POST', 'age=1', undefined, { accept: FORM });
    expect(status).to.equal(406);
    expect(json.supported.join()).not.to.include('form');
    expect(api.stringify(Thing, { age: 1 }, '1')).to.equal('{"age":1}');
    refusal(() => api.stringify(Thing, {}, FORM), 'UnsupportedMediaType');
  });

  it("reads a form that the app's own parser has read", async () => {
    for (const extended of [true, false]) {
      const app = express().use(express.urlencoded({ extended }));
      app.post(
        '/',
        versioned(api.route({ accepts: Thing, returns: Thing })),
        (req, res) => void res.json(req.body),
      );
      const body = 'fullName=007&age=7&tags=a&ids[]=1&ids[]=2&lines[0][count]=3';
      const { json } = await askOnce(app, { method: 'POST', headers: { 'content-type': FORM }, body });
      expect(json).to.eql({ fullName: '007', age: 7, tags: ['a'], ids: [1, 2], lines: [{ count: 3 }] });
    }
  });

  it('is not taken for a list or a PATCH', async () => {
    expect((await send('POST', 'age=1', undefined, {}, list(text))).status).to.equal(415);
    expect((await send('PATCH', 'age=1', {})).status).to.equal(415);
  });

  it('needs another format beside it', () => {
    const options = { vendor: 'acme', versions: ['1'], models: [], formats: [form()] } as const;
    refusal(() => createApi(options), 'InvalidConfiguration', 'none that writes');
    refusal(
      () => api.route({ accepts: Thing, formats: ['form'] }),
      'InvalidConfiguration',
      'none that writes',
    );
  });
});
