// The app's own tests, as its clients know it. No later step may change this file.
import assert from 'node:assert/strict';
import { afterEach, beforeEach, test } from 'node:test';
import { build } from './app.js';

let app: Awaited<ReturnType<typeof build>>;
beforeEach(async () => void (await (app = await build()).listen(0, '127.0.0.1')));
afterEach(() => app.close());

async function ask(line: string, sent?: object) {
  const [method, path] = line.split(' ');
  const headers = sent && { 'content-type': 'application/json' };
  const response = await fetch((await app.getUrl()) + path, { method, headers, body: JSON.stringify(sent) });
  const text = await response.text();
  return [response.status, text && JSON.parse(text)];
}

const ada = { id: 1, name: 'Ada', email: 'ada@example.com' };
const eve = { name: 'Eve', email: 'eve@example.com' };
const write = { id: 1, title: 'Write', priority: 2, owner: ada };
const review = { title: 'Review', priority: 1 };
const invalid = (message: unknown) => ({ statusCode: 400, error: 'Bad Request', message });
const missing = { statusCode: 404, error: 'Not Found', message: 'Nothing has the id 9' };
const shortTitle = invalid(['title must be longer than or equal to 3 characters']);

const exchanges: [line: string, sent: object | undefined, status: number, answer: unknown][] = [
  ['GET /users', undefined, 200, [ada]],
  ['GET /users/1', undefined, 200, ada],
  ['GET /users/9', undefined, 404, missing],
  ['GET /users/one', undefined, 400, invalid('Validation failed (numeric string is expected)')],
  ['POST /users', { ...eve, isAdmin: true }, 201, { ...eve, id: 2 }],
  [
    'POST /users',
    { ...eve, email: ada.email },
    409,
    { statusCode: 409, error: 'Conflict', message: 'That email is taken' },
  ],
  [
    'POST /users',
    { name: 'E', email: 'eve' },
    400,
    invalid(['name must be longer than or equal to 2 characters', 'email must be an email']),
  ],
  ['POST /users/1/tasks', review, 201, { ...review, id: 2, owner: ada }],
  ['POST /users/9/tasks', review, 404, missing],
  ['POST /users/1/tasks', { ...review, priority: 0 }, 400, invalid(['priority must not be less than 1'])],
  ['GET /tasks', undefined, 200, [write]],
  ['GET /tasks?priority=1', undefined, 200, []],
  ['GET /tasks/1', undefined, 200, write],
  ['PUT /tasks/1', { ...review, done: true }, 200, { ...write, ...review, done: true }],
  ['PUT /tasks/1', { ...review, title: 'R' }, 400, shortTitle],
  ['PATCH /tasks/1', { priority: 3 }, 200, { ...write, priority: 3 }],
  ['PATCH /tasks/1', { title: 'W' }, 400, shortTitle],
  ['PATCH /tasks/9', { priority: 3 }, 404, missing],
  ['POST /tasks/1/finish', undefined, 200, { ...write, done: true }],
  ['DELETE /tasks/1', undefined, 204, ''],
  ['DELETE /tasks/9', undefined, 404, missing],
];

for (const [line, sent, status, answer] of exchanges)
  test(`${line} ${JSON.stringify(sent) ?? ''}`, async () =>
    assert.deepEqual(await ask(line, sent), [status, answer]));

for (const [field, sent] of Object.entries({
  title: { priority: 1 },
  priority: { ...review, priority: 'high' },
}))
  test(`a task without a proper ${field} is refused in its name`, async () => {
    const [status, { message, ...rest }] = await ask('POST /users/1/tasks', sent);
    assert.deepEqual([status, rest], [400, { statusCode: 400, error: 'Bad Request' }]);
    assert.ok(message.length > 0 && message.every((text: string) => text.startsWith(`${field} `)));
  });
