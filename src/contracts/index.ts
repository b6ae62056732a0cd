export { changelog } from './changelog/index.js';
export { openapi, type OpenApiDocument, type OpenApiOptions } from './openapi/index.js';
