import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** Outside test data, which stands beside the checkout. Only the suites in spec/ci read it. */
export const sharedPath = (path: string): string =>
  fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));

export const readShared = (path: string): any => JSON.parse(readFileSync(sharedPath(path), 'utf8'));
