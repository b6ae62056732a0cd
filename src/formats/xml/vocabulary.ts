import { alternativesOf, childrenOf } from '../../schema/walk.js';
import type { Compiler } from '../../compile/compiler.js';
import { allows, fieldsOf, restOf, type Shape, type ValueShape } from '../../schema/shape.js';
import { isRecord, remember } from '../../values.js';
import { nameFor, XML, XSI } from './names.js';
import { Tag } from './tag.js';
import { escapeAttribute } from './text.js';

/** OpenAPI's `xml` keyword. `nodeType` is how 3.2 spells `attribute` and `wrapped`. */
export interface XmlKeyword {
  readonly name?: string;
  readonly namespace?: string;
  readonly prefix?: string;
  readonly attribute?: boolean;
  readonly wrapped?: boolean;
  readonly nodeType?: string;
}

const ownKeyword = ({ keywords: { xml } }: Shape): XmlKeyword | undefined =>
  isRecord(xml) ? xml : undefined;

/** What one subject's schema says of names and namespaces. */
export class Vocabulary {
  /** Prefix to namespace. All are declared on the root, which a stream writes before it has seen any value. */
  private readonly bindings = new Map<string, string>();
  /** The namespaces that an element with no prefix may be in, wherever it stands. */
  readonly inheritable = new Set<string | undefined>([undefined]);

  constructor(
    private readonly compiler: Compiler,
    root: Shape,
  ) {
    const shapes = new Set([root]);
    for (const shape of shapes) {
      const keyword = this.keywordOf(shape);
      if (this.prefixOf(keyword) === undefined) this.inheritable.add(keyword.namespace);
      if (shape.kind === 'value' && mayHoldNull(shape)) this.bindings.set('xsi', XSI);
      for (const inner of shape.kind === 'ref' ? [this.compiler.shapeOf(shape.target)] : childrenOf(shape))
        shapes.add(inner);
    }
  }

  get declarations(): string {
    return [...this.bindings].map(([prefix, uri]) => ` xmlns:${prefix}="${escapeAttribute(uri)}"`).join('');
  }

  /** The shapes that a value may have, with references followed and unions opened. */
  alternativesOf(shape: Shape): ValueShape[] {
    return alternativesOf(shape, this.compiler.shapeOf);
  }

  /** A shape's keyword, over that of what it refers to. */
  keywordOf(shape: Shape): XmlKeyword {
    const inner = shape.kind === 'ref' ? this.compiler.shapeOf(shape.target) : soleBranch(shape);
    return { ...(inner && this.keywordOf(inner)), ...ownKeyword(shape) };
  }

  modelOf(shape: Shape): string | undefined {
    if (shape.kind === 'ref' && shape.target.isModel) return shape.target.name;
    const inner = shape.kind === 'ref' ? this.compiler.shapeOf(shape.target) : soleBranch(shape);
    return inner && this.modelOf(inner);
  }

  /** A list has a wrapper element, unless it or its items have an `xml` keyword. OpenAPI's default is then no wrapper. */
  isUnwrapped(shape: Shape): boolean {
    const [list, ...others] = this.alternativesOf(shape).filter((each) => each.types?.join() !== 'null');
    if (others.length > 0 || list?.types?.filter((type) => type !== 'null').join() !== 'array') return false;
    const keyword = this.keywordOf(shape);
    if (keyword.wrapped === true || keyword.nodeType === 'element' || list.tuple) return false;
    return Object.keys(keyword).length > 0 || (!!list.items && !!ownKeyword(list.items));
  }

  tag(keyword: XmlKeyword, local: string): Tag {
    const prefix = this.prefixOf(keyword);
    const namespace = prefix === undefined ? keyword.namespace : (this.bindings.get(prefix) ?? XML);
    const declaration =
      prefix === undefined && namespace !== undefined ? ` xmlns="${escapeAttribute(namespace)}"` : '';
    return new Tag(local, namespace, prefix, declaration);
  }

  private prefixOf(keyword: XmlKeyword): string | undefined {
    const { namespace } = keyword;
    if (namespace === XML || (keyword.prefix === 'xml' && !namespace)) return 'xml';
    // An attribute is in a namespace only by its prefix.
    const wanted = keyword.prefix ? nameFor(keyword.prefix) : namespace && isAttribute(keyword) ? 'ns' : '';
    if (!wanted) return undefined;
    if (!namespace) return this.bindings.has(wanted) ? wanted : undefined;
    for (let count = 1; ; count++) {
      const prefix = count === 1 ? wanted : `${wanted}${count}`;
      if (/^(xml|xmlns)$/.test(prefix) || (prefix === 'xsi' && namespace !== XSI)) continue;
      if (remember(this.bindings, prefix, () => namespace) === namespace) return prefix;
    }
  }
}

export function isAttribute({ attribute, nodeType }: XmlKeyword): boolean {
  return attribute === true || nodeType === 'attribute';
}

/** The one branch of a union that is not null, if it has only one. */
function soleBranch(shape: Shape): Shape | undefined {
  if (shape.kind !== 'union') return undefined;
  const branches = shape.branches.filter((each) => each.kind !== 'value' || each.types?.join() !== 'null');
  return branches.length === 1 ? branches[0] : undefined;
}

/** Whether it may be null, or have parts that no shape describes. */
function mayHoldNull(shape: ValueShape): boolean {
  if (allows(shape, 'null') || (allows(shape, 'array') && !shape.items)) return true;
  if (!allows(shape, 'object')) return false;
  return (!shape.rest && !!restOf(shape)) || (fieldsOf(shape) !== shape.fields && fieldsOf(shape).size > 0);
}
