import { isRecord, type Fields } from '../../values.js';
import { NATIVE, OWN_FORMAT, UNDESCRIBED, WHOLE_RULES, OWN_RULES, type Side } from '../shape.js';
import { withOtherSide } from './both-sides.js';
import { NATIVES, NO_VALUE, standardDescription, withRule, type Library } from './library.js';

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

/** ArkType is the judge of its own formats, which it checks by a pattern or a function. */
function markOwnFormats(json: Fields): Fields {
  const parts = new Set<unknown>([json]);
  for (const part of parts) {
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
  describe(schema, side) {
    const describe = (own: Side): Fields =>
      structuredClone(standardDescription(schema, own, { fallback: { default: describeUnsaid } }));
    return markOwnFormats(
      withOtherSide(describe(side), describe(side === 'request' ? 'response' : 'request'), side),
    );
  },
  partOf: (schema, key) => (schema as unknown as { get(key: string | number): unknown }).get(key),
};
