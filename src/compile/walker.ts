import { open } from '../schema/walk.js';
import {
  allows,
  annotate,
  ANYTHING,
  COMPUTED,
  ENCODE,
  UNDESCRIBED,
  fieldsOf,
  keyOf,
  type Encode,
  isNothing,
  regExpOf,
  restOf,
  type Definition,
  type RefShape,
  type Shape,
  type UnionShape,
  type ValueShape,
} from '../schema/shape.js';
import { join, js, type Code, type Program } from './code.js';
import { fault, locate } from './fault.js';
import { pickBranch } from './pick-branch.js';
import type { Picker } from './picker.js';
import { fieldPlan, isUntouched, itemPlan, type Place, type Plan } from '../edits/plan.js';
import { isSent, flagged, isRequired, withoutSecretsOf } from '../schema/marks.js';
import {
  admit,
  encodeIfAble,
  encodeValue,
  ownKeys,
  plainIfAble,
  settle,
  undescribed,
  wireIfAble,
} from './runtime.js';
import type { Fill, ObjectSink, Sink } from './sink.js';
import { readSparseFields } from './sparse-rows.js';
import type { Sources } from './sources.js';
import { isPlainlyObject, TYPE_TESTS } from './type-tests.js';

/**
 * `send`: checked, filtered and in wire form. `show`: the argument of a `down` converter, checked at
 * its top and otherwise as given. `take`: a validated body, filtered on its way up. `see`: as `send`,
 * but with `writeOnly` fields, and with whatever is wrong left as it is.
 */
export type Mode = 'send' | 'show' | 'take' | 'see';

/** What the walk needs from the functions around the one that it writes. */
export interface Linker {
  /** The holder of a definition's function, which compiles it when first run. */
  slot(definition: Definition): object;
  /** The same for an inline object that no step touches. */
  partSlot(shape: Shape): object;
  picker(isNewest: boolean): Picker;
  readonly omitsNulls: boolean;
  /** Whether a field is of no use to this function. */
  skips(plan: Plan, shape: Shape): boolean;
}

const MAX_INLINE_FIELDS = 12;
const CROWDED_LINES = 400;

/** A schema with `properties` and no `type` takes a list too, but could not filter the rows in it. */
const NO_OBJECTS = annotate(ANYTHING, { [UNDESCRIBED]: true });

const hasStructure = (shape: ValueShape): boolean =>
  !!(shape.fields ?? shape.required ?? shape.patterns ?? shape.rest ?? shape.tuple ?? shape.items);

/** Walks a plan beside the shape that it must give, and emits the code that gives it. */
export class Walker {
  constructor(
    private readonly mode: Mode,
    private readonly program: Program,
    private readonly sources: Sources,
    private readonly sink: Sink,
    private readonly linker: Linker,
  ) {}

  /** @param isArgument The value is a converter's whole argument, so even an untouched object is rebuilt. */
  walk(plan: Plan, given: Shape, at: Place, result: Code, isArgument = false): void {
    const shape = isUntouched(plan) && !isArgument ? given : open(given);
    const encode = shape.keywords[ENCODE] as Encode | undefined;
    // A converter is given what is stored, and gives the same.
    const needsEncoding = this.mode === 'take' ? plan.source.converted : this.mode !== 'show';
    if (encode && needsEncoding) return this.encoded(plan, shape, encode, at, result);
    if (shape.kind === 'ref') this.reference(plan, shape, at, result);
    else if (at.length > 0 && this.standsApart(plan, shape))
      this.delegate(plan, this.linker.partSlot(shape), 'part', at, result);
    else if (shape.kind === 'union') this.union(plan, shape, at, result, isArgument);
    else this.value(plan, shape, at, result, isArgument);
  }

