/** What converters get as `context`: the module's own, or else an empty one that notes when it is read. */
export class TrialContext {
  readonly value: unknown;
  /** A converter has read the empty context. If it then failed, the converter is not at fault. */
  wasMissed = false;

  constructor(given: unknown) {
    this.value = given ?? new Proxy({}, { get: () => void (this.wasMissed = true) });
  }
}

export const NEEDS_CONTEXT = 'its converters need a context; export one from the module as context';
