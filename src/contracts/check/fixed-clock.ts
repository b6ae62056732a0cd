const NOW = Date.UTC(2020, 5, 15, 12);

/**
 * Runs a synchronous action while `Date` gives one fixed time. Otherwise a converter that computes an age would
 * change the lock from one day to the next.
 */
export function withFixedClock<T>(action: () => T): T {
  const real = Date;
  globalThis.Date = new Proxy(real, {
    construct: (target, args, derived) =>
      Reflect.construct(target, args.length > 0 ? args : [NOW], derived) as Date,
    get: (target, key) => (key === 'now' ? () => NOW : (Reflect.get(target, key) as unknown)),
  });
  try {
    return action();
  } finally {
    globalThis.Date = real;
  }
}
