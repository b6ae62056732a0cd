import Negotiator from 'negotiator';
import type { Format } from '../../formats/format.js';
import { parseMediaType, splitOutsideQuotes, type MediaType } from '../../versions/media-type.js';
import type { VendorTypes } from '../../versions/vendor-types.js';
import { readMediaType, type Reading } from './media-types.js';

export interface AcceptEntry extends Reading {
  readonly q: number;
}

const WEIGHT = /^(\d+(\.\d*)?|\.\d+)$/;

const weightOf = ({ parameters }: MediaType): string => parameters.find(([name]) => name === 'q')?.[1] ?? '1';

/** The entries of an Accept header that mean something here, in header order. */
export function parseAccept(
  header: string,
  formats: readonly Format[],
  vendorTypes: VendorTypes,
): AcceptEntry[] {
  const texts = [...new Set(splitOutsideQuotes(header, ','))].filter(Boolean);
  const types = (texts.length === 0 ? ['*/*'] : texts).flatMap((text) => parseMediaType(text) ?? []);
  const has = (essence: string): boolean =>
    types.some((type) => type.essence === essence && Number(weightOf(type)) > 0);
  // A browser prefers XML to everything else only by tradition.
  const isBrowser =
    has('text/html') && has('*/*') && !formats.some((format) => format.mediaTypes.includes('text/html'));

  return types.flatMap((type) => {
    const weight = weightOf(type);
    const reading = WEIGHT.test(weight) ? readMediaType(type, formats, vendorTypes) : undefined;
    const q = Math.min(Number(weight), 1);
    if (!reading || (isBrowser && q > 0 && reading.specificity > 0 && reading.versionTexts.length === 0))
      return [];
    return { ...reading, q };
  });
}

/** Something that could be served, and the entry that asks for it. */
export interface Offer {
  readonly entry: AcceptEntry;
  readonly format: Format;
  /** Equal for offers that would be the same response. */
  readonly identity: string;
}

const rankOf = ({ versionTexts, specificity }: AcceptEntry): number =>
  versionTexts.length > 0 ? 0 : specificity === 2 ? 1 : 2;

/** The heaviest offer. `offers` come in header order. */
export function pickOffer<O extends Offer>(offers: readonly O[], formats: readonly Format[]): O | undefined {
  // The most specific entry for a response sets its weight.
  const distinct = new Map<string, O>();
  for (const offer of offers) {
    const rival = distinct.get(offer.identity)?.entry;
    if (!rival || (offer.entry.specificity - rival.specificity || offer.entry.q - rival.q) > 0)
      distinct.set(offer.identity, offer);
  }
  const ranked = offers
    .filter((offer) => distinct.get(offer.identity) === offer)
    .sort(
      (left, right) =>
        rankOf(left.entry) - rankOf(right.entry) ||
        (rankOf(left.entry) && formats.indexOf(left.format) - formats.indexOf(right.format)),
    );
  if (ranked.length === 0) return undefined;

  // negotiator breaks ties by header order, so the rewritten header is in ours.
  const accept = ranked.map((offer, index) => `offer/${index};q=${offer.entry.q}`).join();
  const picked = new Negotiator({ headers: { accept } }).mediaType();
  return picked === undefined ? undefined : ranked[Number(picked.split('/')[1])];
}