  private encoded(plan: Plan, shape: Shape, encode: Encode, at: Place, result: Code): void {
    const { program } = this;
    const value = this.sources.read(plan.source);
    const run =
      this.mode === 'see'
        ? js`${program.use(encodeIfAble)}(${program.use(encode)}, ${value})`
        : js`${program.use(encodeValue)}(${program.use(encode)}, ${value}, ${this.site(plan, at)})`;
    // A block of its own, in which the source's fields are read from the encoded value.
    program.block(js`if (true)`, () => {
      program.keep(plan.source, program.constant('encoded', run));
      this.walk(plan, { ...shape, keywords: { ...shape.keywords, [ENCODE]: undefined } }, at, result);
    });
  }

  /** An engine never optimises a function past a certain size, so a large object gets one of its own. */
  private standsApart(plan: Plan, shape: Shape): boolean {
    if (!isUntouched(plan) || this.mode === 'show' || (this.mode === 'take' && plan.source.converted))
      return false;
    const size = this.program.length > CROWDED_LINES ? 1 : MAX_INLINE_FIELDS;
    return shape.kind === 'value' && fieldsOf(shape).size > size && !this.sources.knownObject(plan.source);
  }

  private site(plan: Plan, at: Place, name?: string): Code {
    return this.sources.site(at, plan.source.place, name);
  }

  private located(site: Code, body: () => void): void {
    this.program.block(js`try`, body);
    this.program.block(js`catch (error)`, () =>
      this.program.line(js`throw ${this.program.use(locate)}(error, ${site});`),
    );
  }

  private reference(plan: Plan, { target }: RefShape, at: Place, result: Code): void {
    const value = this.sources.read(plan.source);
    // Converters see nested models in their newest shape, and give them back so.
    if (this.mode === 'show' || (this.mode === 'take' && plan.source.converted))
      return this.sink.leaf(result, value);
    this.delegate(
      plan,
      this.linker.slot(target),
      target.name,
      at,
      result,
      target.isModel ? target.name : undefined,
    );
  }

  private delegate(plan: Plan, slot: object, hint: string, at: Place, result: Code, model?: string): void {
    const value = this.sources.read(plan.source);
    const run = js`${this.program.use(slot, hint)}.run`;
    this.located(this.site(plan, at, model), () => this.sink.delegate(result, run, value));
  }

  private union(plan: Plan, shape: UnionShape, at: Place, result: Code, isArgument: boolean): void {
    const { program } = this;
    const value = this.sources.read(plan.source);
    if (this.mode === 'show' && isUntouched(plan) && !isArgument) return this.sink.leaf(result, value);
    const union = plan.branches?.pickedFrom ?? shape;
    const picker = this.linker.picker(this.mode !== 'take' || plan.source.converted);
    const branch = (index: number) => (): void =>
      this.walk(
        plan.branches?.plans[index] ?? plan,
        this.mode === 'send' ? withoutSecretsOf(shape, index, picker.shapeOf) : shape.branches[index]!,
        at,
        result,
        isArgument,
      );

    const nullIndex = union.branches.findIndex(
      (each) => each.kind === 'value' && each.types?.join() === 'null',
    );
    if (union.branches.length === 2 && nullIndex >= 0) {
      return program.choose([
        [js`${value} === null`, branch(nullIndex)],
        [js`true`, branch(1 - nullIndex)],
      ]);
    }
    const picked = program.constant('branch', pickBranch(program, picker, union, value));
    const detail = js`${value} === undefined ? "is missing" : "fits no branch of its union"`;
    if (this.mode !== 'see')
      program.line(js`if (${picked} < 0) throw ${program.use(fault)}(${detail}, ${this.site(plan, at)});`);
    const cases = shape.branches.map((_, index) => [js`${picked} === ${index}`, branch(index)] as const);
    program.choose(this.mode === 'see' ? [...cases, [js`true`, () => undefined]] : cases);
  }

