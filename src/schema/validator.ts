import type { ValidateFunction } from 'ajv';
import type { DataValidateFunction } from 'ajv/dist/types/index.js';
import { BackcastError } from '../errors.js';
import type { Generation } from '../generation.js';
import { base64Of, isList, isRecord, lazy, remember, setField, unwrap, type Fields } from '../values.js';
import { toIssue, withConstantsJoined, type SchemaIssue } from './ajv-issues.js';
import { createAjv, running, type Excuse } from './ajv.js';
import { Discriminators } from './discriminator.js';
import { publish, type JsonSchema, type PublishOptions } from './publish.js';
import { Definition, PRIVATE_PREFIX, type Shape, type UnionShape } from './shape.js';
import { reaches } from './walk.js';
import { judge } from './union-judge.js';

export type { Excuse, SchemaIssue };

export type ValidatorOptions = Pick<
  PublishOptions,
  'writeOnlyOptional' | 'allowsUndeclared' | 'coerceTypes' | 'useDefaults'
>;

/** Listing every fault takes quadratic time in Ajv, so a larger value gets only its first. */
const MAX_MEMBERS_FOR_ALL_ISSUES = 2000;

/**
 * Ajv compiles all that a schema refers to, again for each schema: seconds for every route of a large
 * API. Past this size a reference is a link instead, compiled once, when a value first reaches it.
 */
const MAX_SHAPES_IN_ONE_PIECE = 200;
/** Each fault holds its whole path, so a longer key has the same effect. */
const MAX_KEY_FOR_ALL_ISSUES = 256;
/** A keyword whose value makes the function that checks it. */
const OWN_CHECK = `${PRIVATE_PREFIX}check`;
type OwnCheck = (allErrors: boolean) => DataValidateFunction;

function link(target: () => ValidateFunction): DataValidateFunction {
  const follow: DataValidateFunction = (value, place) => {
    const validate = target();
    if (validate(value, place)) return true;
    follow.errors = validate.errors!;
    return false;
  };
  return follow;
}

/** The validators of one version's definitions, which call each other. */
export class Validators {
  private readonly made = new WeakMap<Definition | Shape, Validator>();
  private readonly discriminators: Discriminators;

  constructor(
    private readonly options: PublishOptions,
    private readonly generation: Generation,
  ) {
    this.discriminators = new Discriminators(options.shapeOf);
  }

  of(definition: Definition): Validator {
    return remember(
      this.made,
      definition,
      () => new Validator(() => this.schemaOf(definition), this.options, this.generation),
    );
  }

  ofBranch(branch: Shape): Validator {
    return remember(this.made, branch, () =>
      this.of(branch.kind === 'ref' ? branch.target : new Definition('Branch', 'local', () => branch)),
    );
  }

  private schemaOf({ reference }: Definition): JsonSchema {
    let count = 0;
    const isLarge = reaches(reference, this.options.shapeOf, () => ++count > MAX_SHAPES_IN_ONE_PIECE);
    const refer = (target: Definition): JsonSchema => {
      const linked: OwnCheck = (allErrors) => link(allErrors ? this.of(target).all : this.of(target).first);
      return { [OWN_CHECK]: linked };
    };
    return publish(reference, {
      ...this.options,
      forAjv: true,
      refer: isLarge ? refer : undefined,
      judge: this.judge,
    });
  }

  private readonly judge = (union: UnionShape, isExclusive: boolean): JsonSchema | undefined => {
    const { discriminators, options } = this;
    const { shapeOf } = options;
    // Picking a body's branch asks these too, and `api.compile()` has to know of them.
    for (const branch of union.branches) this.ofBranch(branch);
    const isRecursive = (): boolean =>
      union.branches.some((branch) => reaches(branch, shapeOf, (inner) => inner === union));
    if (!(union.original ?? union).discriminator && !isRecursive()) return undefined;
    const judged: OwnCheck = () =>
      judge({
        union,
        isExclusive,
        shapeOf,
        discriminators,
        validatorOf: (branch) => this.ofBranch(branch).first(),
      });
    return { [OWN_CHECK]: judged };
  };
}

