import { misconfigured } from '../../errors.js';
import { TOKEN } from '../headers.js';

/**
 * What a version reader sees of a request.
 *
 * @example
 * const read = (request: RequestHead) => request.header('x-app-version');
 */
export interface RequestHead {
  readonly method: string;
  /** The path and query as the client sent them, or a whole URL. */
  readonly url: string;
  /** @param name In lower case. Repeated headers are joined with commas. */
  header(name: string): string | undefined;
}

/**
 * A place where a client may name its version.
 *
 * @example
 * const fromHost: VersionReader = {
 *   source: 'host',
 *   hint: 'the host v{version}.example.com',
 *   read: (request) => /^v(\d+)\./.exec(request.header('host') ?? '')?.[1],
 * };
 */
export interface VersionReader {
  /** What `onExchange` calls it. An unknown version is a 404 if this is `path`, else a 400. */
  readonly source: string;
  /** Tells a client how to use it; `{version}` stands for a label. */
  readonly hint: string;
  /** The request headers that it looks at, which responses then vary by. */
  readonly vary?: readonly string[];
  read(request: RequestHead): string | readonly string[] | undefined;
  /** @internal The header's or parameter's name, or the path's template. */
  readonly name?: string;
  /** @internal Finds the version in a URL, for a reader that must tell it from an ordinary segment. */
  readonly locate?: (url: string) => { readonly text: string; readonly stripped: string } | undefined;
}

/**
 * Reads the version from a header.
 *
 * @example
 * readers: [fromHeader('API-Version')]
 */
export function fromHeader(name: string): VersionReader {
  if (typeof name !== 'string' || !TOKEN.test(name))
    misconfigured(`fromHeader needs a header's name, such as 'API-Version'.`);
  const lower = name.toLowerCase();
  return {
    source: 'header',
    name,
    hint: `the header ${name}: {version}`,
    vary: [name],
    read: (request) => request.header(lower)?.split(','),
  };
}

/**
 * Reads the version from a query parameter.
 *
 * @example
 * readers: [fromQuery('api-version')]
 */
export function fromQuery(name: string): VersionReader {
  if (typeof name !== 'string' || name === '')
    misconfigured(`fromQuery needs a parameter's name, such as 'api-version'.`);
  const lower = name.toLowerCase();
  return {
    source: 'query',
    name,
    hint: `the query parameter ${name}={version}`,
    read({ url }) {
      const start = url.indexOf('?');
      if (start < 0) return undefined;
      return [...new URLSearchParams(url.slice(start).split('#')[0])]
        .filter(([key]) => key.toLowerCase() === lower)
        .map(([, value]) => value);
    },
  };
}

/**
 * Reads the version from the start of the path. `api.stripVersion` takes it out for the router.
 *
 * @example
 * readers: [fromPath('/api/v{version}')]
 */
export function fromPath(template: string): VersionReader {
  const [, before, after] = /^(\/[^{}?#]*)\{version\}([^{}?#]*?)\/?$/.exec(template) ?? [];
  if (before === undefined)
    misconfigured(`fromPath needs the start of a path with {version} in it, such as '/api/v{version}'.`);
  const escape = (text: string): string => text.replace(/[.*+?^$()|[\]\\]/g, '\\$&');
  // The `v`, and the slash or dash before it, belong to the version and leave with it.
  const kept = before.replace(/[/_.-]?v?$/i, '');
  const pattern = new RegExp(
    `^((?:[a-z]+://[^/]*)?${escape(kept)})${escape(before.slice(kept.length))}([^/?#]{1,200}?)(${escape(after!)})(?=[/?#]|$)`,
    'i',
  );

  const locate: VersionReader['locate'] = (url) => {
    const match = pattern.exec(url);
    if (!match) return undefined;
    const stripped = match[1]! + match[3]! + url.slice(match[0].length);
    return {
      text: match[2]!.replace(/%7e/i, '~').replace(/%5e/i, '^'),
      stripped: /^([?#]|$)/.test(stripped) ? `/${stripped}` : stripped,
    };
  };
  return {
    source: 'path',
    name: template,
    hint: `the path ${template}`,
    locate,
    read: ({ url }) => locate(url)?.text,
  };
}
