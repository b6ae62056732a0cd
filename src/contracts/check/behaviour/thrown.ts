import { canonical } from '../../../values.js';

/** What a converter threw, if that is the cause of the error. */
export function thrownByConverter(error: unknown): unknown {
  const { cause, converter } = Object(error) as { cause?: unknown; converter?: { thrown: unknown } };
  return converter?.thrown ?? cause;
}

export const codeOf = (error: unknown): unknown => (Object(error) as { code?: unknown }).code;

export const showThrown = (thrown: unknown): string =>
  (thrown as Error | undefined)?.message ?? canonical(thrown);

/** A converter's error in its own words, or one of Backcast's without the model, version and remedy. */
export function showFailure(error: unknown): string {
  const thrown = thrownByConverter(error);
  if (thrown !== undefined) return `a converter threw ${showThrown(thrown)}`;
  return showThrown(error)
    .replace(/^.*?, version \S+: /, '')
    .replace(/\.( Correct .*)?$/s, '');
}
