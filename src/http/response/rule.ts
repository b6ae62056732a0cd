// The one rule: on a route with a model, a success is converted, or is plainly a file, text or
// redirect, or is a 500. Adapters ask through `exchange.describes`, and decide nothing themselves.
import { isResponse } from './web-response.js';

/**
 * `value`: converted as it is. `json`: written already, so it is parsed and converted. `file`: sent as
 * it is. `stream`: holds objects or bytes, which its first chunk tells. `refused`: a 500.
 */
export type ResultKind = 'value' | 'json' | 'file' | 'stream' | 'refused';

/** What is known of a result besides itself. */
export interface Labels {
  readonly contentType: string | undefined;
  readonly disposition: string | undefined;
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
const TYPE_OF_STRING_BODY = 'text/plain;charset=UTF-8';

export function kindOf(result: unknown, labels: Labels): ResultKind {
  const { contentType } = labels;
  if (typeof result === 'string') {
    if (contentType === undefined) return 'value';
    return kindOfBytes(labels, GUESSED_TYPE.test(contentType) && isJsonText(result));
  }
  if (isResponse(result))
    return result.body ? kindOfBytes(labels, contentType === TYPE_OF_STRING_BODY && !result.url) : 'file';
  if (!isStream(result)) return isBytes(result) ? kindOfBytes(labels) : 'value';
  if (result.readableObjectMode === false) return kindOfBytes(labels);
  if (contentType === undefined && labels.isList) return 'value';
  return labels.hasModel || result.readableObjectMode ? 'stream' : 'file';
}

/** @param mayBeJson Its type says text, but that is only a framework's guess. */
export function kindOfBytes(
  { contentType = '', disposition = '', hasModel, vendorPrefix }: Labels,
  mayBeJson = false,
): 'json' | 'file' | 'refused' {
  if (!hasModel || /^\s*attachment\b/i.test(disposition)) return 'file';
  if (mayBeJson || JSON_TYPE.test(contentType)) return 'json';
  return JSON_SEQUENCE.test(contentType) || contentType.toLowerCase().startsWith(vendorPrefix)
    ? 'refused'
    : 'file';
}

export function saysJson(contentType: string | undefined): boolean {
  return JSON_TYPE.test(contentType ?? '');
}

export function isJsonText(text: string): boolean {
  try {
    return /^\s*[{[]/.test(text) && !!JSON.parse(text);
  } catch {
    return false;
  }
}

/** Whether a result might be something else than a value, which spares most responses a look at their headers. */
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
