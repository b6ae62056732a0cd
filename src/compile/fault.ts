import { BackcastError, invalidBody, InvalidValueError } from '../errors.js';
import { pointerOf, type Path } from '../values.js';

/** A place in a value. A number stands for that one of the indexes and keys known only at run time. */
export interface Site {
  /** In the value being built. */
  readonly at: Path;
  /** In the value being read. */
  readonly from: Path;
  /** The model that stands there, or the converter that runs there. */
  readonly name?: string;
}

/** The member whose key or index is given with it. */
export const CHILD: Site = { at: [0], from: [0] };

/** Thrown inside compiled code, which adds its place as it unwinds: a pointer costs nothing until it is needed. */
export class Fault extends Error {
  at: Path = [];
  from: Path = [];
  model?: string;

  constructor(
    detail: string,
    /** Set if a converter is to blame, with what it threw. */
    readonly converter?: { readonly where: string; readonly thrown: unknown },
  ) {
    super(detail);
  }
}

/** Puts `site` in front of a fault's place. Any other error passes as it is. */
export function locate(error: unknown, site: Site, ...dynamic: Path): unknown {
  if (error instanceof Fault) {
    const fill = (path: Path): Path => path.map((key) => (typeof key === 'number' ? dynamic[key]! : key));
    error.at = [...fill(site.at), ...error.at];
    error.from = [...fill(site.from), ...error.from];
    error.model ??= site.name;
  }
  return error;
}

export function fault(detail: string, site: Site, ...dynamic: Path): unknown {
  return locate(new Fault(detail), site, ...dynamic);
}

export function converterFault(thrown: unknown, site: Site, ...dynamic: Path): unknown {
  return locate(new Fault('threw', { where: site.name!, thrown }), { ...site, name: undefined }, ...dynamic);
}

function converterError({ converter, from }: Fault): BackcastError {
  const { where, thrown } = converter!;
  // The user's own message may hold stored data, so it is not repeated.
  const reason = thrown instanceof Fault ? thrown.message : "Its own error is this error's cause.";
  return new BackcastError(
    'ConverterFailed',
    `${where} failed at ${pointerOf(from) || 'the root'}. ${reason}`,
    { cause: thrown },
  );
}

/** What a caller sees of an error on the way down. `subject` is as in `Person, version 1`. */
export function responseError(error: unknown, subject: string): unknown {
  if (error instanceof RangeError && error.message.includes('call stack')) {
    return new BackcastError(
      'InvalidResponse',
      `${subject}: the value contains itself, or is nested too deeply. Break the cycle.`,
    );
  }
  if (!(error instanceof Fault)) return error;
  if (error.converter) return converterError(error);
  const [at, from] = [pointerOf(error.at), pointerOf(error.from)];
  const notes = [error.model && `in ${error.model}`, from !== at && `from ${from || 'the whole value'}`]
    .filter(Boolean)
    .join(', ');
  return new BackcastError(
    'InvalidResponse',
    `${subject}: ${at || 'the value'}${notes && ` (${notes})`} ${error.message}. Correct the value, or the schema if the value is right.`,
  );
}

/** What a caller sees of an error on the way up. */
export function requestError(error: unknown, subject: string): unknown {
  if (!(error instanceof Fault)) return error;
  const thrown = error.converter?.thrown;
  if (error.converter && !(thrown instanceof InvalidValueError)) return converterError(error);
  return invalidBody(subject, [
    { pointer: pointerOf(error.from), detail: thrown instanceof Error ? thrown.message : error.message },
  ]);
}
