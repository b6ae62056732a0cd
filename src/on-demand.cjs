// Packages that take longer to load than all of the core, and that writing a response seldom needs.
// CommonJS, since only `require` is at once lazy, synchronous and followed by bundlers.
exports.loadAjv = () => require('ajv');
exports.loadAjvFormats = () => require('ajv-formats/dist/formats.js');
exports.loadFastJsonStringify = () => require('fast-json-stringify');
