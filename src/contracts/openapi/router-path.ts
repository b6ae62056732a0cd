const NAME = String.raw`[\p{ID_Continue}$]+|"[^"]+"`;
/** The `(\d+)` of Express and Fastify, or the `{[0-9]+}` of Hono. Express 5's optional `{/:next}` is no pattern. */
const PATTERN = String.raw`\((?:\\.|[^()]|\((?:\\.|[^()])*\))*\)|\{(?![/.-])(?:[^{}]|\{[^{}]*\})*\}`;

/** Each alternative is one router's way to write something. The first that matches wins. */
const TOKEN = new RegExp(
  [
    // Literal characters: Express's `\:` and Fastify's `::`.
    String.raw`\\(?<escaped>.)|:(?<colon>:)`,
    // OpenAPI's `{id}`, and the `[id]`, `[...rest]` and `[[...rest]]` of Next.js.
    String.raw`\{(?<braced>[^{}/:*.][^{}/:*]*)\}|\[\[?(?:\.\.\.)?(?<bracketed>[^[\]/]+)\]\]?`,
    // After a word or a parameter, a colon starts an action, as in `/people:search`. `/v:version` is a parameter.
    String.raw`(?:(?<![\p{L}\p{N}}])|(?<=(?:^|/)v))[:*](?<named>${NAME})(?:${PATTERN})?[?*+]?`,
    String.raw`(?<wildcard>\(\.\*\)|\*+)`,
    // The braces around Express 5's optional parts, and the `?` after any other.
    String.raw`[{}?]`,
  ].join('|'),
  'gu',
);

/** Express 5's `{/:id}` and `{.:ext}`, the `/:id?` and `/:rest*` of others, and the `/[[...rest]]` of Next.js. */
const OPTIONAL = new RegExp(
  String.raw`\{[/.-][^{}]*\}|/:(?:${NAME})(?:${PATTERN})?[?*](?=/|$)|/\[\[[^/]+\]\]`,
  'gu',
);

/** The OpenAPI paths of a router's path, the fullest first. OpenAPI has no optional part, so `/people{/:id}` gives two. */
export function templatesOf(path: string): string[] {
  // Optional parts are left out from the end, as a router fills them from the start.
  const shorter = [...path.matchAll(OPTIONAL)].map(
    ({ index }) => path.slice(0, index) + path.slice(index).replace(OPTIONAL, ''),
  );
  return [path, ...shorter.reverse()].map(templateOf);
}

/** `/people/:id(\d+)` becomes `/people/{id}`. */
function templateOf(path: string): string {
  let wildcards = 0;
  return path.replace(/^(?!\{?\/)/, '/').replace(TOKEN, (...found) => {
    const { escaped, colon, braced, bracketed, named, wildcard } = found.at(-1) as Record<
      string,
      string | undefined
    >;
    const name =
      braced ??
      bracketed ??
      named?.replaceAll('"', '') ??
      (wildcard && `path${++wildcards > 1 ? wildcards : ''}`);
    return name ? `{${name}}` : (escaped ?? colon ?? '').replace(/[{}?]/, encodeURIComponent);
  });
}
