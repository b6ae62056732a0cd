import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { remember } from '../../values.js';
import { SCRIPT } from './script.js';
import { STYLES } from './styles.js';

export interface Asset {
  readonly type: string;
  readonly text: string;
  readonly hash: string;
}

const fromSwaggerUi = (name: string): string =>
  readFileSync(createRequire(import.meta.url).resolve(`swagger-ui-dist/${name}`), 'utf8').replace(
    // The maps are not served.
    /\/[/*]# sourceMappingURL=\S+\s*$/,
    '',
  );

const SOURCES = {
  'explorer.css': () => STYLES,
  'explorer.js': () => SCRIPT,
  'swagger-ui.css': fromSwaggerUi,
  'swagger-ui-bundle.js': fromSwaggerUi,
  'oauth2-redirect.js': fromSwaggerUi,
};
type AssetName = keyof typeof SOURCES;

const loaded = new Map<string, Asset>();

export function isAsset(name: string): name is AssetName {
  return Object.hasOwn(SOURCES, name);
}

export function assetOf(name: AssetName): Asset {
  return remember(loaded, name, () => {
    const text = SOURCES[name](name);
    const hash = createHash('sha256').update(text).digest('hex').slice(0, 12);
    return { type: name.endsWith('.css') ? 'text/css' : 'text/javascript', text, hash };
  });
}

/** It changes with the file, so a browser may keep the file for good. */
export function urlOf(name: AssetName): string {
  return `?file=${name}&hash=${assetOf(name).hash}`;
}
