import { isRecord, sameValue, type Fields } from '../../values.js';
import { NATIVE, OWN_FORMAT, UNDESCRIBED, WHOLE_RULES, OWN_RULES, type Side } from '../shape.js';
import type { StandardSchema } from '../standard.js';
import { withOtherSide } from './both-sides.js';
import {
  MARKS,
  NATIVES,
  NO_VALUE,
  standardDescription,
  withRule,
  type Library,
  type WholeRule,
} from './library.js';
import { HIDDEN_MARK, hidesMark, type Tree } from './stages.js';

/** What Backcast reads of a type. A morph may also be a plain function, which has none of this. */
interface ArkNode {
  readonly kind?: string;
  readonly meta?: Fields;
  readonly children?: readonly ArkNode[];
  readonly inner?: {
    readonly in?: ArkNode;
    readonly morphs?: readonly ArkNode[];
    readonly predicate?: readonly { readonly predicate: unknown }[];
  };
  readonly $: { type(definition: string): Record<'narrow' | 'pipe', (rule: unknown) => StandardSchema> };
}

/** ArkType 2 keeps a pipe's input apart. In 3 it is the first of the morphs. */
function stagesOf({ inner }: ArkNode): readonly ArkNode[] | undefined {
  return inner?.morphs && [...(inner.in ? [inner.in] : []), ...inner.morphs];
}

const isNarrowing = (stage: ArkNode): boolean => Object.keys(stage.inner ?? {}).join() === 'predicate';

const tree: Tree<ArkNode> = {
  stagesOf,
  childrenOf({ kind, children = [] }) {
    const ends = children.map((branch) => stagesOf(branch)?.at(-1));
    if (kind !== 'union' || !ends.some((end) => end && (!end.kind || isNarrowing(end)))) return children;
    // One branch whose result is unknown makes the union's so, which hides the ends of the others.
    return children.map((branch) => {
      const stages = stagesOf(branch);
      return stages ? { $: branch.$, inner: { morphs: [...stages, { $: branch.$ }] } } : branch;
    });
  },
  isMarked: ({ meta }) => MARKS.some((mark) => meta?.[mark] === true),
};

function wholeRulesOf(node: ArkNode): WholeRule[] {
  const { inner, $ } = node;
  const [input, ...later] = stagesOf(node) ?? [];
  if (!input)
    return (inner?.predicate ?? []).map((rule) => ({
      schema: $.type('object').narrow(rule.predicate),
      transforms: false,
    }));
  return [
    ...wholeRulesOf(input),
    ...later.flatMap((stage) =>
      isNarrowing(stage) ? wholeRulesOf(stage) : { schema: $.type('unknown').pipe(stage), transforms: true },
    ),
  ];
}

interface Unsaid {
  readonly code: string;
  readonly domain?: string;
  readonly base: Fields;
}

/** What ArkType has no JSON Schema for. Where this adds nothing, the rest of the type still describes the value. */
function describeUnsaid({ code, domain, base }: Unsaid): Fields {
  if (code === 'predicate')
    return { ...withRule(base, 'refine'), ...(!!base.properties && { [WHOLE_RULES]: true }) };
  const native = NATIVES.get(domain ?? code);
  if (native) return { ...base, ...native };
  if (code === 'unit' || code === 'domain') return { ...base, ...NO_VALUE };
  return code === 'proto' ? { ...base, [UNDESCRIBED]: true } : base;
}

function amend(json: Fields): Fields {
  const parts = new Set<unknown>([json]);
  for (const part of parts) {
    // It writes `'object'`, which takes any object, as one that has no fields.
    if (isRecord(part) && part.type === 'object' && sameValue(part.properties, {})) delete part.properties;
    // ArkType is the judge of its own formats, which it checks by a pattern or a function.
    if (
      isRecord(part) &&
      typeof part.format === 'string' &&
      !part[NATIVE] &&
      (part.pattern ?? part[OWN_RULES])
    )
      part[OWN_FORMAT] = true;
    for (const inner of Object.values(Object(part) as Fields))
      if (typeof inner === 'object') parts.add(inner);
  }
  return json;
}

export const arktype: Library = {
  describe(schema, side, { warn }) {
    if (hidesMark(schema as unknown as ArkNode, tree)) warn?.(HIDDEN_MARK);
    const describe = (own: Side): Fields =>
      structuredClone(standardDescription(schema, own, { fallback: { default: describeUnsaid } }));
    return amend(withOtherSide(describe(side), describe(side === 'request' ? 'response' : 'request'), side));
  },
  partOf(schema, key) {
    // A morph has no fields of its own.
    const input = stagesOf(schema as unknown as ArkNode)?.[0] ?? schema;
    return (input as unknown as { get(key: string | number): unknown }).get(key);
  },
  wholeRulesOf: (schema) => wholeRulesOf(schema as unknown as ArkNode),
};
