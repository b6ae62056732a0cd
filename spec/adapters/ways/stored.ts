import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable, Stream } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { problem } from 'backcast';
import type { Way } from '../targets/target.js';

/** What a database holds. No answer may show the hash, and none to version 1 the email. */
export const stored = {
  id: 1,
  firstName: 'Ada',
  lastName: 'Lovelace',
  email: 'ada@example.com',
  passwordHash: 'SECRET',
};
export const json = JSON.stringify(stored);
export const JSON_TYPE = { 'content-type': 'application/json' };

export const bytes = (text = json) => Readable.from([text.slice(0, 1), text.slice(1)], { objectMode: false });
export const webBytes = (text = json) => new Blob([text]).stream();
export const webObjects = () => Readable.toWeb(Readable.from([stored]));

/** A stream of Node's first kind, as JSONStream makes them. */
export function oldStream(text = json) {
  const stream = new Stream();
  setImmediate(() => (stream.emit('data', text), stream.emit('end')));
  return stream;
}

export const folder = mkdtempSync(join(tmpdir(), 'backcast-ways-'));
writeFileSync(join(folder, 'ada.json'), json);
writeFileSync(join(folder, 'note.txt'), 'A note');
process.once('exit', () => rmSync(folder, { recursive: true }));

/** Node's own response, which every framework hands out. */
const onResponse: Record<string, Way> = {
  'end of JSON': ['converted', (res) => res.setHeader('content-type', 'application/json').end(json)],
  'end of untyped JSON': ['converted', (res) => res.end(json)],
  'end of JSON in base64': ['converted', (res) => res.end(btoa(json), 'base64')],
  'writeHead and end': [
    'converted',
    (res) =>
      res.writeHead(200, { 'Content-Type': 'application/json', 'Content-Length': json.length }).end(json),
  ],
  'writeHead with a message and a list': [
    'converted',
    (res) => res.writeHead(200, 'Fine', ['content-type', 'application/json']).end(json),
  ],
  'flushHeaders and writes': [
    'converted',
    (res) => (res.flushHeaders(), res.write(json[0], () => res.end(json.slice(1)))),
  ],
  'a pipe of JSON': ['converted', (res) => bytes().pipe(res)],
  'a list written by hand': ['listed', (res) => (res.write('['), res.write(json), res.end(']')), '/own-list'],
  'JSON that is cut off': ['refused', (res) => res.end(json.slice(0, -1))],
  'compressed JSON': [
    'refused',
    (res) => res.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(json)),
  ],
  'server-sent events': [
    'refused',
    (res) => (
      res.writeHead(200, { 'content-type': 'text/event-stream' }).write(`data: ${json}\n\n`),
      setImmediate(() => res.write('data:\n\n'))
    ),
  ],
  'half of the JSON, and then an error': [
    [409, /Conflict/],
    (res) => {
      res.write(json.slice(0, -1));
      throw problem(409);
    },
  ],
  'end of text': [[200, 'Hello'], (res) => res.end('Hello')],
  'a pipe of a file': [
    [200, 'a,b'],
    (res) => (res.writeHead(200, { 'content-type': 'text/csv' }), bytes('a,b').pipe(res)),
  ],
  'end of nothing': [[204, ''], (res) => res.writeHead(204).end()],
};

export const rawWays = (prefix: string, run: (write: (res) => unknown, ...own: any[]) => unknown) =>
  Object.fromEntries(
    Object.entries(onResponse).map(([name, [outcome, write, path = '/own']]): [string, Way] => [
      `${prefix}: ${name}`,
      [outcome, (...own) => run(write, ...own), path],
    ]),
  );
