import { remember } from '../../values.js';
import { SCRIPT } from './script.js';
import { STYLES } from './styles.js';
import { swaggerUiFiles } from './swagger-ui.cjs';

export interface Asset {
  readonly type: string;
  readonly text: string;
  readonly hash: string;
}

const fromSwaggerUi = (name: string): string => swaggerUiFiles()[name]!;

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

/** FNV-1a. It only tells releases of a file apart, and not every runtime has node:crypto. */
function hashOf(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(16);
}

export function assetOf(name: AssetName): Asset {
  return remember(loaded, name, () => {
    const text = SOURCES[name](name);
    return { type: name.endsWith('.css') ? 'text/css' : 'text/javascript', text, hash: hashOf(text) };
  });
}

/** It changes with the file, so a browser may keep the file for good. */
export function urlOf(name: AssetName): string {
  return `?file=${name}&hash=${assetOf(name).hash}`;
}
