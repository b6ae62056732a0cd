import { BackcastError, invalidBody } from '../../errors.js';
import type { Context } from '../../model/types/model.js';
import type { Received, Updated, Upgrader } from '../../update/upgrader.js';
import { pathOf, type Fields } from '../../values.js';

/** A request's body, and what its handler has done with it. */
export class Write {
  private created: { readonly body: unknown; readonly fault?: BackcastError } | undefined;
  private isApplied = false;
  private readonly received: Received;

  /** Throws if the body is invalid whatever is stored. A PUT is converted only when its `body` is read. */
  constructor(
    private readonly method: string,
    received: Received,
    private readonly upgrader: Upgrader,
    private readonly context: Context,
    /** Is told of each error that the client's body caused. */
    private readonly blame: (error: unknown) => void,
  ) {
    this.received = method === 'PATCH' ? received : upgrader.adjust(received);
    if (method === 'PATCH') this.created = { body: undefined };
    else if (method !== 'PUT' || !upgrader.couldReplace(this.received))
      this.created = { body: this.create() };
  }

  get body(): unknown {
    try {
      return (this.created ??= { body: this.create() }).body;
    } catch (error) {
      if (!(error instanceof BackcastError)) throw error;
      // A password left out, say, is fine if one is stored. Only the handler knows whether it is.
      return (this.created = { body: unusable(error), fault: error }).body;
    }
  }

  applyTo(stored: unknown): unknown {
    return this.update(stored).value;
  }

  changes(stored: unknown): Fields {
    return this.upgrader.changes(stored, this.update(stored));
  }

  private update(stored: unknown): Updated {
    const { upgrader, received, context } = this;
    const isPatch = this.method === 'PATCH';
    this.isApplied ||= isPatch;
    const updated = this.explained(() =>
      isPatch ? upgrader.patch(received, stored, context) : upgrader.replace(received, stored, context),
    );
    this.isApplied = true;
    return updated;
  }

  /** Why a success would be false: a PATCH was never applied, or a PUT's `body` is invalid without a stored value. */
  get unfinished(): BackcastError | undefined {
    if (this.isApplied) return undefined;
    if (this.method === 'PATCH')
      return new BackcastError(
        'InvalidResponse',
        'The handler answered a PATCH with a success, but called neither applyTo nor changes, so the patch was dropped. ' +
          'A PATCH has no body: store applyTo(stored), or changes(stored).',
      );
    void this.body;
    return this.created!.fault;
  }

  /** Whether a value is the stand-in for a body that could not be made, which throws when it is looked at. */
  isUnusable(value: unknown): boolean {
    return !!this.created?.fault && value === this.created.body;
  }

  private create(): unknown {
    return this.explained(() => this.upgrader.create(this.received, this.context));
  }

  private explained<T>(action: () => T): T {
    const { origin } = this.received;
    try {
      return action();
    } catch (error) {
      const explained =
        origin && error instanceof BackcastError && error.code === 'InvalidBody'
          ? invalidBody(
              this.upgrader.subject,
              error.errors.map(({ pointer, detail }) => ({
                pointer,
                detail: origin.explain(pathOf(pointer), detail),
              })),
            )
          : error;
      this.blame(explained);
      throw explained;
    }
  }
}

/** A body that can be passed around, and throws when anything is read from it. */
function unusable(error: BackcastError): unknown {
  const refuse = (): never => {
    throw error;
  };
  return new Proxy(
    {},
    // Frameworks await whatever they pass to a handler.
    {
      get: (_, key) => (key === 'then' ? undefined : refuse()),
      set: refuse,
      has: refuse,
      ownKeys: refuse,
      getOwnPropertyDescriptor: refuse,
    },
  );
}
