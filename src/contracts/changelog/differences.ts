import { EACH, showPath } from '../../model/path.js';
import { allows, DEFAULTED, type Shape, type Side } from '../../schema/shape.js';
import { isRequired, isSent, isTaken } from '../../schema/marks.js';
import { canonical, remember, sameValue } from '../../values.js';
import { ownBranchesOf, fieldAt, type FieldAtPath } from './fields.js';
import { Matcher, type Match } from './match.js';
import { typeName } from './outline.js';
import { sentence, type Sentence } from './sentence.js';
import type { Move } from './steps.js';

/** One value in two versions. A schema library may describe it differently on each side. */
export type Shapes = Readonly<Partial<Record<Side, { readonly older: Shape; readonly newer: Shape }>>>;

/**
 * What differs between two versions of a value, a sentence each.
 * @param shapes Has only the sides on which the value travels.
 */
export function differences(shapes: Shapes, moves: readonly Move[]): Sentence[] {
  const { older, newer } = (shapes.response ?? shapes.request)!;
  const matcher = new Matcher(older, newer, moves);
  return [
    ...new SentenceWriter(shapes, matcher.root).tell(matcher.root, undefined),
    ...matcher.removed().map(({ path }) => sentence((code) => `Removed ${code(showPath(path))}.`)),
  ];
}

const pathsOf = (fields: readonly FieldAtPath[]): string[] => fields.map(({ path }) => showPath(path));
const everyMatch = (match: Match): Match[] => [match, ...match.inside.flatMap(everyMatch)];

class SentenceWriter {
  /** By the older fields that they replaced, the newer ones. */
  private readonly replacements = new Map<string, FieldAtPath[]>();

  constructor(
    private readonly shapes: Shapes,
    root: Match,
  ) {
    for (const { newer, older } of everyMatch(root).filter(({ isReplaced }) => isReplaced))
      remember(this.replacements, canonical(pathsOf(older)), () => []).push(newer);
  }

  tell(match: Match, parent: Match | undefined): Sentence[] {
    const { newer, older, isReplaced } = match;
    const inside = match.inside.flatMap((inner) => this.tell(inner, match));
    if (older.length === 0) return match.inside.length > 0 ? inside : [this.added(newer)];

    const was = pathsOf(older);
    const group = isReplaced ? this.replacements.get(canonical(was))! : [newer];
    if (isReplaced && !sameValue(was, pathsOf(group))) {
      const replaced = sentence(
        (code) => `Replaced ${was.map(code).join(', ')} with ${pathsOf(group).map(code).join(', ')}.`,
      );
      return [...(group[0] === newer ? [replaced] : []), ...inside];
    }

    const before = older.find(({ path }) => sameValue(path, newer.path)) ?? older[0]!;
    const holder = parent?.older[0]?.path;
    const hasSameHolder = !!holder && sameValue(holder, before.path.slice(0, -1));
    const isRenamed = !!parent && !(hasSameHolder && before.path.at(-1) === newer.path.at(-1));
    const name = showPath(newer.path);
    const changes = [...valueSentences(match, before), ...inside];
    const isConverted =
      isReplaced || match.conversions.length > 0 || (match.isNamesake && !parent?.isNamesake);
    return [
      ...(isRenamed ? [sentence((code) => `Renamed ${code(showPath(before.path))} to ${code(name)}.`)] : []),
      ...(hasSameHolder ? this.ruleChanges(before, newer) : []),
      ...(match.conversions.length > 0 ? [] : this.defaultChanges(before, newer)),
      ...changes,
      ...(isConverted && changes.length === 0
        ? [sentence((code) => `Changed the format or meaning of ${parent ? code(name) : 'the whole value'}.`)]
        : []),
    ];
  }

  private added(field: FieldAtPath): Sentence {
    const demand = this.holds('request', 'newer', field, isAlways) ? ' Requests must include it.' : '';
    return sentence((code) => `Added ${code(showPath(field.path))}.${demand}`);
  }

