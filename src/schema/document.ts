import { isList, isRecord, pathOf, valueAt, type Fields } from '../values.js';

const DEFAULT_BASE = 'schema://model/';
const DATA_KEYWORDS = new Set(['enum', 'const', 'default', 'examples', 'example']);
const NAME_MAPS = new Set([
  'properties',
  'patternProperties',
  'definitions',
  '$defs',
  'dependencies',
  'dependentSchemas',
]);

/** Finds what a `$ref` means within one schema document, by pointer, `$id` or `$anchor`. */
export class SchemaDocument {
  private index?: { resources: Map<string, unknown>; bases: Map<object, string> };

  constructor(
    readonly root: unknown,
    private readonly isOpaque: (schema: object) => boolean,
    private readonly ignoresRefSiblings: boolean,
  ) {}

  /** The schema that `ref`, written in `holder`, points to; undefined if it is not in this document. */
  find(ref: string, holder: object): unknown {
    const { resources, bases } = (this.index ??= this.scan());
    const url = absolute(ref, bases.get(holder) ?? DEFAULT_BASE);
    if (url === undefined) return undefined;
    const [resource = '', fragment = ''] = url.split('#');
    if (fragment !== '' && !fragment.startsWith('/')) return resources.get(url);
    return valueAt(resources.get(resource), pathOf(decode(fragment)));
  }

  private scan(): { resources: Map<string, unknown>; bases: Map<object, string> } {
    const resources = new Map<string, unknown>([[DEFAULT_BASE, this.root]]);
    const bases = new Map<object, string>();
    const visit = (schema: unknown, outerBase: string): void => {
      if (isList(schema)) return schema.forEach((member) => visit(member, outerBase));
      if (!isRecord(schema) || bases.has(schema) || this.isOpaque(schema)) return;
      const base = register(schema, outerBase, resources);
      // In draft-07, an `$id` beside a `$ref` does not change what that refers to.
      bases.set(schema, this.ignoresRefSiblings && schema !== this.root ? outerBase : base);
      for (const [keyword, value] of Object.entries(schema)) {
        if (!DATA_KEYWORDS.has(keyword))
          visit(NAME_MAPS.has(keyword) && isRecord(value) ? Object.values(value) : value, base);
      }
    };
    visit(this.root, DEFAULT_BASE);
    return { resources, bases };
  }
}

/** Records the names that a schema gives itself, and returns the base of the references in it. */
function register(schema: Fields, outerBase: string, resources: Map<string, unknown>): string {
  const id = typeof schema.$id === 'string' ? absolute(schema.$id, outerBase) : undefined;
  if (id !== undefined) resources.set(id.replace(/#$/, ''), schema);
  const base = id?.split('#')[0] ?? outerBase;
  for (const anchor of [schema.$anchor, schema.$dynamicAnchor]) {
    if (typeof anchor === 'string') resources.set(`${base}#${anchor}`, schema);
  }
  return base;
}

function absolute(reference: string, base: string): string | undefined {
  if (reference.startsWith('#')) return base + reference;
  return URL.canParse(reference, base) ? new URL(reference, base).href : undefined;
}

export function decode(fragment: string): string {
  try {
    return decodeURIComponent(fragment);
  } catch {
    return fragment;
  }
}
