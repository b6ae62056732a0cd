type Flat<T> = T extends Date ? T : T extends object ? { [K in keyof T]: Flat<T[K]> } : T;
type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** Compiles only if the two types are the same. */
export declare function same<Actual, Expected>(
  ...mismatch: Equal<Flat<Actual>, Flat<Expected>> extends true ? [] : [Flat<Actual>]
): void;
