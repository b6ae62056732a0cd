import { expect } from 'chai';
import { ndjson } from 'backcast/ndjson';
import { handler } from 'backcast/node';
import { integer, list, object, text } from '../support/models.js';
import { serve } from '../support/serve.js';
import { codec, nullable, pointersOf } from './support.js';

const row = object({ id: integer, 'note?': text });
const [one, many] = [codec(ndjson(), row), codec(ndjson(), list(row))];

describe('NDJSON', () => {
  it('writes a line for each item, and nothing for an empty list', () => {
    expect(many.text([{ id: 1, note: 'a\nb' }, { id: 2 }])).to.equal('{"id":1,"note":"a\\nb"}\n{"id":2}\n');
    expect(many.text([])).to.equal('');
  });

  it('writes any other value as one line', () => {
    expect(one.text({ id: 1 })).to.equal('{"id":1}\n');
    expect(codec(ndjson(), nullable(list(integer))).text([1, 2])).to.equal('[1,2]\n');
  });

  for (const [title, body] of [
    ['no last line break', '{"id":1}\n{"id":2}'],
    ['CRLF and CR', '{"id":1}\r{"id":2}\r\n'],
    ['empty lines and spaces', '\n {"id":1}\t\n \n\n{"id":2}\n\n'],
    ['a byte-order mark', '\uFEFF{"id":1}\n{"id":2}\n'],
    ['joined files, each with its mark', '\uFEFF{"id":1}\n\uFEFF{"id":2}\n'],
    ['UTF-16', Buffer.from('\uFEFF{"id":1}\r\n{"id":2}\r\n', 'utf16le')],
  ] as const)
    it(`reads ${title}`, async () => expect((await many.post(body)).json).to.eql([{ id: 1 }, { id: 2 }]));

  it('reads no lines as an empty list', async () => {
    expect((await many.post('')).json).to.eql([]);
    expect((await many.post('\n')).json).to.eql([]);
  });

  it('takes no body that other code has consumed for an empty list', async () => {
    const listener = handler(many.route, () => []);
    const server = await serve((request, response) =>
      request.resume().on('end', () => listener(request, response)),
    );
    const send = (headers: object, body: string) =>
      server.call({ method: 'PUT', headers: { 'content-type': 'application/x-ndjson', ...headers }, body });
    const answers = [
      await send({}, ''),
      await send({}, '{"id":1}'),
      await send({ 'transfer-encoding': 'chunked' }, '{"id":1}'),
    ];
    await server.close();
    expect(answers.map(({ status }) => status < 400)).to.eql([true, false, false]);
  });

  it('needs a body where the route takes one value', async () => {
    expect((await one.post('')).json.detail).to.include('needs a body');
  });

  it('names the line that is not JSON', async () => {
    const { status, json } = await many.post('{"id":1}\n\n{"id":2,}\n');
    expect(status).to.equal(400);
    expect(json.detail).to.include('Line 3 of the body is not valid JSON');
  });

  it('tells a client that sent indented JSON what to send', async () => {
    for (const body of ['[\n  {"id":1}\n]', '{\r\n  "id": 1\r\n}', '{"id":1},\n{"id":2}'])
      expect((await many.post(body)).json.detail).to.match(/^Line 1 .* on one line.* as JSON/);
  });

  it('points at the item that is invalid', async () => {
    expect(pointersOf(await many.post('{"id":1}\n{"id":"2"}\n'))).to.eql(['/1/id']);
  });

  it('refuses a second line where the route takes one value', async () => {
    const { status, json } = await one.post('{"id":1}\n{"id":2}\n');
    expect(status).to.equal(400);
    expect(json.detail).to.include('2 lines');
  });
});
