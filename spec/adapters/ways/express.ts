import { join } from 'node:path';
import compression from 'compression';
import cors from 'cors';
import { ANSWERED, type Way } from '../targets/target.js';
import { returned } from './returned.js';
import { folder, json, rawWays, stored } from './stored.js';

const own: Record<string, Way> = {
  'res.json': ['converted', (res) => res.json(stored)],
  'res.json, then res.end': ['converted', (res) => res.json(Response.json(stored)).end()],
  'res.json of JSON text': ['refused', (res) => res.json(json)],
  'res.send of a value': ['converted', (res) => res.send(stored)],
  'res.send of JSON text': ['converted', (res) => res.send(json)],
  'res.send of typed JSON text': ['converted', (res) => res.type('json').send(json)],
  'res.send of JSON bytes': ['converted', (res) => res.send(Buffer.from(json))],
  'res.send of a page': [[200, '<p>'], (res) => res.send('<p>')],
  'res.jsonp': ['converted', (res) => res.jsonp(stored)],
  'res.jsonp with a callback': [
    [200, /&& show\(\{"id":1,"fullName":"Ada Lovelace"\}\);$/],
    (res) => res.jsonp(stored),
    '/own?callback=show',
  ],
  'res.format': ['converted', (res) => res.format({ default: () => res.send(stored) })],
  'res.sendStatus': [[200, 'OK'], (res) => res.sendStatus(200)],
  'res.sendFile of JSON': ['converted', (res) => res.sendFile(join(folder, 'ada.json'))],
  'res.sendFile of text': [[200, 'A note'], (res) => res.sendFile(join(folder, 'note.txt'))],
  'res.download': [[200, 'A note'], (res) => res.download(join(folder, 'note.txt'))],
  'res.attachment': [[200, '{"export":1}'], (res) => res.attachment('a.json').send('{"export":1}')],
  'res.redirect': [[302, /^(Found|$)/], (res) => res.redirect('/')],
  'res.render': [
    [200, 'Ada'],
    (res) => {
      res.app.engine('txt', (_file, { firstName }, done) => done(null, firstName));
      res.render(join(folder, 'note.txt'), stored);
    },
  ],
};

/** What is done with `res`, which NestJS hands out too. */
export const responseWays: Record<string, Way> = {
  ...Object.fromEntries(
    Object.entries(own).map(([name, [outcome, answer, path = '/own']]) => [
      name,
      [outcome, (_req, res) => (answer(res), ANSWERED), path],
    ]),
  ),
  ...rawWays('res', (write, _req, res) => (write(res), ANSWERED)),
};

export const expressWays = { ...returned, ...responseWays };

const wrapping = (name: string) => (_req, res, next) => {
  const method = res[name];
  res[name] = (...given) => method.apply(res, given);
  next();
};

export const expressMiddleware = (express) => ({
  compression: () => compression({ threshold: 0 }),
  cors: () => cors({ origin: true }),
  'express.json': () => express.json(),
  'express.static': () => express.static(folder),
  'a logger that wraps res.json, res.send and res.end': () => ['json', 'send', 'end'].map(wrapping),
  'a cache policy that is set with the head': () => (_req, res, next) => {
    const { writeHead } = res;
    res.writeHead = (...given) =>
      writeHead.apply(res.set({ 'cache-control': 'public', vary: 'Origin' }), given);
    next();
  },
});