  private value(plan: Plan, shape: ValueShape, at: Place, result: Code, isArgument: boolean): void {
    const { program, mode } = this;
    const known = this.sources.knownObject(plan.source);
    if (known) return this.object(plan, shape, known, at, result);

    const enters =
      !isUntouched(plan) || (mode === 'show' ? isArgument && !!shape.fields : hasStructure(shape));
    const value = mode === 'take' ? this.sources.read(plan.source) : this.checked(plan, shape, at);
    const cases: [Code, () => void][] = [];
    if (enters && allows(shape, 'array'))
      cases.push([
        js`Array.isArray(${value})`,
        () => this.unlessShared(plan, shape, value, result, () => this.list(plan, shape, value, at, result)),
      ]);
    if (enters && allows(shape, 'object')) {
      const isObject = js`typeof ${value} === "object" && ${value} !== null`;
      cases.push([
        mode === 'send'
          ? isObject
          : js`${isObject} && !(${value} instanceof Date) && !ArrayBuffer.isView(${value})`,
        () =>
          this.unlessShared(plan, shape, value, result, () => this.object(plan, shape, value, at, result)),
      ]);
    }
    const leafTypes = shape.types?.filter((type) => !enters || (type !== 'array' && type !== 'object'));
    // Going up, a converter's result is checked afterwards, so it passes here whatever it is.
    if (cases.length === 0 || leafTypes?.length !== 0 || mode === 'take' || mode === 'see') {
      const mayNest =
        (mode === 'send' || mode === 'see') && !enters && (allows(shape, 'object') || allows(shape, 'array'));
      const check =
        mode === 'see' ? plainIfAble : shape.keywords[UNDESCRIBED] ? undescribed : this.sink.freeForm;
      const leaf = (): void =>
        this.sink.leaf(
          result,
          mayNest && check ? program.constant('plain', js`${program.use(check)}(${value})`) : value,
          leafTypes,
        );
      cases.push([js`true`, mayNest ? () => this.located(this.site(plan, at), leaf) : leaf]);
    }
    program.choose(cases);
  }

  /** The value once its type is checked: inline if it is plainly right, else by the runtime. */
  private checked(plan: Plan, shape: ValueShape, at: Place): Code {
    const { program } = this;
    const given = this.sources.read(plan.source);
    const tests = (shape.types ?? (['string', 'object'] as const)).map((type) =>
      (type === 'object' ? isPlainlyObject : TYPE_TESTS[type])(given),
    );
    const slowly = js`${program.use(this.mode === 'send' ? settle : this.mode === 'see' ? wireIfAble : admit)}(${given}, ${program.use(shape, 'shape')}, ${this.site(plan, at)})`;
    const value = program.constant(
      'checked',
      tests.length === 0 ? slowly : js`${join(tests, ' || ')} ? ${given} : ${slowly}`,
    );

    const [constant, ...others] = shape.values ?? [];
    if (
      this.mode === 'send' &&
      others.length === 0 &&
      ['string', 'number', 'boolean'].includes(typeof constant)
    ) {
      program.line(
        js`if (${value} !== ${program.use(constant)}) throw ${program.use(fault)}("is not the constant that its schema gives", ${this.site(plan, at)});`,
      );
    }
    return value;
  }

  private carries(field: Shape): boolean {
    return (
      !isNothing(field) &&
      (this.mode === 'send' ? isSent(field) : this.mode !== 'take' || !flagged(field, 'readOnly'))
    );
  }

  /** A part that no step touches and no filter cuts need not be copied for the engine to write it. */
  private unlessShared(plan: Plan, shape: ValueShape, value: Code, result: Code, copy: () => void): void {
    const isFit = this.mode === 'send' && isUntouched(plan) ? this.sink.inPlaceTest?.(shape) : undefined;
    if (!isFit) return copy();
    this.program.choose([
      [js`${isFit}(${value})`, () => this.sink.leaf(result, value)],
      [js`true`, copy],
    ]);
  }