  private ruleChanges(older: FieldAtPath, newer: FieldAtPath): Sentence[] {
    const changed = (side: Side, rule: Rule, gained: string, lost: string): string[] => {
      const [was, is] = [this.holds(side, 'older', older, rule), this.holds(side, 'newer', newer, rule)];
      return was === is ? [] : [is ? gained : lost];
    };
    const writing = changed('request', isWritable, 'can now be written', 'is now read-only');
    const sending = changed('response', isReadable, 'is now in responses', 'is no longer in responses');
    const requiring = changed(
      'request',
      isAlways,
      'is now required in requests',
      'is now optional in requests',
    );
    const isNowReadOnly = writing.length > 0 && !this.holds('request', 'newer', newer, isWritable);
    return [
      ...writing,
      ...(isNowReadOnly ? [] : requiring),
      ...(sending.length > 0
        ? sending
        : changed('response', isAlways, 'is now in every response', 'may now be missing from a response')),
    ].map((change) => sentence((code) => `${code(showPath(newer.path))} ${change}.`));
  }

  private defaultChanges(older: FieldAtPath, newer: FieldAtPath): Sentence[] {
    const shapes = [this.fieldOn('request', 'older', older), this.fieldOn('request', 'newer', newer)].map(
      (field) => field?.shapes ?? [],
    );
    const [was, is] = shapes.map(
      (own) => own.find(({ keywords }) => 'default' in keywords)?.keywords.default,
    );
    // Any other `default` may be a mere annotation, or the time at which the schema was read.
    if (!shapes[0]!.some(({ keywords }) => keywords[DEFAULTED]) || sameValue(was, is)) return [];
    return [
      sentence((code) => {
        const [name, before] = [code(showPath(newer.path)), code(canonical(was))];
        return is === undefined
          ? `Leaving out ${name} no longer means ${before}.`
          : `Leaving out ${name} now means ${code(canonical(is))}, and no longer ${before}.`;
      }),
    ];
  }

  private fieldOn(side: Side, version: 'older' | 'newer', { path }: FieldAtPath): FieldAtPath | undefined {
    const shape = this.shapes[side]?.[version];
    return shape && fieldAt(shape, path);
  }

  private holds(side: Side, version: 'older' | 'newer', field: FieldAtPath, rule: Rule): boolean {
    const found = this.fieldOn(side, version, field);
    return !!found && rule(found, side);
  }
}

type Rule = (field: FieldAtPath, side: Side) => boolean;

const isWritable: Rule = ({ shapes }) => shapes.some(isTaken);
const isReadable: Rule = ({ shapes }) => shapes.some(isSent);
const isAlways: Rule = ({ holders, path }, side) =>
  holders.some((holder) => isRequired(holder, path.at(-1)!, side));

function valueSentences({ newer, conversions, inside }: Match, older: FieldAtPath): Sentence[] {
  const name = showPath(newer.path);
  const mapped = mappedValues(newer, conversions);
  if (mapped.length > 0) {
    return [
      sentence((code) => {
        const pairs = mapped.map(([is, was]) => `${code(is)} (was ${code(was)})`);
        return `${name ? code(name) : 'The value'} has new values: ${pairs.join(', ')}.`;
      }),
    ];
  }
  // The elements of a list have their own sentence.
  const skipsElements = inside.some((inner) => inner.newer.path.at(-1) === EACH && inner.older.length > 0);
  const typeOf = ({ shapes }: FieldAtPath, isShallow = false): string =>
    typeName({ kind: 'union', branches: shapes, exclusive: false, keywords: {} }, isShallow);
  if (typeOf(older, skipsElements) === typeOf(newer, skipsElements)) return [];
  return [
    sentence(
      (code) =>
        `Changed ${name ? `the type of ${code(name)}` : 'the whole shape'} from ${code(typeOf(older))} to ${code(typeOf(newer))}.`,
    ),
  ];
}

/** Each value of the field that the older version spells differently, and that spelling. */
function mappedValues(
  { shapes }: FieldAtPath,
  conversions: readonly Move[],
): [newer: string, older: string][] {
  const named = conversions.flatMap(({ mapped = [] }) => mapped);
  const values = shapes.flatMap(ownBranchesOf).flatMap((branch): readonly unknown[] => {
    if (branch.values) return branch.values;
    if (allows(branch, 'string')) return named;
    return branch.types?.includes('boolean') ? [true, false] : named.map(Number).filter(Number.isFinite);
  });
  return [...new Set(values)].flatMap((value): [string, string][] => {
    try {
      const older = conversions.reduce((result, { convert }) => convert!(result, undefined), value);
      if (older === value || older === undefined || Object(older) === older || Object(value) === value)
        return [];
      const show = typeof older === 'string' && typeof value === 'string' ? String : canonical;
      return [[show(value), show(older)]];
    } catch {
      // The converter needs a request's context. The types are compared instead.
      return [];
    }
  });
}
