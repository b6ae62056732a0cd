// The one rule: on a route with a model, a success is converted, or is plainly a file, text or
// redirect, or is a 500. Adapters ask through `exchange.describes`, and decide nothing themselves.
import { isResponse } from './web-response.js';
import { isChunk, type WrittenChunk } from './written.js';

/**
 * `value`: converted as it is. `json`: written already, so it is parsed and converted. `file`: sent as
 * it is. `peek`: one of those, which its first chunk tells. `refused`: a 500.
 */
export type ResultKind = 'value' | 'json' | 'file' | 'peek' | 'refused';

/** What the headers and the route say about a result. */
export interface Labels {
  readonly contentType: string | undefined;
  readonly disposition: string | undefined;
  /** It has a Content-Encoding, so its bytes say nothing. */
  readonly isEncoded: boolean;
  /** The route has a model for the response's status. */
  readonly hasModel: boolean;
  readonly isList: boolean;
  /** The start of the API's own media types, such as `application/vnd.acme.`. */
  readonly vendorPrefix: string;
}

const JSON_TYPE = /^(application|text)\/([\w.-]+\+)?json\s*(;|$)/i;
/** These hold JSON values one after another, which no model describes as a whole. */
const JSON_SEQUENCE =
  /^(text\/event-stream|application\/([\w.-]+\+)?(x-)?(ndjson|jsonl|jsonlines|json-seq))\s*(;|$)/i;
/** The types that frameworks give a string by themselves, as in `new Response(JSON.stringify(user))`. */
const GUESSED_TYPE = /^text\/(plain|html)\s*(;|$)/i;
/** How an object or a list starts, as far as the text goes. A log's `[2024-01-01]` is neither. */
const JSON_START = /^\s*(\{|$|\[\s*([{["\]]|$))/;

export function kindOf(result: unknown, labels: Labels): ResultKind {
  if (typeof result === 'string' && labels.contentType === undefined) return 'value';
  if (isChunk(result))
    return (typeof result === 'string' ? result : result.byteLength) ? kindOfBytes(labels, result) : 'file';
  if (isResponse(result)) return result.body ? kindOfBytes(labels) : 'file';
  if (!isStream(result)) return isBytes(result) ? kindOfBytes(labels) : 'value';
  if (result.readableObjectMode === false) return kindOfBytes(labels);
  if (labels.contentType === undefined && labels.isList && result.readableObjectMode) return 'value';
  return labels.hasModel || result.readableObjectMode ? 'peek' : 'file';
}

/** @param start The first of the bytes, if they are at hand. */
export function kindOfBytes(
  { contentType = '', disposition = '', isEncoded, hasModel, vendorPrefix }: Labels,
  start?: WrittenChunk,
): Exclude<ResultKind, 'value'> {
  if (!hasModel || /^\s*attachment\b/i.test(disposition)) return 'file';
  if (JSON_TYPE.test(contentType)) return 'json';
  if (JSON_SEQUENCE.test(contentType) || contentType.toLowerCase().startsWith(vendorPrefix)) return 'refused';
  if (contentType !== '' && !GUESSED_TYPE.test(contentType)) return 'file';
  if (isEncoded) return contentType === '' ? 'refused' : 'file';
  if (start === undefined) return 'peek';
  return JSON_START.test(typeof start === 'string' ? start : openingOf(start)) ? 'json' : 'file';
}

/** Whether bytes that were taken for JSON, and are none, may go out as the text that their type calls them. */
export function isText({ contentType = '' }: Labels): boolean {
  return GUESSED_TYPE.test(contentType);
}

function openingOf({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  return new TextDecoder().decode(new Uint8Array(buffer, byteOffset, Math.min(byteLength, 64)));
}

/** An array, or an object made by a literal that is no copy of a `reply`: what most handlers return, and always a value. */
export function isLiteral(result: unknown): boolean {
  if (typeof result !== 'object' || result === null) return false;
  return (
    Array.isArray(result) ||
    (Object.getPrototypeOf(result) === Object.prototype && (result as { seal?: unknown }).seal === undefined)
  );
}

/** Whether a result could be text, bytes or a stream. Only then are its headers read. */
export function mayBeWritten(result: unknown): boolean {
  return typeof result === 'string' || isResponse(result) || isStream(result) || isBytes(result);
}

function isStream(value: unknown): value is { readonly readableObjectMode?: boolean } {
  const { pipe, getReader } = (value ?? {}) as Record<string, unknown>;
  return typeof pipe === 'function' || typeof getReader === 'function';
}

function isBytes(value: unknown): boolean {
  const tag = (value as { [Symbol.toStringTag]?: unknown } | undefined)?.[Symbol.toStringTag];
  return (
    tag !== undefined &&
    (ArrayBuffer.isView(value) || tag === 'ArrayBuffer' || tag === 'Blob' || tag === 'File')
  );
}
