import { labelOf, type FormatSubject } from '../format.js';
import { rootTypeOf } from '../from-text/field-type.js';
import { TextOrigin } from '../from-text/origin.js';
import { isRespelled } from '../from-text/rewrites.js';
import { parseParameters } from './parameters.js';
import { FormReader } from './read.js';

/**
 * Reads a query string, without its `?`, as plain JSON by the subject's schema. Undeclared parameters are ignored, and
 * text that cannot be its type stays text. It throws `BodyTooLarge` past `maxDepth`, and `MalformedBody` for escapes
 * that are not UTF-8.
 */
export function formDecoder(subject: FormatSubject): (text: string, limits: { maxDepth: number }) => unknown {
  const decode = decoderOf(subject, false);
  return (text, { maxDepth }) => decode(text, maxDepth).value;
}

export function decoderOf(
  subject: FormatSubject,
  isBody: boolean,
): (text: string, maxDepth: number) => { value: unknown; origin: TextOrigin } {
  const type = rootTypeOf(subject);
  const label = labelOf(subject);
  return (text, maxDepth) => {
    const origin = new TextOrigin(isRespelled);
    const parameters = parseParameters(text, type, { label, isBody, maxDepth });
    return { value: new FormReader(origin, isBody).root(parameters, type), origin };
  };
}