  private object(plan: Plan, shape: ValueShape, object: Code, at: Place, result: Code): void {
    this.sources.setObject(plan.source, object);
    if (this.mode === 'send') readSparseFields(this.program, plan, shape, object);
    const sink = this.sink.object(result);
    const fields = fieldsOf(shape);
    // In the order that an object keeps its keys, so that every writer gives the same text.
    for (const name of Object.keys(Object.fromEntries(fields))) {
      const [field, inner] = [fields.get(name)!, fieldPlan(plan, name)];
      const required =
        this.mode === 'take'
          ? isRequired(shape, name, 'update') && !inner.source.converted
          : this.mode !== 'see' &&
            isRequired(shape, name, 'response') &&
            !(this.mode === 'show' && flagged(field, COMPUTED));
      // A converter that gives a nested object its key says which entity is meant.
      const isGivenKey =
        this.mode === 'take' && plan.source.converted && at.length > 0 && keyOf(shape)?.[0] === name;
      if (!(this.carries(field) || isGivenKey) || (inner.source.kind === 'absent' && !required)) continue;
      if (this.mode === 'see' && this.linker.skips(inner, field)) continue;
      const value = this.sources.read(inner.source);
      const place = this.mode === 'show' ? inner.source.place : [...at, name];
      const omitsNull =
        this.linker.omitsNulls && this.mode !== 'take' && !this.linker.picker(true).takes(field, 'null');
      const present = omitsNull
        ? js`${value} !== undefined && ${value} !== null`
        : js`${value} !== undefined`;
      sink.field(name, required ? undefined : present, (target) => this.walk(inner, field, place, target));
    }
    sink.endFields();
    this.extras(plan, shape, object, at, sink);
    sink.end();
  }

  private extras(plan: Plan, shape: ValueShape, object: Code, at: Place, sink: ObjectSink): void {
    const { program } = this;
    const rest = restOf(shape);
    if (!rest && !shape.patterns) return;
    const skipped = new Set([
      ...fieldsOf(shape).keys(),
      ...(plan.fields?.keys() ?? []),
      ...(shape.reserved ?? []),
    ]);
    const item = itemPlan(plan, 'key');
    const key = program.name('key');

    program.block(
      js`for (const ${key} of ${program.use(ownKeys)}(${object}, ${this.site(plan, at)}))`,
      () => {
        if (skipped.size > 0)
          program.line(js`if (${program.use(skipped, 'declared')}.has(${key})) continue;`);
        program.keep(item.key, key);
        const value = program.keep(item.source, program.constant('extra', js`${object}[${key}]`));
        program.line(js`if (${value} === undefined) continue;`);
        const write = (extra: Shape | undefined) => (): void => {
          if (extra && this.carries(extra))
            sink.extra(key, (target) => this.walk(item.plan, extra, [...at, item.key], target));
        };
        const patterns = [...(shape.patterns ?? [])].map(
          ([pattern, extra]) =>
            [js`${program.use(regExpOf(pattern), 'pattern')}.test(${key})`, write(extra)] as const,
        );
        program.choose([...patterns, [js`true`, write(rest)]]);
      },
    );
  }

  private list(plan: Plan, shape: ValueShape, list: Code, at: Place, result: Code): void {
    const { program } = this;
    const sink = this.sink.list(result);
    // Only a list that stands alone gets here with marked elements: as a field, it has their mark.
    if (this.mode === 'send' && !isSent(shape)) return sink.end();
    const item = plan.item ?? itemPlan(plan, 'index');
    const index = program.name('index');
    program.block(js`for (let ${index} = 0; ${index} < ${list}.length; ${index}++)`, () => {
      program.keep(item.key, index);
      program.keep(item.source, program.constant('item', js`${list}[${index}]`));
      const element =
        (inner: Shape): Fill =>
        (target) =>
          this.walk(item.plan, inner, [...at, item.key], target);
      const shapes = [
        ...(shape.tuple ?? []),
        shape.items ?? (shape.fields && !shape.types ? NO_OBJECTS : ANYTHING),
      ];
      program.choose(
        shapes.map((inner, position) => [js`${index} === ${position}`, () => sink.item(element(inner))]),
      );
    });
    sink.end();
  }
}
