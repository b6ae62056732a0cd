import { BoundedCache, remember } from '../../values.js';
import type { ListedVersion } from '../../versions/version-list.js';
import { readBodyType, type BodyType } from '../request/body-type.js';
import { Choice } from './choice.js';
import { readClaims, type Claim } from './version-sources.js';
import { Decision, NEEDS_PIN, type Fallback } from './select.js';
import { nextChange, servedVersions } from './lifecycle.js';
import type { RequestHead } from './readers.js';
import type { Problem } from '../response/results.js';
import type { RoutePlan } from '../route-plan.js';
import { andThen, type MaybePromise } from '../promises.js';
import type { NativeRequest } from '../settings.js';

const NO_CLAIMS: readonly Claim[] = [];

type Outcome = Choice | Problem | typeof NEEDS_PIN;

/** With the length in it, two different lists of claims never give one key. */
const addToKey = (key: string, { source, text }: Claim): string => `${key}${source} ${text.length} ${text}`;

/** Negotiates a route's requests, and remembers the outcomes until a version's status changes. */
export class Negotiation {
  /** For requests in which no reader, Content-Type or pin names a version: the header itself is the key. */
  private byAccept = new BoundedCache<Outcome>();
  private bySources = new BoundedCache<Outcome>();
  private bodyTypes = new BoundedCache<BodyType | Problem>();
  private readonly fallback: Fallback | undefined;
  private readonly hasDates: boolean;
  private validFrom = Infinity;
  private validUntil = -Infinity;

  constructor(private readonly route: RoutePlan) {
    const { defaultVersion, versions } = route.settings;
    this.fallback =
      typeof defaultVersion === 'string' ? { text: defaultVersion, source: 'default' } : undefined;
    this.hasDates = versions.all.some(({ deprecated, sunset }) => (deprecated ?? sunset) !== undefined);
  }

  /**
   * @param response Its `isPinned` is set if the `defaultVersion` function is called.
   * @param bodyVersion The version that Content-Type names, which stands in for the default.
   */
  choose(
    head: RequestHead,
    request: NativeRequest,
    response: { isPinned: boolean },
    bodyVersion?: ListedVersion,
  ): MaybePromise<Choice | Problem> {
    const { settings } = this.route;
    if (head.method === 'OPTIONS') return this.unnegotiated();
    const accept = head.header('accept') ?? '';
    const claims = settings.readers.length === 0 ? NO_CLAIMS : readClaims(head, settings);
    const outcome = this.outcome(
      accept,
      claims,
      bodyVersion ? { text: bodyVersion.label, source: 'content-type' } : this.fallback,
    );
    if (outcome !== NEEDS_PIN) return outcome;
    response.isPinned = true;
    const pinned =
      typeof settings.defaultVersion === 'function' ? settings.defaultVersion(request) : undefined;
    return andThen(
      pinned,
      (label) =>
        this.outcome(accept, claims, { text: String(label ?? 'oldest'), source: 'default' }) as
          Choice | Problem,
    );
  }

  bodyType(header: string, isPatch: boolean): BodyType | Problem {
    const now = this.now();
    return remember(this.bodyTypes, isPatch ? `PATCH\n${header}` : header, () =>
      readBodyType(this.route, header, isPatch, now),
    );
  }

  private outcome(accept: string, claims: readonly Claim[], fallback: Fallback | undefined): Outcome {
    const now = this.now();
    const isSimple = claims.length === 0 && fallback === this.fallback;
    const cache = isSimple ? this.byAccept : this.bySources;
    const key = isSimple
      ? accept
      : `${fallback ? addToKey('', fallback) : ''}|${claims.reduce(addToKey, '')}|${accept}`;
    let outcome = cache.get(key);
    if (!outcome) cache.set(key, (outcome = new Decision(this.route, claims, fallback, now).decide(accept)));
    return outcome;
  }

  /** A CORS preflight carries none of the client's headers, so it is never refused. */
  private unnegotiated(): Choice {
    const { route } = this;
    const version = servedVersions(route, this.now())[0] ?? route.versions.at(-1)!;
    const format = route.formatsIn(version, 'response')[0] ?? route.formats[0]!;
    return new Choice(route, version, format, format.mediaTypes[0]!, 'default', this.now());
  }

  private now(): number {
    if (!this.hasDates) return 0;
    const now = Date.now();
    if (now >= this.validUntil || now < this.validFrom) {
      [this.byAccept, this.bySources, this.bodyTypes] = [
        new BoundedCache(),
        new BoundedCache(),
        new BoundedCache(),
      ];
      [this.validFrom, this.validUntil] = [now, nextChange(this.route.settings.versions.all, now)];
    }
    return now;
  }
}
