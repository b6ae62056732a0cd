// The app's own tests, as its clients know it. No later step may change this file.
import assert from 'node:assert/strict';
import { beforeEach, test } from 'node:test';
import { build } from './app.js';

let app: Awaited<ReturnType<typeof build>>;
beforeEach(async () => void (app = await build()));

async function ask(line: string, payload?: object) {
  const [method, url] = line.split(' ') as ['GET', string];
  const { statusCode, body } = await app.inject({ method, url, payload });
  return [statusCode, body && JSON.parse(body)];
}

const ada = { id: 1, name: 'Ada' };
const notes = { id: 1, title: 'Notes', pages: 60, format: 'paper', authorId: 1 };
const sketch = { title: 'Sketch', pages: 7, authorId: 1 };
const invalid = (message: string) => ({
  statusCode: 400,
  code: 'FST_ERR_VALIDATION',
  error: 'Bad Request',
  message,
});
const missing = { statusCode: 404, error: 'Not Found', message: 'Nothing has the id 9' };

const exchanges: [line: string, sent: object | undefined, status: number, answer: unknown][] = [
  ['GET /authors', undefined, 200, [ada]],
  ['GET /authors/1', undefined, 200, ada],
  ['GET /authors/9', undefined, 404, missing],
  ['GET /authors/one', undefined, 400, invalid('params/id must be integer')],
  ['POST /authors', { name: 'Eve', bio: 'Poet' }, 201, { id: 2, name: 'Eve', bio: 'Poet' }],
  ['POST /authors', { name: 'Ada' }, 409, { error: 'That name is taken' }],
  ['POST /authors', {}, 400, invalid("body must have required property 'name'")],
  ['GET /authors/1/books', undefined, 200, [notes]],
  ['GET /books?limit=0', undefined, 200, []],
  ['GET /books?limit=101', undefined, 400, invalid('querystring/limit must be <= 100')],
  ['GET /books/1', undefined, 200, notes],
  ['POST /books', sketch, 201, { ...sketch, id: 2, format: 'paper' }],
  ['POST /books', { ...sketch, pages: '7', format: 'ebook' }, 201, { ...sketch, id: 2, format: 'ebook' }],
  ['POST /books', { ...sketch, pages: 0 }, 400, invalid('body/pages must be >= 1')],
  ['POST /books', { ...sketch, pages: 'many' }, 400, invalid('body/pages must be integer')],
  ['PUT /books/1', sketch, 200, { ...sketch, id: 1, format: 'paper' }],
  ['PUT /books/9', sketch, 404, missing],
  ['PUT /books/1', { pages: 7, authorId: 1 }, 400, invalid("body must have required property 'title'")],
  ['PATCH /books/1', { pages: '61' }, 200, { ...notes, pages: 61 }],
  ['PATCH /books/1', { title: '' }, 400, invalid('body/title must NOT have fewer than 1 characters')],
  ['DELETE /books/1', undefined, 204, ''],
  ['DELETE /books/9', undefined, 404, missing],
];

for (const [line, sent, status, answer] of exchanges)
  test(`${line} ${JSON.stringify(sent) ?? ''}`, async () =>
    assert.deepEqual(await ask(line, sent), [status, answer]));

test('a new book can be read where its Location says, and is counted', async () => {
  const { headers } = await app.inject({ method: 'POST', url: '/books', payload: sketch });
  assert.deepEqual(await ask(`GET ${headers.location}`), [200, { ...sketch, id: 2, format: 'paper' }]);
  assert.equal((await app.inject('/books')).headers['x-total'], '2');
});

test('a deleted book is gone', async () => {
  await ask('DELETE /books/1');
  assert.deepEqual(await ask('GET /books'), [200, []]);
});
