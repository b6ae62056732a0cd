import { existsSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createJiti, type Jiti } from 'jiti';
import { internalsOf, type Api } from '../api.js';
import { BROKEN, Failure, isBackcastError, messageOf, MISUSE } from './failure.js';

export interface LoadedApi {
  readonly api: Api;
  /** What the module exports as `context`. Converters get it while `check` runs them. */
  readonly context: unknown;
}

function isApi(value: unknown): value is Api {
  try {
    return !!internalsOf(value);
  } catch {
    return false;
  }
}

/** The innermost line of the user's own code that an error came through. */
function userLineOf(error: unknown): string {
  const own = fileURLToPath(new URL('..', import.meta.url));
  for (const [, where, line] of String((error as Error | undefined)?.stack).matchAll(
    /(?:^|[ (])((?:file:\/\/|\/|[A-Z]:\\)[^()\n]*?):(\d+)(?::\d+)?\)?$/gm,
  )) {
    const file = where!.startsWith('file:') ? fileURLToPath(where!) : where!;
    if (!file.startsWith(own) && !file.includes('node_modules')) return ` (${relative('.', file)}:${line})`;
  }
  return '';
}

function loaderFor(file: string): Jiti {
  const options = { fsCache: false, interopDefault: false, jsx: true };
  try {
    return createJiti(file, { ...options, tsconfigPaths: dirname(file) });
  } catch {
    // A tsconfig.json that cannot be read matters only if the module needs its paths, and loading it then says so.
    return createJiti(file, options);
  }
}

/** @param isCheck Under `check`, a step that no longer fits its model exits 1, like any other break. */
export async function loadApi(path: string, isCheck: boolean): Promise<LoadedApi> {
  const file = resolve(path);
  const stats = existsSync(file) ? statSync(file) : undefined;
  if (!stats?.isFile())
    throw new Failure(
      `${path} ${stats ? 'is a folder' : 'does not exist'}. Name the file whose default export is the API.`,
    );

  let exports: Record<string, unknown>;
  try {
    exports = Object(await loaderFor(file).import(file)) as typeof exports;
  } catch (error) {
    const isBreak = isCheck && isBackcastError(error) && error.code === 'InvalidStep';
    const place = isBackcastError(error) ? '' : userLineOf(error);
    throw new Failure(`Cannot load ${path}${place}: ${messageOf(error)}`, isBreak ? BROKEN : MISUSE);
  }

  // CommonJS puts the API at any of three depths, depending on what compiled it.
  const inner = Object(exports.default) as typeof exports;
  const api = [exports, inner, inner.default].find(isApi);
  if (api) return { api, context: exports.context ?? inner.context };
  const named = Object.keys(exports).find((name) => isApi(exports[name]));
  throw new Failure(
    `The default export of ${path} is no API. ${named ? `Add: export default ${named};` : 'Export what createApi returns: export default api;'}`,
  );
}
