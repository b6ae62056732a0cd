import { fieldsOf, type ValueShape } from '../../schema/shape.js';
import { isRequired } from '../../schema/marks.js';
import { Layout, type Member, type Outline, type PlaceSource } from './layout.js';
import { keyFor, nameFor } from './names.js';

/** A field's trimmed text: empty for null or a container, and `undefined` if the field is absent. */
export type Peek = (key: string) => string | undefined;

interface Branch<P extends Outline> {
  readonly layout: Layout<P>;
  readonly declared: readonly string[];
  readonly required: readonly string[];
  readonly constants: readonly (readonly [key: string, spellings: ReadonlySet<string>])[];
}

export function spellingOf(value: unknown): string {
  return typeof value === 'object' ? '' : `${value as string}`.trim();
}

/**
 * Picks which branch of a union an object is laid out by. It looks only at field names and text, which are the same
 * in a value and in its XML. So the reader picks the branch that the writer picked, with no marker in the document.
 */
export class BranchPicker<P extends Outline> {
  /** The fields of all branches, for an object that fits none, or several equally well. */
  readonly merged: Layout<P>;
  private readonly branches: readonly Branch<P>[];

  constructor(shapes: readonly ValueShape[], places: PlaceSource<P>) {
    this.merged = new Layout(shapes, places);
    const layouts = shapes.length > 1 ? shapes.map((shape) => new Layout([shape], places)) : [];
    const unreliable = unreliableKeys(layouts);
    this.branches = layouts.map((layout, index) => {
      const shape = shapes[index]!;
      const declared = [...layout.members.keys()].filter((key) => !unreliable.has(key));
      return {
        layout,
        declared,
        required: declared.filter(
          (key) => isRequired(shape, key, 'request') && isRequired(shape, key, 'response'),
        ),
        constants: declared.flatMap((key) => {
          const alternatives = places.vocabulary.alternativesOf(fieldsOf(shape).get(key)!);
          if (alternatives.some(({ values }) => !values) || this.merged.placeOf(key).describesObject)
            return [];
          return [[key, new Set(alternatives.flatMap(({ values }) => values!.map(spellingOf)))] as const];
        }),
      };
    });
  }

  get isUnion(): boolean {
    return this.branches.length > 0;
  }

  /** Of the branches whose constants and required fields fit, the one that declares most of the fields. */
  pick(peek: Peek): Layout<P> {
    let [best, most] = [this.merged, -1];
    for (const { layout, declared, required, constants } of this.branches) {
      const fits = constants.every(([key, spellings]) => {
        const text = peek(key);
        return text === undefined || spellings.has(text);
      });
      if (!fits || required.some((key) => peek(key) === undefined)) continue;
      const count = declared.filter((key) => peek(key) !== undefined).length;
      if (count >= most) [best, most] = [count > most ? layout : this.merged, count];
    }
    return best;
  }
}

/** The fields that the branches write differently. A reader cannot find them until it knows the branch, so they cannot pick it. */
function unreliableKeys<P extends Outline>(layouts: readonly Layout<P>[]): Set<string> {
  const spelling = (member: Member<P> | undefined): string =>
    member ? `${member.form} ${member.tag.local} ${member.tag.namespace}` : '';
  const keys = new Set<string>();
  for (const member of layouts.flatMap(({ members }) => [...members.values()])) {
    const { key, form, tag } = member;
    const isNamed = form === 'element' || form === 'attribute';
    const isPlain = tag.local === nameFor(key) && tag.prefix === undefined;
    if (
      isNamed &&
      (isPlain || layouts.every(({ members }) => spelling(members.get(key)) === spelling(member)))
    )
      continue;
    keys.add(key).add(keyFor(tag.local));
  }
  return keys;
}
