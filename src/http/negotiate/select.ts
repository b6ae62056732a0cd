import { BackcastError } from '../../errors.js';
import type { ListedVersion } from '../../versions/version-list.js';
import { parseAccept, pickOffer, type AcceptEntry, type Offer } from './accept.js';
import { Choice } from './choice.js';
import { agreeOn, distinctClaims, type Claim } from './version-sources.js';
import { servedVersions } from './lifecycle.js';
import type { Meaning } from './media-types.js';
import { Refusals } from '../response/refusals.js';
import type { Problem } from '../response/results.js';
import type { RoutePlan } from '../route-plan.js';

/** The outcome depends on the `defaultVersion` function, which has not been called yet. */
export const NEEDS_PIN = Symbol('needs pin');

/** What stands in when nothing names a version: `oldest`, `latest`, `required`, or a label. */
export type Fallback = Claim;

interface VersionOffer extends Offer {
  readonly version: ListedVersion;
  readonly mediaType: string;
  readonly source: string;
}

/** The versions that an entry could be served in, best first; or how to say why there are none. */
type Wanted = { readonly versions: readonly ListedVersion[]; readonly source: string } | (() => Problem);

/** One run of the negotiation rules. */
export class Decision {
  private readonly claims: readonly Claim[];
  private readonly refusals: Refusals;
  private readonly served: readonly ListedVersion[];

  constructor(
    private readonly route: RoutePlan,
    claims: readonly Claim[],
    private readonly fallback: Fallback | undefined,
    private readonly now: number,
  ) {
    this.claims = distinctClaims(claims, route.settings.versions);
    this.refusals = new Refusals(route, now);
    this.served = servedVersions(route, now);
  }

  decide(accept: string): Choice | Problem | typeof NEEDS_PIN {
    const { route, claims } = this;
    const { versions } = route.settings;
    let entries = parseAccept(accept, route.formats, route.vendorTypes.response);
    // With no model to send, there is no format to disagree about; a version that was named still counts.
    for (const looser of route.options.returns === undefined ? [accept.replace(/\+[\w.-]+/g, ''), '*/*'] : [])
      if (entries.length === 0) entries = parseAccept(looser, route.formats, route.vendorTypes.response);
    const wanted = entries.filter(({ q }) => q > 0);

    if (!route.options.neutral) {
      const unknown = claims.find(({ text }) => versions.agreeingWith(text).length === 0);
      if (unknown) return this.refusals.unknownVersion(unknown.text, unknown.source);
      const conflict = this.conflict(wanted);
      if (conflict) return this.refusals.ambiguous(conflict);
    }

    const isRefused = this.refusedBy(entries.filter(({ q }) => q === 0));
    const offers: VersionOffer[] = [];
    let refusal: (() => Problem) | undefined;
    let unpinnedWeight = 0;
    for (const entry of wanted) {
      const found = this.wanted(entry);
      if (!found) unpinnedWeight = Math.max(unpinnedWeight, entry.q);
      else if (typeof found === 'function') refusal ??= found;
      else
        offers.push(
          ...entry.meanings.flatMap((meaning) => this.offer(entry, meaning, found, isRefused) ?? []),
        );
    }

    const picked = pickOffer(offers, route.formats);
    if (unpinnedWeight > (picked?.entry.q ?? 0)) return NEEDS_PIN;
    if (!picked) return refusal?.() ?? this.refusals.notAcceptable();
    return new Choice(route, picked.version, picked.format, picked.mediaType, picked.source, this.now);
  }

  private textsOf(entry: AcceptEntry): string[] {
    const claimed = this.claims.map(({ text }) => text);
    return this.route.settings.onConflict === 'first' && claimed.length > 0
      ? claimed
      : [...claimed, ...entry.versionTexts];
  }

