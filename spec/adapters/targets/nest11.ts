import { register } from 'node:module';
import type * as Nest from './nestjs.js';

// A second copy of the adapter and its target, marked by a query, finds NestJS in .ci/tools.
const tools = new URL('../../../.ci/tools/package.json', import.meta.url).href;
const hooks = `export async function resolve(specifier, context, next) {
  if (!context.parentURL?.includes('?nest11')) return next(specifier, context);
  if (/^(@nestjs\\/|rxjs$)/.test(specifier)) return next(specifier, { ...context, parentURL: ${JSON.stringify(tools)} });
  const resolved = await next(specifier, context);
  return /\\/(adapters|targets)\\/nestjs/.test(resolved.url) ? { ...resolved, url: resolved.url.split('?')[0] + '?nest11' } : resolved;
}`;
register(`data:text/javascript,${encodeURIComponent(hooks)}`);

export const nest11: typeof Nest = await import(new URL('nestjs.ts?nest11', import.meta.url).href);
