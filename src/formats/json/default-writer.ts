import { childrenOf, type Definition } from '../../schema/shape.js';

/** Enough to judge a model by, without walking all of a large graph. */
const MAX_SHAPES = 1000;

/** Whether a fifth of the strings are URLs, which stand for long text here. */
function isFullOfUrls(definition: Definition): boolean {
  const shapes = new Set([definition.shape]);
  let [strings, urls] = [0, 0];
  for (const shape of shapes) {
    if (shape.kind === 'value' && shape.types?.includes('string')) strings++;
    if (/^(uri|iri|url)/.test(String(shape.keywords.format))) urls++;
    if (shapes.size < MAX_SHAPES)
      for (const child of shape.kind === 'ref' ? [shape.target.shape] : childrenOf(shape)) shapes.add(child);
  }
  return urls > 0 && urls * 5 >= strings;
}

/** A fixed rule, from the measurements in docs/performance.md. */
export function defaultWriter(
  definition: Definition,
  runtime: Readonly<Record<string, string | undefined>> = globalThis.process?.versions ?? {},
): 'bytes' | 'JSON.stringify' {
  // Bun and Deno also name a version of Node.
  if (!runtime.node || runtime.bun || runtime.deno) return 'JSON.stringify';
  // From Node 25, the engine copies long text faster than any script can.
  return parseInt(runtime.node) >= 25 && isFullOfUrls(definition) ? 'JSON.stringify' : 'bytes';
}
