export { changelog } from './changelog/index.js';
export { check, type Change, type ChangeKind, type CheckResult, type MendingStep } from './check/index.js';
export { clientTypes } from './client-types/index.js';
export { explorer, type Explorer, type ExplorerOptions } from './explorer/index.js';
export { openapi, type OpenApiDocument, type OpenApiOptions } from './openapi/index.js';
