import { misconfigured } from '../errors.js';
import { remember } from '../values.js';
import { parseLabel } from '../versions/label.js';
import type { ListedVersion, Version } from '../versions/version-list.js';
import { problem, type Problem } from './results.js';

/**
 * Where behaviour differs: the handler of the version asked, or else of the nearest older one.
 * A version older than all of them gets a 404.
 *
 * @example
 * handler(route, byVersion({ '1': listEverything, '3': listOnePage }));
 */
export function byVersion<Input extends { readonly version: Version }, Rest extends unknown[], Result>(
  handlers: Readonly<Record<string, (input: Input, ...rest: Rest) => Result>>,
): (input: Input, ...rest: Rest) => Result | Problem {
  const entries = Object.entries(handlers);
  if (entries.length === 0 || entries.some(([, handler]) => typeof handler !== 'function')) {
    misconfigured(`byVersion needs a function for each version, as in { '1': oldHandler, '3': newHandler }.`);
  }
  const keys = entries.map(([label]) => parseLabel(label).key);
  const twin = entries.find((_, index) => keys.indexOf(keys[index]!) < index);
  if (twin) misconfigured(`byVersion has two handlers for version ${twin[0]}. Keep one.`);
  const nearest = new WeakMap<Version, (input: Input, ...rest: Rest) => Result | Problem>();
  const find = ({
    list,
    index,
    label,
  }: ListedVersion): ((input: Input, ...rest: Rest) => Result | Problem) => {
    const byAge = entries
      .map(([key, handler]) => ({ since: list.require(key), handler }))
      .sort((left, right) => right.since.index - left.since.index);
    const detail = `Version ${label} does not have this route. It begins with version ${byAge.at(-1)!.since.label}.`;
    return (
      byAge.find(({ since }) => since.index <= index)?.handler ??
      (() => problem(404, { code: 'UnsupportedApiVersion', detail }))
    );
  };
  return (input, ...rest) =>
    remember(nearest, input.version, () => find(input.version as ListedVersion))(input, ...rest);
}
