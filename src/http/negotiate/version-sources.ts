import { misconfigured } from '../../errors.js';
import { parseLabel } from '../../versions/label.js';
import type { ListedVersion, VersionList } from '../../versions/version-list.js';
import type { RequestHead } from './readers.js';
import { isThenable } from '../promises.js';
import type { Settings } from '../settings.js';

/** A version as one source names it. */
export interface Claim {
  readonly text: string;
  readonly source: string;
}

/** What the readers find in a request. */
export function readClaims(request: RequestHead, { readers, versions, onConflict }: Settings): Claim[] {
  const claims: Claim[] = [];
  for (const reader of readers) {
    const found = reader.read(request);
    if (found === undefined || found === null) continue;
    if (isThenable(found))
      misconfigured(
        `The ${reader.source} reader returned a promise. Read at once, or look the version up in defaultVersion.`,
      );
    const texts =
      typeof found === 'string' ? [found.trim()] : new Set([found].flat().map((each) => String(each).trim()));
    for (const text of texts) {
      if (text !== '' && (!reader.locate || versions.looksLikeVersion(text)))
        claims.push({ text, source: reader.source });
    }
    if (onConflict === 'first' && claims.length > 0) break;
  }
  return claims;
}

const isBare = (text: string): boolean => parseLabel(text).kind === 'number' && /^v?\d+$/i.test(text);

/** Drops claims that mean the same versions. Each entry of Accept is compared with every claim, so repeats would take quadratic time. */
export function distinctClaims(claims: readonly Claim[], versions: VersionList): Claim[] {
  const byMeaning = new Map<string, Claim>();
  const indexes = (found: readonly ListedVersion[]): string => found.map(({ index }) => index).join();
  for (const claim of claims) {
    const { text } = claim;
    const meaning = `${isBare(text)} ${indexes(versions.candidates(text))} ${indexes(versions.agreeingWith(text))}`;
    if (!byMeaning.has(meaning)) byMeaning.set(meaning, claim);
  }
  return [...byMeaning.values()];
}

/** The versions on which all the texts agree, best first. A bare major gives way to a text that names its minor. */
export function agreeOn(texts: readonly string[], versions: VersionList): ListedVersion[] {
  const leading = texts.find((text) => !isBare(text)) ?? texts[0]!;
  return versions
    .candidates(leading)
    .filter((version) =>
      texts.every((text) => text === leading || versions.agreeingWith(text).includes(version)),
    );
}
