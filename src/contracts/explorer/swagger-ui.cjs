// The build runs this and ships the result in its place, so an install has no swagger-ui-dist and reads no file.
const { readFileSync } = require('node:fs');

const NAMES = ['swagger-ui.css', 'swagger-ui-bundle.js', 'oauth2-redirect.js'];

const read = (name) =>
  readFileSync(require.resolve(`swagger-ui-dist/${name}`), 'utf8').replace(
    // The maps are not served.
    /\/[/*]# sourceMappingURL=\S+\s*$/,
    '',
  );

exports.swaggerUiFiles = () => Object.fromEntries(NAMES.map((name) => [name, read(name)]));
