import type { Fields } from '../../values.js';

export interface Payload {
  value: unknown;
  readonly issues: unknown[];
}

/** What Backcast reads of a Zod schema: the `_zod` part that Zod documents for library authors. */
export interface ZodNode {
  readonly _zod: {
    readonly def: {
      readonly type: string;
      readonly innerType?: ZodNode;
      readonly in?: ZodNode;
      readonly out?: ZodNode;
      readonly shape?: Readonly<Record<string, ZodNode>>;
      readonly element?: ZodNode;
      readonly valueType?: ZodNode;
      readonly options?: readonly ZodNode[];
      readonly items?: readonly ZodNode[];
      readonly rest?: ZodNode | null;
      readonly left?: ZodNode;
      readonly right?: ZodNode;
      readonly values?: readonly unknown[];
      readonly checks?: readonly ZodNode[];
      readonly check?: string;
      readonly pattern?: RegExp;
      readonly fn?: (value: unknown) => unknown;
      readonly reverseTransform?: (value: unknown, payload: Payload) => unknown;
    };
    readonly parent?: ZodNode;
    /** Of `z.lazy`. */
    readonly innerType?: ZodNode;
    readonly optin?: string;
    readonly constr: new (def: object) => ZodNode;
    parse: (payload: Payload) => Payload;
    run: (payload: Payload, context: unknown) => Payload;
  };
  readonly meta?: () => Fields | undefined;
  readonly check?: () => ZodNode;
}

/** The schemas that a wrapper or a pipe hands the same value to. */
export function innerOf({ _zod: { def, innerType } }: ZodNode): ZodNode[] {
  if (def.type === 'pipe') return [def.in!, def.out!];
  const inner = def.type === 'lazy' ? innerType : def.innerType;
  return inner ? [inner] : [];
}

/** The branches and elements of a schema, whose marks hold for all of it. */
export function membersOf({ _zod: { def } }: ZodNode): ZodNode[] {
  const { options = [], items = [], left, right, element, rest } = def;
  return [...options, ...items, left, right, element, rest].filter((member) => !!member);
}
