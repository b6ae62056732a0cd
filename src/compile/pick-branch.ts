// Asking the picker costs ten times as much as writing a small object. So generated code first tries inline tests,
// each of which holds only where the picker would say the same, or would find no branch at all.
import {
  ENCODE,
  fieldsOf,
  JSON_TYPES,
  restOf,
  typeOf,
  type JsonType,
  type Shape,
  type UnionShape,
  type ValueShape,
} from '../schema/shape.js';
import { isAlike, resolve } from '../schema/walk.js';
import { join, js, member, type Code, type Program } from './code.js';
import type { Candidate, Picker } from './picker.js';
import { TYPE_TESTS } from './type-tests.js';

const MAX_COMPARED_CONSTANTS = 16;
/** Each object branch is tested against every other. */
const MAX_UNTAGGED_BRANCHES = 12;

type Shortcut = readonly [test: Code, index: number];

const all = (tests: readonly Code[]): Code => js`(${join(tests, ' && ')})`;
const any = (tests: readonly Code[]): Code => js`(${join(tests, ' || ')})`;
const isReadable = (name: string): boolean => !(name in Object.prototype);
const areSimple = (values: readonly unknown[]): boolean =>
  values.length > 0 && values.every((value) => value === null || typeof value !== 'object');

/** The index of a value's branch: by inline tests where they decide it, else by the picker. */
export function pickBranch(program: Program, picker: Picker, union: UnionShape, value: Code): Code {
  return new Shortcuts(program, picker, union, value)
    .all()
    .reduceRight(
      (otherwise, [test, index]) => js`${test} ? ${index} : ${otherwise}`,
      js`${program.use(picker, 'picker')}.pick(${program.use(union, 'union')}, ${value})`,
    );
}

class Shortcuts {
  constructor(
    private readonly program: Program,
    private readonly picker: Picker,
    private readonly union: UnionShape,
    private readonly value: Code,
  ) {}

  all(): Shortcut[] {
    return JSON_TYPES.flatMap((type): Shortcut[] => {
      const candidates = this.picker.candidatesOf(this.union, type);
      if (candidates.length > 1 && candidates.some(({ shape }) => shape.keywords[ENCODE])) return [];
      if (type === 'object') return candidates.flatMap((candidate) => this.ofObject(candidate, candidates));
      if (type === 'array')
        return candidates.length === 1 ? [[TYPE_TESTS.array(this.value), candidates[0]!.index]] : [];
      return this.picker.isValid && candidates.length > 1 ? [] : this.ofScalars(type, candidates);
    });
  }

  /** Of the branches that a scalar fits, the first wins. */
  private ofScalars(type: JsonType, [first, ...others]: readonly Candidate[]): Shortcut[] {
    const { value } = this;
    const shape = first && this.plain(first.shape);
    if (!shape) return [];
    if (!shape.values) {
      const fraction = type === 'number' ? [js`!Number.isInteger(${value})`] : [];
      return [[all([TYPE_TESTS[type](value), ...fraction]), first.index]];
    }
    const constants = shape.values.filter((each) => typeOf(each) === type);
    if (constants.length === 0) return this.ofScalars(type, others);
    return areSimple(constants)
      ? [[this.isAmong(value, constants), first.index], ...this.ofScalars(type, others)]
      : [];
  }

  /** An object is sure of a branch if something rules out each of the others. */
  private ofObject(own: Candidate, candidates: readonly Candidate[]): Shortcut[] {
    const others = candidates.filter((other) => other !== own);
    const isNamed = !!(this.union.original ?? this.union).discriminator;
    if (isNamed && candidates.some(({ tags }) => tags.length === 0)) return [];
    if (!own.tags.every(([name, { values }]) => isReadable(name) && areSimple(values!))) return [];
    const differs = ([name, { values }]: Candidate['tags'][number], other: Candidate): boolean =>
      other.tags.some(
        ([same, theirs]) => same === name && !values!.some((each) => theirs.values!.includes(each)),
      );

    const decisive =
      others.length > 0 && own.tags.find((tag) => others.every((other) => differs(tag, other)));
    const rest = decisive ? [] : others;
    if (rest.length > 0 && (isNamed || rest.length >= MAX_UNTAGGED_BRANCHES)) return [];
    const reasons = rest.map((other) => [
      ...own.tags.filter((tag) => differs(tag, other)).map(([name]) => this.has(name)),
      ...this.losesTo(own.shape, other.shape),
    ]);
    if (reasons.some((each) => each.length === 0)) return [];
    const tags = own.tags.map((tag) =>
      this.isAmong(this.field(tag[0]), [...tag[1].values!, ...(tag === decisive ? [] : [undefined])]),
    );
    const needed = rest.length > 0 ? [...this.picker.neededBy(this.plain(own.shape)!)] : [];
    const present = needed.map((name) => this.has(name));
    return [[all([TYPE_TESTS.object(this.value), ...tags, ...present, ...reasons.map(any)]), own.index]];
  }

  /** Tests by which `other` loses to `own`: it lacks a field that it needs, or would drop one that `own` keeps. */
  private losesTo(ownBranch: Shape, otherBranch: Shape): Code[] {
    const [own, other] = [this.plain(ownBranch), this.plain(otherBranch)];
    if (!own || !other) return [];
    const needed = this.picker.neededBy(own);
    const lacks = [...this.picker.neededBy(other)]
      .filter((name) => isReadable(name) && !needed.has(name))
      .map((name) => js`${this.field(name)} === undefined`);

    const [fields, fewer] = [fieldsOf(own), fieldsOf(other)];
    const isWider =
      !this.picker.isValid &&
      [own, other].every((shape) => !restOf(shape) && !shape.patterns) &&
      [...fields.keys()].every(isReadable) &&
      [...fewer].every(
        ([name, field]) =>
          fields.get(name) === field || (this.isScalar(field) && isAlike(fields.get(name), field)),
      );
    const extra = [...fields].filter(([name]) => !fewer.has(name));
    if (!isWider || extra.length === 0 || !extra.every(([, field]) => this.isScalar(field))) return lacks;
    const fits = extra.map(([name, field]) =>
      any([
        js`${this.field(name)} === undefined`,
        ...this.plain(field)!.types!.map((type) => TYPE_TESTS[type](this.field(name))),
      ]),
    );
    return [...lacks, all([any(extra.map(([name]) => this.has(name))), ...fits])];
  }

  private plain(shape: Shape): ValueShape | undefined {
    const found = resolve(shape, this.picker.shapeOf);
    return found.kind === 'value' ? found : undefined;
  }

  private isScalar(shape: Shape): boolean {
    return (
      !shape.keywords[ENCODE] &&
      !!this.plain(shape)?.types?.every((type) => type !== 'object' && type !== 'array')
    );
  }

  private field(name: string): Code {
    return member(this.value, name);
  }

  private has(name: string): Code {
    return js`${this.field(name)} !== undefined`;
  }

  private isAmong(value: Code, constants: readonly unknown[]): Code {
    if (constants.length > MAX_COMPARED_CONSTANTS)
      return js`${this.program.use(new Set(constants), 'constants')}.has(${value})`;
    return any(
      constants.map((each) =>
        each === undefined ? js`${value} === undefined` : js`${value} === ${this.program.use(each)}`,
      ),
    );
  }
}
