// Every framework lets a controller write to Node's response itself, and every answer ends there. So this
// is where JSON that was written by hand is caught, and where Vary and Cache-Control are checked last.
import { isAscii } from 'node:buffer';
import type { OutgoingHttpHeader, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import type { ExchangeResponse } from '../../index.js';
import { readyToSend, setHead, writeBody } from './messages.js';

/** What `watchWrites` asks of a `Call`. */
export interface Watcher {
  readonly isHandling: boolean;
  readonly isAnswering: boolean;
  takes(result: unknown): boolean;
  /** The controller's own writes go out as they are. */
  pass(): void;
  answer(result: unknown, write: (response: ExchangeResponse) => void): unknown;
  /** Whether the head is the exchange's and no middleware has changed it, so that it can be written as it is. */
  approves(status: number, headers: unknown): boolean;
  beforeHead(): void;
  mendHeaders(): void;
}

type Method = (this: ServerResponse, ...parameters: unknown[]) => unknown;
type Methods = Record<'writeHead' | 'write' | 'end' | 'setHeader' | 'removeHeader', Method>;

/** Stands for the bytes that follow a head, before any of them is known. */
const BYTES_TO_COME = { pipe() {}, readableObjectMode: false };
const CACHE_HEADER = /^(vary|cache-control)$/i;

export function watchWrites(outgoing: ServerResponse, watcher: Watcher): void {
  const methods = outgoing as unknown as Methods;
  const { writeHead, write, end } = methods;
  const hasEarlierHook = Object.hasOwn(outgoing, 'writeHead');
  /** Where the controller's bytes go, once they are known to need converting. */
  let caught: Readable | undefined;
  let isConverted = false;
  let isOwnWrite = false;

  /** After a controller's error, the response is the error handler's, and what was caught is dropped. */
  const isMuted = (): boolean => !isOwnWrite && (isConverted || watcher.isAnswering);

  const own = (method: Method, chunk: unknown): boolean => {
    isOwnWrite = true;
    try {
      return method.call(outgoing, chunk) as boolean;
    } finally {
      isOwnWrite = false;
    }
  };

  /** Writes with the original methods: wrappers that later middleware added have had the controller's bytes, and ended. */
  const send = (response: ExchangeResponse): void => {
    isConverted = true;
    caught!.resume();
    if (!readyToSend(outgoing, response)) return;
    setHead(outgoing, response);
    writeBody(outgoing, response.body, {
      write: (chunk) => own(write, chunk),
      end: (chunk) => own(end, chunk),
    });
  };

  /** Whether a write is kept from the client. */
  const catches = (parameters: unknown[], isLast: boolean): boolean => {
    if (!watcher.isHandling && !isMuted()) return false;
    const bytes = bytesIn(parameters);
    if (watcher.isHandling) {
      if (!watcher.takes(bytes.length > 0 || isLast ? bytes : BYTES_TO_COME)) return (watcher.pass(), false);
      caught = new Readable({ read() {} });
      outgoing.once('close', () => caught!.destroy());
      watcher.answer(caught, send);
    }
    if (caught && !caught.destroyed) {
      caught.push(bytes);
      if (isLast) caught.push(null);
    }
    const done = parameters.at(-1);
    if (typeof done === 'function') process.nextTick(done);
    return true;
  };

  methods.write = (...parameters) => catches(parameters, false) || write.apply(outgoing, parameters);
  methods.end = (...parameters) =>
    catches(parameters, true) ? outgoing : end.apply(outgoing, asText(parameters));
  methods.writeHead = (...parameters) => {
    if (isMuted()) return outgoing;
    if (outgoing.headersSent) return writeHead.apply(outgoing, parameters);
    // Node writes a head faster from the headers that it is given than from those that were set.
    if (!hasEarlierHook && watcher.approves(parameters[0] as number, parameters[1]))
      return writeHead.apply(outgoing, parameters);
    takeHead(outgoing, parameters);
    if (watcher.takes(BYTES_TO_COME)) return outgoing;
    watcher.pass();
    watcher.beforeHead();
    if (hasEarlierHook) mendAfterEachChange(methods, watcher);
    return writeHead.call(outgoing, outgoing.statusCode);
  };
}

const SMALL_BYTES = 2048;

/** Node sends a string in one piece with the head, and bytes as a second, which slows a small response. */
function asText(parameters: unknown[]): unknown[] {
  const [chunk, encoding] = parameters;
  const isSmall = !encoding && Buffer.isBuffer(chunk) && chunk.length <= SMALL_BYTES && isAscii(chunk);
  return isSmall ? [chunk.toString('latin1'), ...parameters.slice(1)] : parameters;
}

function bytesIn([chunk, encoding]: unknown[]): Uint8Array {
  if (typeof chunk !== 'string') return chunk instanceof Uint8Array ? chunk : new Uint8Array();
  return Buffer.from(chunk, typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8');
}

/** Puts what `writeHead` was given on the response, where it can be read and changed. */
function takeHead(outgoing: ServerResponse, [status, second, third]: unknown[]): void {
  if (outgoing.statusCode !== status) outgoing.statusCode = status as number;
  if (typeof second === 'string') outgoing.statusMessage = second;
  const given = typeof second === 'string' ? third : (third ?? second);
  if (Array.isArray(given)) {
    const flat = (Array.isArray(given[0]) ? given.flat() : given) as string[];
    for (let index = 0; index < flat.length; index += 2) outgoing.removeHeader(flat[index]!);
    for (let index = 0; index < flat.length; index += 2)
      outgoing.appendHeader(flat[index]!, flat[index + 1]!);
  } else if (given) {
    const headers = given as Record<string, OutgoingHttpHeader>;
    for (const name in headers) outgoing.setHeader(name, headers[name]!);
  }
}

/** Middleware that hooked `writeHead` before us, as with on-headers, sets its headers after us. */
function mendAfterEachChange(methods: Methods, watcher: Watcher): void {
  let isMending = false;
  for (const name of ['setHeader', 'removeHeader'] as const) {
    const change = methods[name];
    methods[name] = function (...parameters) {
      const result = change.apply(this, parameters);
      if (isMending || !CACHE_HEADER.test(parameters[0] as string)) return result;
      isMending = true;
      watcher.mendHeaders();
      isMending = false;
      return result;
    };
  }
}