  /** The texts that disagree, if the readers do, or if no version that Accept names agrees with them. */
  private conflict(entries: readonly AcceptEntry[]): string[] | undefined {
    const { versions } = this.route.settings;
    const disagree = (texts: readonly string[]): boolean =>
      texts.length > 1 &&
      !versions
        .agreeingWith(texts[0]!)
        .some((version) => texts.every((text) => versions.agreeingWith(text).includes(version)));
    const claimed = this.claims.map(({ text }) => text);
    if (disagree(claimed)) return claimed;
    const named = entries.filter(
      ({ versionTexts }) =>
        versionTexts.length > 0 && versionTexts.every((text) => versions.agreeingWith(text).length > 0),
    );
    return named.length > 0 && named.every((entry) => disagree(this.textsOf(entry)))
      ? this.textsOf(named[0]!)
      : undefined;
  }

  /** Undefined if the entry names no version, and the `defaultVersion` function has not been called yet. */
  private wanted(entry: AcceptEntry): Wanted | undefined {
    const { route, claims, refusals } = this;
    const { versions } = route.settings;
    const texts = this.textsOf(entry);
    const source = claims[0]?.source ?? 'accept';
    const agreed = texts.length > 0 ? agreeOn(texts, versions) : [];
    if (route.options.neutral)
      return agreed.length > 0
        ? { versions: agreed, source }
        : { versions: [versions.newest], source: 'default' };
    if (texts.length === 0) return this.fallback && this.byDefault(this.fallback);
    if (agreed.length > 0) return this.among(agreed, source);
    const own = texts.slice(claims.length).find((text) => versions.candidates(text).length === 0);
    return () =>
      own === undefined ? refusals.unknownVersion(texts[0]!, source) : refusals.unknownVersion(own, 'accept');
  }

  private among(candidates: readonly ListedVersion[], source: string): Wanted {
    const versions = candidates.filter((version) => this.served.includes(version));
    return versions.length > 0 ? { versions, source } : () => this.refusals.unserved(candidates[0]!)!;
  }

  private byDefault({ text, source }: Fallback): Wanted {
    const { route, served } = this;
    if (text === 'required') return () => this.refusals.unspecified();
    if (text === 'oldest' || text === 'latest') {
      return served.length === 0
        ? this.among(route.versions.slice(-1), source)
        : { versions: text === 'oldest' ? served : served.toReversed(), source };
    }
    const { versions } = route.settings;
    const candidates = versions.candidates(text);
    if (candidates.length === 0)
      throw new BackcastError(
        'UnsupportedApiVersion',
        `defaultVersion gave '${text}', which is no version. Return one of ${versions.labels}.`,
      );
    const found = this.among(candidates, source);
    if (typeof found === 'function') return found;
    // If the client refuses the default with q=0, the next version serves, or failing that an earlier one.
    const at = served.indexOf(found.versions[0]!);
    return { versions: [...served.slice(at), ...served.slice(0, at).reverse()], source };
  }

  private refusedBy(
    entries: readonly AcceptEntry[],
  ): (entry: AcceptEntry, version: ListedVersion, meaning: Meaning) => boolean {
    const { versions } = this.route.settings;
    const named = new Set<string>();
    const specificities = new Map<string, number>();
    for (const { versionTexts, meanings, specificity } of entries) {
      for (const { format, spell } of meanings) {
        if (versionTexts.length > 0)
          for (const version of agreeOn(versionTexts, versions)) named.add(`${version.label} ${format.name}`);
        else specificities.set(spell(''), Math.max(specificity, specificities.get(spell('')) ?? 0));
      }
    }
    return (entry, version, { format, spell }) =>
      (!this.route.options.neutral && named.has(`${version.label} ${format.name}`)) ||
      (entry.versionTexts.length === 0 && (specificities.get(spell('')) ?? -1) >= entry.specificity);
  }

  private offer(
    entry: AcceptEntry,
    meaning: Meaning,
    { versions, source }: Exclude<Wanted, () => Problem>,
    isRefused: ReturnType<Decision['refusedBy']>,
  ): VersionOffer | undefined {
    const { format } = meaning;
    const version = versions.find((candidate) => !isRefused(entry, candidate, meaning));
    if (!version || !this.route.formatsIn(version, 'response').includes(format)) return undefined;
    const hidesVersion = this.route.options.neutral && source === 'default' && entry.versionTexts.length > 0;
    const mediaType = hidesVersion ? meaning.plain : meaning.spell(version.label);
    return { entry, format, version, mediaType, source, identity: `${version.label} ${mediaType}` };
  }
}
