import type { Choice } from '../negotiate/choice.js';

const TAG = /(W\/)?"([^"]*)"/g;
const WELL_FORMED = /^(?:W\/)?"[^" ]*"$/;
const REPRESENTATION = /~[^~]+~[^~]+$/;

/** Takes a tag with or without its quotes. */
function split(tag: string): { weak: boolean; opaque: string } {
  const weak = tag.startsWith('W/"');
  if (WELL_FORMED.test(tag)) return { weak, opaque: tag.slice(weak ? 3 : 1, -1) };
  return {
    weak,
    opaque: tag
      .slice(weak ? 2 : 0)
      .replace(/^"(.*)"$/, '$1')
      .replace(/[" ]/g, encodeURIComponent),
  };
}

/** Adds the version and format to a handler's tag, since a cache needs another tag for each. */
export function representationTag(tag: string, { version, format }: Choice): string {
  const { weak, opaque } = split(tag);
  return `${weak ? 'W/' : ''}"${opaque}~${version.label}~${format.name}"`;
}

/** If-None-Match, by weak comparison. */
export function isFresh(header: string | undefined, tag: string | undefined): boolean {
  if (header?.trim() === '*') return true;
  return (
    header !== undefined &&
    tag !== undefined &&
    [...header.matchAll(TAG)].some((match) => match[2] === split(tag).opaque)
  );
}

/** If-Match, by strong comparison with the handler's own tag, whichever representation the client saw. */
export function satisfiesIfMatch(header: string | undefined, ownTag: string | undefined): boolean {
  if (header === undefined) return true;
  if (ownTag === undefined) return false;
  const { weak, opaque } = split(ownTag);
  return (
    header.trim() === '*' ||
    (!weak &&
      [...header.matchAll(TAG)].some(
        (match) => !match[1] && [match[2], match[2]!.replace(REPRESENTATION, '')].includes(opaque),
      ))
  );
}
