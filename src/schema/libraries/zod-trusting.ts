// A stored field is an output of its schema: hashed, decoded or trimmed already. Parsing it again would transform
// it twice, or refuse it and so skip the checks of the object around it. This copy lets such fields pass.
import { MAX_ISSUES } from '../../errors.js';
import { isList, lazy, remember, type Fields } from '../../values.js';
import { settledFields, type StandardSchema } from '../standard.js';
import type { Payload, ZodNode } from './zod-node.js';

/** One object or list that is being parsed. */
interface Frame {
  readonly settled: ReadonlySet<string> | undefined;
  issues: number;
}

/** Parsing is synchronous, so the innermost frame is always that of the member's own holder. */
let frame: Frame = { settled: undefined, issues: 0 };
const copies = new WeakMap<ZodNode, ZodNode>();

const WRAPPED = ['innerType', 'in', 'out', 'left', 'right'];
const MEMBERS = ['element', 'valueType', 'keyType', 'rest', 'catchall'];

export function trusting(schema: StandardSchema): StandardSchema {
  return copyOf(schema as unknown as ZodNode) as unknown as StandardSchema;
}

function copyOf(node: ZodNode): ZodNode {
  return remember(copies, node, () => {
    const { def, constr } = node._zod;
    const parts = def as unknown as Readonly<Record<string, ZodNode | undefined>>;
    const changes: PropertyDescriptorMap = {};
    // On demand, since a schema may contain itself.
    const set = (key: string, make: () => unknown): void =>
      void (changes[key] = { get: lazy(make), enumerable: true, configurable: true });
    for (const key of WRAPPED) if (parts[key]) set(key, () => copyOf(parts[key]!));
    for (const key of MEMBERS) if (parts[key]) set(key, () => member(parts[key]!));
    for (const key of ['options', 'items'])
      if (isList(parts[key])) set(key, () => (parts[key] as unknown as ZodNode[]).map(copyOf));
    if (def.type === 'lazy') set('getter', () => () => copyOf(node._zod.innerType!));
    if (def.type === 'object')
      set('shape', () =>
        Object.fromEntries(Object.entries(def.shape!).map(([name, field]) => [name, member(field, name)])),
      );
    if (Object.keys(changes).length === 0) return node;

    const own = Object.entries(Object.getOwnPropertyDescriptors(def)).filter(([key]) => !key.startsWith('_'));
    const copy = new constr(Object.defineProperties({}, { ...Object.fromEntries(own), ...changes }));
    if (def.type === 'object' || MEMBERS.some((key) => parts[key])) framed(copy);
    return copy;
  });
}

function framed({ _zod: internals }: ZodNode): void {
  const { run } = internals;
  internals.run = (payload, context) => {
    const outer = frame;
    frame = { settled: settledFields.get(payload.value as object), issues: 0 };
    try {
      return run(payload, context);
    } finally {
      frame = outer;
    }
  };
}

/** Zod collects every fault, so once a holder has more than a 422 lists, its other members are skipped. */
function member(node: ZodNode, name?: string): ZodNode {
  const inner = copyOf(node);
  const run = (payload: Payload, context: unknown): Payload => {
    const holder = frame;
    if (name === undefined ? holder.issues > MAX_ISSUES : holder.settled?.has(name)) return payload;
    const result = inner._zod.run(payload, context);
    holder.issues += result.issues?.length ?? 0;
    return result;
  };
  return Object.create(inner, {
    _zod: { value: Object.create(inner._zod, { run: { value: run } }) as Fields },
  }) as ZodNode;
}
