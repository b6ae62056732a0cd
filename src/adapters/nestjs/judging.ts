// Where `fromDto` and the NestJS adapter meet. A DTO's rules belong to the app's ValidationPipe, which only the adapter
// knows, and only Backcast's core knows which parts of an update to judge. The core asks a schema with nothing but a
// value, so the adapter leaves the pipe here for the length of one synchronous call.

export type Verdict =
  | { readonly value: unknown; readonly issues?: undefined }
  | { readonly issues: readonly { readonly message: string; readonly path: readonly string[] }[] };

/** @param field The only field to judge, if not all. */
export type Judge = (dto: object, value: unknown, field?: string) => Verdict;

interface Judging {
  hasDtos: boolean;
  judge?: Judge;
}

const JUDGING = Symbol.for('backcast.judging');

/** Global, since the two may come from different builds of the package. */
export const judging: Judging = ((globalThis as { [JUDGING]?: Judging })[JUDGING] ??= { hasDtos: false });

export function judgedBy<Result>(judge: Judge, action: () => Result): Result {
  const outer = judging.judge;
  judging.judge = judge;
  try {
    return action();
  } finally {
    judging.judge = outer;
  }
}
