export function loadAjv(): typeof import('ajv');
export function loadAjvFormats(): typeof import('ajv-formats/dist/formats.js');
export function loadFastJsonStringify(): typeof import('fast-json-stringify');
