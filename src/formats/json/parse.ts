import { tooDeep } from '../../update/inspect.js';
import { BackcastError } from '../../errors.js';

/** Spelled out, which lets the engine skip ahead: `\d{16}` looks at every character. */
const MAYBE_UNSAFE = new RegExp('\\d'.repeat(16));
/** A string, or a number. Only valid JSON reaches it. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;
const LONG_INTEGER = /^(-?\d{16,})(?:\.0+)?$/;
/** Past this, `BigInt` would take quadratic time; such a number stays infinite, and is refused as that. */
const MAX_DIGITS = 400;

const STRING_OR_SLIP = /"[^"\\]*(?:\\.[^"\\]*)*"?|\bNaN\b|\bInfinity\b|\/[/*]|[#'`]|,\s*[\]}]/g;
const NO_COMMENTS = 'it has a comment. Remove it';
/** What people and lax writers put into JSON, by its first character. */
const SLIPS: Record<string, string> = {
  N: 'NaN is no JSON number. Send null, or leave the field out',
  I: 'Infinity is no JSON number. Send null, or leave the field out',
  '/': NO_COMMENTS,
  '#': NO_COMMENTS,
  "'": 'it has a single quote. Use double quotes',
  '`': 'it has a backtick, as in a Markdown fence. Remove it',
  ',': 'it has a comma before a closing bracket. Remove it',
};

/** `JSON.parse`, with a `bigint` for each integer that a number would round. */
export function parseJson(text: string, maxDepth: number): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    if (isTooDeep(text, maxDepth)) throw tooDeep(maxDepth);
    throw new BackcastError('MalformedBody', `The body is not valid JSON${explain(text, error as Error)}.`);
  }
  return MAYBE_UNSAFE.test(text) ? withBigints(text, value, maxDepth) : value;
}

/** Where and why, without the engine's message, which may quote the body. */
function explain(text: string, { message }: Error): string {
  const position = /position (\d+)/.exec(message)?.[1];
  for (const { 0: token, index } of text.matchAll(STRING_OR_SLIP)) {
    if (index > Number(position)) break;
    const slip = SLIPS[token[0]!];
    if (slip) return ` at character ${index}: ${slip}`;
  }
  const where = /end of JSON/.test(message)
    ? ': it ends too early'
    : position
      ? ` at character ${position}`
      : '';
  return `${where}. Check its quotes, commas and brackets`;
}

function withBigints(text: string, rounded: unknown, maxDepth: number): unknown {
  let found = false;
  const quoted = text.replace(TOKEN, (token) => {
    const digits = token.length <= MAX_DIGITS ? LONG_INTEGER.exec(token)?.[1] : undefined;
    if (digits === undefined || Number.isSafeInteger(Number(digits))) return token;
    found = true;
    return `"${digits}"`;
  });
  if (!found) return rounded;
  if (isTooDeep(text, maxDepth)) throw tooDeep(maxDepth);
  // The text is parsed again with its long integers in quotes. Where a number has become a string, that is its digits.
  const exact = (value: unknown, digits: unknown): unknown => {
    if (typeof value === 'number' && typeof digits === 'string') return BigInt(digits);
    if (typeof value !== 'object' || value === null) return value;
    const members = value as Record<string, unknown>;
    for (const key of Object.keys(members))
      members[key] = exact(members[key], (digits as typeof members)[key]);
    return value;
  };
  return exact(rounded, JSON.parse(quoted));
}

function isTooDeep(text: string, maxDepth: number): boolean {
  let depth = 0;
  let quoted = false;
  for (let index = 0; index < text.length && depth <= maxDepth; index++) {
    const character = text[index];
    if (character === '"') quoted = !quoted;
    else if (quoted) index += character === '\\' ? 1 : 0;
    else if (character === '[' || character === '{') depth++;
    else if (character === ']' || character === '}') depth--;
  }
  return depth > maxDepth;
}
