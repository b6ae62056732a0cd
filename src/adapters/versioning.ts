import type { HandlerInput, Route, Version } from '../index.js';

/**
 * What a controller knows of its client's version.
 *
 * @example
 * const { version, applyTo } = request.backcast;
 * if (version.before('3')) notifyByEmail();
 */
export interface Versioning {
  readonly version: Version;
  /** Writes the body over a stored value, and keeps what the client's version cannot see. Changes neither. */
  readonly applyTo: <Stored>(stored: Stored | null | undefined) => Stored;
  /** Whether If-Match lets the request go on, given the handler's own current tag; undefined if nothing is stored. */
  readonly ifMatch: HandlerInput['ifMatch'];
}

/** The usual bodies of a controller's own errors, which the types must allow beside the model. */
export type ErrorBody =
  { readonly error: unknown } | { readonly errors: unknown } | { readonly message: unknown };

/** Puts a handler's input where a controller looks for it. */
export function expose(
  request: { backcast?: Versioning; body?: unknown },
  input: HandlerInput,
  route: Route,
): void {
  request.backcast = input;
  if (route.acceptsBody) request.body = input.body;
}
