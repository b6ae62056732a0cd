export interface MediaType {
  /** `type/subtype` in lower case. */
  readonly essence: string;
  /** Names in lower case, values unquoted, repeats kept. */
  readonly parameters: readonly (readonly [name: string, value: string])[];
}

/** Splits at each separator that stands outside a quoted string, in one pass. */
export function splitOutsideQuotes(text: string, separator: string): string[] {
  const parts: string[] = [];
  let start = 0;
  let quoted = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (quoted && character === '\\') index++;
    else if (character === '"') quoted = !quoted;
    else if (character === separator && !quoted) {
      parts.push(text.slice(start, index).trim());
      start = index + 1;
    }
  }
  return [...parts, text.slice(start).trim()];
}

const ESSENCE = /^[\w!#$%&'*+.^`|~-]+\/[\w!#$%&'*+.^`|~-]+$/;

export function parseMediaType(text: string): MediaType | undefined {
  const [type = '', ...rest] = splitOutsideQuotes(text, ';');
  if (!ESSENCE.test(type)) return undefined;
  const parameters = rest
    .filter((parameter) => parameter.includes('='))
    .map((parameter) => {
      const equals = parameter.indexOf('=');
      const value = parameter.slice(equals + 1).trim();
      const isQuoted = value.length > 1 && value.startsWith('"') && value.endsWith('"');
      return [
        parameter.slice(0, equals).trim().toLowerCase(),
        isQuoted ? value.slice(1, -1).replace(/\\(.)/g, '$1') : value,
      ] as const;
    });
  return { essence: type.toLowerCase(), parameters };
}
