import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { reply } from 'backcast';
import { serve } from '../../support/serve.js';
import type { Way } from '../targets/target.js';
import { bytes, json, JSON_TYPE, stored, webBytes, webObjects } from './stored.js';

const typed = (type: string, more = {}) => new Response(json, { headers: { 'content-type': type, ...more } });

async function fetched(type: string, text: string) {
  const upstream = await serve((_request, response) =>
    response.writeHead(200, { 'content-type': type, 'content-encoding': 'gzip' }).end(gzipSync(text)),
  );
  const response = await fetch(`http://127.0.0.1:${upstream.port}`);
  await response.clone().text().finally(upstream.close);
  return response;
}

/** What a controller can give as its result, in any framework. */
export const returned: Record<string, Way> = {
  'a value': ['converted', () => stored],
  'an instance with toJSON': [
    'converted',
    () =>
      new (class {
        toJSON = () => stored;
      })(),
  ],
  'a reply': ['converted', () => reply(stored)],
  'a copy of a reply': ['converted', () => ({ ...reply(stored) })],
  'JSON as bytes': ['converted', () => Buffer.from(json)],
  'JSON as an ArrayBuffer': ['converted', () => new TextEncoder().encode(json).buffer],
  'JSON in a Blob': ['converted', () => new Blob([json], { type: 'application/json' })],
  'JSON in a Node stream': ['converted', () => bytes()],
  'JSON in a web stream': ['converted', () => webBytes()],
  'JSON in a stream, for a list': ['listed', () => webBytes(`[${json}]`), '/people'],
  'objects in a Node stream': ['listed', () => Readable.from([stored]), '/people'],
  'objects in a web stream': ['listed', () => webObjects(), '/people'],
  'objects in a typed stream': [
    'listed',
    () => reply(Readable.from([stored]), { headers: JSON_TYPE }),
    '/people',
  ],
  'objects in a stream, for one model': ['refused', () => Readable.from([stored])],
  'Response.json': ['converted', () => Response.json(stored)],
  'a Response of JSON text': ['converted', () => new Response(json)],
  'a Response of JSON bytes': ['converted', () => new Response(Buffer.from(json))],
  'a Response of another +json type': ['converted', () => typed('application/hal+json')],
  'a Response of the newest type': ['converted', () => typed('application/vnd.acme.v3+json')],
  'an inline Response': ['converted', () => typed('application/json', { 'content-disposition': 'inline' })],
  'a Response of JSON lines': ['refused', () => typed('application/x-ndjson')],
  'a fetched Response': ['converted', () => fetched('application/json', json)],
  'a fetched file': [[200, 'a,b'], () => fetched('text/csv', 'a,b')],
  'a Response of text': [[201, 'Hello'], () => new Response('Hello', { status: 201 })],
  'a Response that redirects': [[307, ''], () => Response.redirect('http://127.0.0.1/', 307)],
  'a web stream of a file': [[200, 'abc'], () => webBytes('abc')],
};
