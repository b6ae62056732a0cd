import type { Fields } from '../../values.js';
import type { FieldType } from '../from-text/field-type.js';
import { blank, Noted, readNoted, type TextOrigin } from '../from-text/origin.js';
import { INDEX, type ParameterTree } from './parameters.js';

/** The `+` of `09:30:00+01:00` arrives as a space if the client did not escape it. */
const UNESCAPED_PLUS = /(?<=T\d\d:[\d:.]{2,20}) (?=\d\d:?\d\d$)/;

const isNotedBlank = (read: unknown): boolean => read instanceof Noted && !!read.note.isBlank;

/** Turns one form's or query's parameters into a value. What does not fit the schema is kept for validation to name. */
export class FormReader {
  constructor(
    private readonly origin: TextOrigin,
    private readonly isBody: boolean,
  ) {}

  root({ children = new Map<string, ParameterTree>() }: ParameterTree, type: FieldType): unknown {
    return this.origin.finish(this.object(children, type));
  }

  private value({ texts, children, items = [] }: ParameterTree, type: FieldType): unknown {
    if (!children && items.length === 0) {
      if (texts.length === 1) return this.lone(texts[0]!, type);
      if (this.isBody && isTickedCheckbox(texts, type)) return true;
    }
    const indexed = children ? inOrder(children, type) : [];
    if (!indexed && texts.length + items.length === 0) return this.object(children!, type);

    const reads = texts.map((text, index) => this.item(text, type.item(index)));
    for (const item of [...(indexed ?? []), ...items]) {
      const itemType = type.item(reads.length);
      const isText = item.texts.length === 1 && !item.children && !item.items;
      reads.push(isText ? this.item(item.texts[0]!, itemType) : this.value(item, itemType));
    }
    if (!indexed) reads.push(this.object(children!, type.item(reads.length)));
    return this.list(reads, type);
  }

  private lone(text: string, type: FieldType): unknown {
    const { takesText, takesNumber, takesBoolean } = type.scalar;
    if (!type.describesList || takesText || takesNumber || takesBoolean) return this.text(text, type);
    if (/^\[(?:".*")?\]$/s.test(text))
      return new Noted(text, {
        fault: 'could be a list in JSON, or one item. Give each item a parameter that ends in []',
      });
    return text === '' ? blank([]) : this.list([this.item(text, type.item(0))], type);
  }

  private item(text: string, type: FieldType): unknown {
    // Clients also join lists with commas, so `ids=1,200` need not be twelve hundred.
    if (type.scalar.takesNumber && !type.scalar.takesText && text.includes(','))
      return new Noted(text, {
        fault: 'has a comma, so it could be one number or several. Give each a parameter of its own',
      });
    return this.text(text, type);
  }

  private text(text: string, { scalar }: FieldType): unknown {
    if (text !== '') return readNoted(scalar.takesAnyText ? text : text.replace(UNESCAPED_PLUS, '+'), scalar);
    if (scalar.takesAnyText || scalar.choices.has('')) return blank('');
    // A browser sends every input, filled in or not.
    return blank(scalar.takesNull ? null : this.isBody ? undefined : '');
  }

  private list(reads: readonly unknown[], type: FieldType): unknown[] {
    const list: unknown[] = [];
    for (const read of reads) {
      const isAbsent = read instanceof Noted && read.value === undefined;
      // Rails sends an empty item before those of a multiple choice. In a tuple, the others must keep their places.
      if (!isAbsent || type.tupleLength > 0) this.origin.put(list, list.length, isAbsent ? '' : read);
    }
    return list;
  }

  private object(children: ReadonlyMap<string, ParameterTree>, union: FieldType): unknown {
    const type = union.branchFor((name) => children.get(name) && (children.get(name)!.texts[0] ?? ''));
    const object: Fields = {};
    let isAllBlank = true;
    for (const [name, child] of children) {
      const read = this.value(child, type.field(name) ?? union.field(name) ?? type.anything);
      // A password that is left empty is one that was not changed.
      this.origin.put(
        object,
        name,
        this.isBody && isNotedBlank(read) && type.isWriteOnly(name) ? blank(undefined) : read,
      );
      isAllBlank &&= isNotedBlank(read);
    }
    return isAllBlank ? blank(object) : object;
  }
}

/** Rails and ASP.NET put a hidden `false` beside a checkbox, so a ticked one sends both values. */
function isTickedCheckbox(texts: readonly string[], { scalar, takesList }: FieldType): boolean {
  if (takesList || texts.length !== 2) return false;
  const values = texts.map((text) => scalar.read(text));
  return values.includes(true) && values.includes(false);
}

/** The children as a list's items, if their keys are indexes. Gaps close, as when a page has removed a row. */
function inOrder(children: ReadonlyMap<string, ParameterTree>, type: FieldType): ParameterTree[] | undefined {
  if (!type.describesList || ![...children.keys()].every((key) => INDEX.test(key))) return undefined;
  const sorted = [...children].sort(([left], [right]) => Number(left) - Number(right));
  const shiftsTuple = sorted.slice(0, type.tupleLength).some(([key], index) => Number(key) !== index);
  return shiftsTuple ? undefined : sorted.map(([, child]) => child);
}
