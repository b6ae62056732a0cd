/** Runs in the browser. It is a string, so that no build step or bundler changes it. */
export const SCRIPT = String.raw`'use strict';
const reference = document.getElementById('reference');

document.getElementById('version').addEventListener('change', ({ target }) => {
  const url = new URL(location);
  url.searchParams.set('version', target.value);
  if (!reference) url.hash = 'version-' + target.value;
  location.assign(url);
});

// Markdown stays Markdown, but HTML in it is shown as written, and it loads no image.
const CODE_OR_MARKUP = /(?<![\\\x60])(\x60+)(?!\x60)[^]*?[^\x60]\1(?!\x60)|\\[^]|<https?:\/\/[^\s<>]*>|<|!(?=\[)/g;
const ENTITIES = { '<': '&lt;', '!': '&#33;' };
const asText = (source) =>
  typeof source === 'string' ? source.replace(CODE_OR_MARKUP, (found) => ENTITIES[found] ?? found) : source;
// Swagger UI sends its own labels through the same component. What follows one is a value, and not Markdown.
const LABEL = /^<i>(Available values|Default value|Example)<\/i>( : [^]*)/;
const markupAsText = () => ({
  wrapComponents: {
    Markdown: (Original, { React: { createElement } }) => (props) => {
      const [, label, value] = LABEL.exec(props.source) ?? [];
      if (!label) return createElement(Original, { ...props, source: asText(props.source) });
      const line = createElement('p', null, createElement('i', null, label), value);
      return createElement('div', { className: 'renderedMarkdown ' + (props.className ?? '') }, line);
    },
  },
});

// Swagger UI takes every type with "json" in it for JSON, and would spread an NDJSON example over many lines.
const examplesAsWritten = () => ({
  afterLoad({ fn }) {
    const { getSampleSchema } = fn;
    this.fn.getSampleSchema = (schema, type, config, example) =>
      typeof example === 'string' && !/[/+]json\b/.test(type) ? example : getSampleSchema(schema, type, config, example);
  },
});

// Where a success has no body, Swagger UI has no media type to ask for, and so would name no version.
function requestInterceptor(request) {
  const name = Object.keys(request.headers).find((each) => each.toLowerCase() === 'accept') ?? 'accept';
  const isOperation = !request.loadSpec && !/grant_type=/.test(request.body);
  if (isOperation && [undefined, '*/*', 'application/problem+json'].includes(request.headers[name]))
    request.headers[name] = reference.dataset.accept;
  return request;
}

if (reference) {
  SwaggerUIBundle({
    domNode: reference,
    url: new URL(reference.dataset.document, location).href,
    oauth2RedirectUrl: new URL('?oauth2=redirect', location).href,
    validatorUrl: null,
    deepLinking: true,
    displayRequestDuration: true,
    plugins: [markupAsText, examplesAsWritten],
    requestInterceptor,
  });
}
`;
