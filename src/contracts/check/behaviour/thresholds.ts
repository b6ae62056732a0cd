import { isList, isPlainObject, type Path } from '../../../values.js';
import type { Converter } from '../../../edits/conversion.js';

const LITERAL = String.raw`-?\d[\d_]*(?:\.\d+)?(?:e\d+)?|"[^"\\\n]*"|'[^'\\\n]*'`;
/** A literal after a comparison or a `case`, but not after an arrow, a shift or a `typeof` test. */
const COMPARED = new RegExp(
  String.raw`typeof [^=]+=+\s*(?:${LITERAL})|=>|<<|>>+|(?:[<>]=?|[!=]==?|\bcase)\s*(${LITERAL})`,
  'g',
);

/**
 * The values at which some converters may change course: 17, 18 and 19 for `age >= 18`, and `admin` for
 * `role === 'admin'`. No schema names them, so they are read from the functions' text.
 */
export function thresholdsOf(converters: readonly Converter[]): (string | number)[] {
  const literals = converters
    .flatMap((converter) => [...String(converter).matchAll(COMPARED)])
    .flatMap(([, literal]) => literal ?? []);
  const values = literals.flatMap((literal): (string | number)[] => {
    if (/^["']/.test(literal)) return [literal.slice(1, -1)];
    const number = Number(literal.replaceAll('_', ''));
    return [number - 1, number, number + 1];
  });
  return [...new Set(values)].sort();
}

/** Copies of a sample, in each of which one string or number has been replaced by one of `valuesAt` its path. */
export function variantsOf(sample: unknown, valuesAt: (path: Path) => unknown[], path: Path = []): unknown[] {
  if (isList(sample))
    return variantsOf(sample[0], valuesAt, [...path, 0]).map((first) => sample.with(0, first));
  if (!isPlainObject(sample)) return valuesAt(path).filter((value) => typeof value === typeof sample);
  return Object.entries(sample).flatMap(([name, field]) =>
    variantsOf(field, valuesAt, [...path, name]).map((value) => ({ ...sample, [name]: value })),
  );
}
