import { Fault } from '../../compile/fault.js';
import { parseJson } from '../json/parse.js';

/* eslint-disable no-control-regex -- these are the characters at issue */
const NOT_PLAIN = /[\0-\x1F&<>"\uD800-\uDFFF\uFFFE\uFFFF]/;
const FORBIDDEN = /[\0-\x08\v\f\x0E-\x1F\uFFFE\uFFFF\p{Surrogate}]/u;
/* eslint-enable no-control-regex */

const REFERENCES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

function escaper(special: RegExp): (text: string) => string {
  return (text) => {
    if (!NOT_PLAIN.test(text)) return text;
    if (FORBIDDEN.test(text))
      throw new Fault('holds a control character or other code point that XML cannot carry, even escaped');
    return text.replace(special, (character) => REFERENCES[character]!);
  };
}

// A parser turns a literal CR into LF, and any literal white space in an attribute into a space.
export const escapeText = escaper(/[&<>\r]/g);
export const escapeAttribute = escaper(/[&<>"\t\n\r]/g);

export const isBlank = (text: string): boolean => !/[^ \t\r\n]/.test(text);

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;

/** Reads XML Schema's spellings, which allow `+7` and `007`. */
export function numberIn(text: string): number | bigint | undefined {
  if (!NUMBER.test(text)) return undefined;
  const number = Number(text);
  const integer = Math.abs(number) > Number.MAX_SAFE_INTEGER && /^\+?(-?)0*([1-9]\d*)(?:\.0*)?$/.exec(text);
  return integer ? (parseJson(integer[1]! + integer[2]!, 0) as number | bigint) : number;
}

export function booleanIn(text: string): boolean | undefined {
  return /^(?:true|1)$/i.test(text) ? true : /^(?:false|0)$/i.test(text) ? false : undefined;
}
