import type { ApiInternals } from '../../api.js';
import { bytesOf } from '../../formats/chunks.js';
import { problem, problemText } from '../../http/response/results.js';
import { remember } from '../../values.js';
import type { ListedVersion } from '../../versions/version-list.js';
import { releasesOf } from '../changelog/releases.js';
import { statusOf } from '../lifecycle.js';
import type { OpenApiDocument } from '../openapi/index.js';
import { assetOf, isAsset } from './assets.js';
import { forSwaggerUi } from './for-swagger-ui.js';
import type { Html } from './html.js';
import { changelogPage, redirectPage, referencePage } from './pages.js';

export interface SiteResponse {
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly text: string;
}

/** Nothing is loaded from elsewhere. Only "Try it out" may call another origin, which `servers` can name. */
const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; " +
  "connect-src *; base-uri 'none'; frame-ancestors 'self'";

function responseOf(
  type: string,
  text: string,
  headers: Record<string, string> = {},
  status = 200,
): SiteResponse {
  const contentType = type.startsWith('text/') ? `${type}; charset=utf-8` : type;
  const always = {
    'content-type': contentType,
    'content-length': String(bytesOf(text).length),
    'cache-control': 'no-cache',
    'x-content-type-options': 'nosniff',
  };
  return { status, headers: { ...always, ...headers }, text };
}

const pageResponse = ({ text }: Html): SiteResponse =>
  responseOf('text/html', text, { 'content-security-policy': POLICY });

export function problemResponse(
  status: number,
  detail?: string,
  headers?: Record<string, string>,
): SiteResponse {
  return responseOf(
    'application/problem+json',
    problemText(problem(status, { detail }), status),
    headers,
    status,
  );
}

/** Picks the page from the query string, so that the explorer needs one route, at any path. */
export class ExplorerSite {
  private readonly made = new Map<string, unknown>();
  private madeFor = '';

  constructor(
    private readonly api: ApiInternals,
    private readonly write: (label: string) => OpenApiDocument,
  ) {}

  answer(query: URLSearchParams): SiteResponse {
    const file = query.get('file');
    if (file !== null) {
      if (!isAsset(file)) return problemResponse(404, 'The explorer has no such file.');
      const { type, text, hash } = assetOf(file);
      const isCurrent = query.get('hash') === hash;
      return responseOf(type, text, isCurrent ? { 'cache-control': 'max-age=31536000, immutable' } : {});
    }
    if (query.has('oauth2')) return pageResponse(redirectPage());

    const { settings } = this.api;
    const label = query.get('openapi') || query.get('version');
    const version = label ? settings.versions.find(label) : settings.versions.newest;
    if (!version)
      return problemResponse(404, `There is no such version. The API has ${settings.versions.labels}.`);
    const now = Date.now();
    const document = this.documentOf(version, now);
    if (query.has('openapi'))
      return responseOf(
        'application/json',
        JSON.stringify(query.has('explorer') ? forSwaggerUi(document, settings) : document),
      );
    const frame = { title: document.info.title, version, now };
    if (!query.has('changelog')) return pageResponse(referencePage(frame));
    return pageResponse(
      changelogPage(
        frame,
        this.cached('releases', now, () => releasesOf(this.api)),
      ),
    );
  }

  private documentOf(version: ListedVersion, now: number): OpenApiDocument {
    return this.cached(`version ${version.label}`, now, () => this.write(version.label));
  }

  /** The cache is cleared when a route is added, or a version becomes deprecated or retired. */
  private cached<Value>(key: string, now: number, make: () => Value): Value {
    const { routes, settings } = this.api;
    const state = [routes.length, ...settings.versions.all.map((version) => statusOf(version, now))].join();
    if (state !== this.madeFor) this.made.clear();
    this.madeFor = state;
    return remember(this.made, key, make) as Value;
  }
}
