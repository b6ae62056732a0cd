/** Plain text and code, kept apart so that each kind of page can escape both in its own way. */
export type Sentence = readonly (string | { readonly code: string })[];

type Code = (text: string) => string;

/** @param write Gives the text, and passes each name or value in it through `code`. */
export function sentence(write: (code: Code) => string): Sentence {
  const spans: string[] = [];
  const text = String(write((span) => `\0${spans.push(span) - 1}\0`));
  if (spans.length === 0) return [text];
  return text.split('\0').map((part, index) => (index % 2 === 0 ? part : { code: spans[Number(part)]! }));
}
