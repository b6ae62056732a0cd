import { fieldsOf, isNothing, type Shape, type ValueShape } from '../../schema/shape.js';
import { flagged } from '../../schema/marks.js';
import { canonical } from '../../values.js';

const MAX_VALUES = 12;

/** A shape in a few words, such as `string`, `Person[]` or `"on" | "off"`. If `isShallow`, any list is `list`. */
export function typeName(shape: Shape, isShallow = false): string {
  return write(shape, [], { object: () => 'object', isShallow });
}

/** A shape for people to read, one field a line. Other models stand by their names. */
export function outline(shape: Shape): string[] {
  const writeObject: Style['object'] = (object, trail) => {
    const lines = [...fieldsOf(object)].map(([name, field]) => {
      const access = ['readOnly', 'writeOnly'].find((flag) => flagged(field, flag));
      const key = /^[\p{L}\p{N}_$-]+$/u.test(name) ? name : JSON.stringify(name);
      const label = `${access ? `${access} ` : ''}${key}${object.required?.has(name) ? '' : '?'}`;
      return `${label}: ${write(field, trail, style)}`;
    });
    if (object.rest && !isNothing(object.rest)) lines.push(`[key]: ${write(object.rest, trail, style)}`);
    return lines.length === 0 ? 'object' : `{\n${lines.join('\n').replace(/^/gm, '  ')}\n}`;
  };
  const style = { object: writeObject, namesDeepParts: true };
  return write(shape, [], style).split('\n');
}

interface Style {
  readonly object: (object: ValueShape, trail: readonly object[]) => string;
  readonly isShallow?: boolean;
  /** A local definition inside two others stands by its name. */
  readonly namesDeepParts?: boolean;
}

/** @param trail The local definitions being written, which may hold themselves. */
function write(shape: Shape, trail: readonly object[], style: Style): string {
  const inner = (child: Shape): string => write(child, trail, style);
  if (shape.kind === 'union') return [...new Set(shape.branches.map(inner))].join(' | ');
  if (shape.kind === 'ref') {
    const { target } = shape;
    const isNamed = target.isModel || (style.namesDeepParts && trail.length > 1) || trail.includes(target);
    return isNamed ? target.name : write(target.shape, [...trail, target], style);
  }
  if (shape.values) {
    const shown = shape.values.slice(0, MAX_VALUES).map(canonical);
    return [...shown, ...(shape.values.length > MAX_VALUES ? ['…'] : [])].join(' | ');
  }
  const { format } = shape.keywords;
  const names = (shape.types ?? [shape.fields ? 'object' : 'any']).map((type) => {
    if (type === 'object') return style.object(shape, trail);
    if (type !== 'array') return typeof format === 'string' && type !== 'null' ? `${type} (${format})` : type;
    if (shape.tuple) return `[${shape.tuple.map(inner).join(', ')}]`;
    if (style.isShallow) return 'list';
    const item = shape.items ? inner(shape.items) : 'any';
    return /^\S+$|^\{[^]*\}$/.test(item) ? `${item}[]` : `(${item})[]`;
  });
  return names.join(' | ') || 'never';
}