/** Ajv's check of one definition, compiled on first use. Unless its options say so, it changes nothing. */
export class Validator {
  readonly first: () => ValidateFunction;
  readonly all: () => ValidateFunction;

  constructor(
    write: () => JsonSchema,
    { coerceTypes, useDefaults }: ValidatorOptions,
    generation: Generation,
  ) {
    const schema = lazy(write);
    const compile = (allErrors: boolean): ValidateFunction => {
      const text = JSON.stringify(schema(), (_, value: unknown) =>
        typeof value === 'bigint' ? Number(value) : value,
      );
      // Telling own fields from inherited ones is slower, and matters only for names such as `constructor`.
      const ownProperties = Object.getOwnPropertyNames(Object.prototype).some((name) =>
        text.includes(`"${name}"`),
      );
      try {
        return createAjv({
          allErrors,
          verbose: allErrors,
          ownProperties,
          useDefaults,
          coerceTypes: coerceTypes && 'array',
        })
          .addKeyword({
            keyword: OWN_CHECK,
            modifying: coerceTypes,
            compile: (make: OwnCheck) => make(allErrors),
          })
          .compile(schema());
      } catch (cause) {
        throw new BackcastError('InvalidSchema', `Ajv cannot compile a schema: ${(cause as Error).message}`, {
          cause,
        });
      }
    };
    this.first = generation.defer(() => compile(false));
    this.all = generation.defer(() => compile(true));
  }

  passes(value: unknown, excuse?: Excuse): boolean {
    const validate = this.first();
    return running(excuse, false, () => validate(value));
  }

  /** A copy, coerced and with its defaults as far as it is valid. */
  adjusted(value: unknown): unknown {
    // Ajv can replace a value only in a holder.
    const holder = { value: structuredClone(value) };
    const place = {
      instancePath: '',
      parentData: holder,
      parentDataProperty: 'value',
      rootData: holder,
      dynamicAnchors: {},
    };
    running(
      () => true,
      false,
      () => this.first()(holder.value, place),
    );
    return holder.value;
  }

  issues(value: unknown, excuse?: Excuse): SchemaIssue[] {
    if (this.passes(value, excuse)) return [];
    const validate = listsEveryIssue(value) ? this.all() : this.first();
    running(excuse, true, () => validate(value));
    // An `if` only repeats that its `then` failed.
    const causes = withConstantsJoined(validate.errors!.filter(({ keyword }) => keyword !== 'if'));
    return [
      ...new Map(
        (causes.length > 0 ? causes : validate.errors!)
          .map((error) => toIssue(error, value))
          .map((issue) => [issue.path.join('/') + issue.detail, issue]),
      ).values(),
    ];
  }
}

export function listsEveryIssue(value: unknown): boolean {
  return countMembers(value) <= MAX_MEMBERS_FOR_ALL_ISSUES;
}

function countMembers(value: unknown): number {
  const found = new Set([value]);
  let count = 0;
  for (const each of found) {
    if (typeof each !== 'object' || each === null) continue;
    const members = Object.values(each);
    if (!isList(each) && Object.keys(each).some((key) => key.length > MAX_KEY_FOR_ALL_ISSUES))
      return Infinity;
    if ((count += members.length) > MAX_MEMBERS_FOR_ALL_ISSUES) break;
    for (const member of members) found.add(member);
  }
  return count;
}

/** A copy that Ajv can judge: a Date is text, and a bigint the nearest number. */
export function forValidation(given: unknown, copies = new Map<unknown, unknown>()): unknown {
  if (ArrayBuffer.isView(given)) return base64Of(given);
  const value = unwrap(given);
  if (typeof value === 'bigint') return Number(value);
  if (value instanceof Date) return value.toJSON();
  if (copies.has(given)) return copies.get(given);
  if (!isList(value) && !isRecord(value)) return value;
  const copy = (isList(value) ? [] : {}) as Fields;
  copies.set(given, copy);
  for (const [key, inner] of Object.entries(value)) setField(copy, key, forValidation(inner, copies));
  return copy;
}
