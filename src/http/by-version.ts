import { misconfigured } from '../errors.js';
import { remember } from '../values.js';
import { parseLabel } from '../versions/label.js';
import type { ListedVersion, Version } from '../versions/version-list.js';
import { problem, type Problem } from './response/results.js';

/** Written as a method, so that a handler may take more of its input than `version`. */
type AnyHandler = { handle(input: Versioned, ...rest: unknown[]): unknown }['handle'];
/** A framework's own handler, whose first argument is its request or context. */
type Controller = {
  handle(request: { readonly backcast: Versioned }, ...rest: unknown[]): unknown;
}['handle'];

interface Versioned {
  readonly version: Version;
}

/**
 * Where behaviour differs: the handler of the version asked, or else of the nearest older one.
 * A version older than all of them gets a 404.
 *
 * @example
 * handler(route, byVersion({ '1': listEverything, '3': listOnePage }));
 * app.get('/people', versioned(route), byVersion({ '1': listEverything, '3': listOnePage }));
 */
export function byVersion<Handle extends AnyHandler>(
  handlers: Readonly<Record<string, Handle>>,
): Handle | (() => Problem);
export function byVersion<Handle extends Controller>(handlers: Readonly<Record<string, Handle>>): Handle;
export function byVersion(handlers: Readonly<Record<string, unknown>>): unknown {
  const entries = Object.entries(handlers) as [string, AnyHandler][];
  if (entries.length === 0 || entries.some(([, handler]) => typeof handler !== 'function')) {
    misconfigured(`byVersion needs a function for each version, as in { '1': oldHandler, '3': newHandler }.`);
  }
  const keys = entries.map(([label]) => parseLabel(label).key);
  const twin = entries.find((_, index) => keys.indexOf(keys[index]!) < index);
  if (twin) misconfigured(`byVersion has two handlers for version ${twin[0]}. Keep one.`);
  const nearest = new WeakMap<Version, AnyHandler>();
  const find = ({ list, index, label }: ListedVersion): AnyHandler => {
    const byAge = entries
      .map(([key, handler]) => ({ since: list.require(key), handler }))
      .sort((left, right) => right.since.index - left.since.index);
    const detail = `Version ${label} does not have this route. It begins with version ${byAge.at(-1)!.since.label}.`;
    return (
      byAge.find(({ since }) => since.index <= index)?.handler ??
      ((input) => {
        const missing = problem(404, { code: 'UnsupportedApiVersion', detail });
        // Express and Koa ignore what a controller returns.
        // eslint-disable-next-line @typescript-eslint/only-throw-error -- Every adapter sends a thrown problem.
        if ('backcast' in input) throw missing;
        return missing;
      })
    );
  };
  function dispatch(this: unknown, input: Versioned & { backcast?: Versioned }, ...rest: unknown[]): unknown {
    const { version } = input.backcast ?? input;
    if (!version)
      misconfigured('byVersion was called for a route that is not versioned. Wrap the route first.');
    return remember(nearest, version, () => find(version as ListedVersion)).call(this, input, ...rest);
  }
  return dispatch;
}
