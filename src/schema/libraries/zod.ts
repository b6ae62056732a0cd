import { Mistake } from '../../errors.js';
import { attempt, isRecord, type Fields } from '../../values.js';
import { ENCODE, OWN_FORMAT, OWN_RULES, TIDIED, UNDESCRIBED, type Encode, type Side } from '../shape.js';
import { isOptional, runStandard, type StandardSchema } from '../standard.js';
import { withOtherSide } from './both-sides.js';
import {
  hasFields,
  MARKS,
  MODEL_MARK,
  NATIVES,
  needsFlags,
  NO_VALUE,
  standardDescription,
  type Library,
  type Surroundings,
  type WholeRule,
} from './library.js';
import { innerOf, membersOf, type ZodNode } from './zod-node.js';
import { trusting } from './zod-trusting.js';

export const zod: Library = {
  describe(schema, side, surroundings) {
    const description = new Description(surroundings);
    let json = description.of(schema, side);
    const other =
      description.hasRestatingPipe &&
      attempt(() => description.of(schema, side === 'request' ? 'response' : 'request'));
    if (other) json = withOtherSide(json, other, side);
    if (description.hasChecks && !keepsMetadata(schema as unknown as ZodNode)) {
      surroundings.warn?.(
        'This version of Zod forgets .meta() when a check such as .min() follows it, so a readOnly or writeOnly mark may be lost. Use Zod 4.3 or later.',
      );
    }
    return description.withEncoders(json);
  },
  partOf(schema, key) {
    const node = schema as unknown as ZodNode;
    const { type, shape, element, valueType, in: input } = node._zod.def;
    const inner = type === 'pipe' && input!._zod.def.type !== 'transform' ? input : innerOf(node).at(-1);
    if (inner) return this.partOf(inner as unknown as StandardSchema, key);
    return typeof key === 'number'
      ? element
      : shape
        ? Object.hasOwn(shape, key)
          ? shape[key]
          : undefined
        : valueType;
  },
  unwrapped(schema) {
    const { innerType } = (schema as ZodNode)._zod.def;
    return innerType ? this.unwrapped!(innerType) : schema;
  },
  wholeRulesOf: (schema) => wholeRulesOf(schema as unknown as ZodNode),
  rewritesInput: (schema) => rewritesInput(schema as unknown as ZodNode),
  trusting,
};

function rewritesInput(node: ZodNode): boolean {
  const { type } = node._zod.def;
  return type === 'transform' || type === 'catch' || innerOf(node).slice(0, 1).some(rewritesInput);
}

function wholeRulesOf(node: ZodNode): WholeRule[] {
  const { def, constr } = node._zod;
  const ruleOf = (schema: ZodNode, transforms: boolean): WholeRule => ({
    schema: schema as unknown as StandardSchema,
    transforms,
  });
  const checks = (def.checks ?? []).map((check) => {
    const copy = new constr({ ...def, checks: [check] });
    copy._zod.parse = (payload) => payload;
    return ruleOf(copy, check._zod.def.check === 'overwrite');
  });
  const isTransformed = def.type === 'pipe' && def.in!._zod.def.type !== 'transform';
  const inner = isTransformed ? def.in : innerOf(node).at(-1);
  return [
    ...(inner ? wholeRulesOf(inner) : []),
    ...(isTransformed ? [ruleOf(def.out!, true)] : []),
    ...checks,
  ];
}

function keepsMetadata(node: ZodNode): boolean {
  return !node.check || !!node.check()._zod.parent;
}

/** The descriptions made for one schema, and what they met. */
class Description {
  hasChecks = false;
  /** Some pipe ends in a schema of its own, so that each side knows only half of it. */
  hasRestatingPipe = false;
  /** Zod passes its result through JSON, so a function waits here. */
  private readonly encoders: Encode[] = [];
  /** The pipes whose other end is being described, which may contain them again. */
  private readonly open = new Map<ZodNode, string>();
  private count = 0;

  constructor(private readonly surroundings: Surroundings) {}

  of(schema: StandardSchema, side: Side): Fields {
    const override = ({ zodSchema, jsonSchema }: { zodSchema: ZodNode; jsonSchema: Fields }): void =>
      this.amend(zodSchema, jsonSchema, side);
    return standardDescription(schema, side, { unrepresentable: 'any', override });
  }

  withEncoders(json: Fields): Fields {
    const parts = new Set<unknown>(this.encoders.length > 0 ? [json] : []);
    for (const part of parts) {
      if (isRecord(part) && typeof part[ENCODE] === 'number') part[ENCODE] = this.encoders[part[ENCODE]];
      for (const inner of Object.values(Object(part) as Fields))
        if (typeof inner === 'object') parts.add(inner);
    }
    return json;
  }

  private amend(node: ZodNode, json: Fields, side: Side): void {
    this.amendKind(node, json, side);
    this.amendChecks(node, json, side);
    // Zod's `.readonly()` freezes the value; it does not stop a client from sending it.
    for (const mark of MARKS) {
      if (isMarked(node, mark)) json[mark] = true;
      else if (json[mark] === true) delete json[mark];
    }
    // A default is a stored value, and so none that a codec's schema describes.
    if (ENCODE in json) delete json.default;
    const name = this.modelOf(node);
    if (name !== undefined) json[MODEL_MARK] = name;
  }

  private amendKind(node: ZodNode, json: Fields, side: Side): void {
    const { def } = node._zod;
    switch (def.type) {
      case 'map':
      case 'set':
        throw new Mistake(`z.${def.type}() has no JSON form. Use z.record() or z.array().`);
      case 'undefined':
      case 'void':
      case 'nan':
      case 'symbol':
      case 'function':
        return void Object.assign(json, NO_VALUE);
      case 'literal':
        return describeLiteral(def.values!, json);
      case 'custom':
        // `z.custom<T>()` with no test takes anything, as `z.any()` does.
        if (!attempt(() => def.fn!(Symbol()))) json[UNDESCRIBED] = true;
        return;
      case 'object':
        if (json.properties) describeRequired(def.shape!, json, side);
        return;
      case 'pipe':
        return this.describePipe(node, json, side);
      default:
        Object.assign(json, NATIVES.get(def.type));
    }
  }

  private amendChecks({ _zod: { def } }: ZodNode, json: Fields, side: Side): void {
    const { checks = [] } = def;
    this.hasChecks ||= checks.length > 0;
    // Zod is the judge of its own formats. Ajv would refuse an umlaut in a URL, or a fraction in a duration.
    if (
      def.type === 'string' &&
      json.format &&
      [def, ...checks.map(({ _zod }) => _zod.def)].some(({ check }) => check === 'string_format')
    )
      json[OWN_FORMAT] = true;
    if (def.type === 'string' && checks.some(({ _zod }) => _zod.def.check === 'overwrite'))
      json[TIDIED] = true;
    const hasFlags = [def, ...checks.map(({ _zod }) => _zod.def)].some(({ pattern }) => needsFlags(pattern));
    const rules = checks.flatMap(({ _zod: { def: check } }) =>
      check.check === 'custom' ? 'refine' : hasFlags && check.pattern ? String(check.pattern) : [],
    );
    if (side === 'request' && rules.length > 0) json[OWN_RULES] = rules;
    if (!hasFlags) return;
    delete json.pattern;
    delete json.allOf;
  }

  private describePipe(node: ZodNode, json: Fields, side: Side): void {
    const { in: input, out, reverseTransform: encode } = node._zod.def;
    if (startsAsText(node) && hasMarkedFields(attempt(() => this.otherEndOf(node, 'request'))))
      this.surroundings.warn?.(
        'An object is parsed out of text, where its readOnly and writeOnly marks have no effect. Send it as an object, or give the text a schema without those fields.',
      );
    if (encode) {
      const own = node.meta?.();
      if (side === 'response') for (const keyword of Object.keys(json)) delete json[keyword];
      Object.assign(json, side === 'response' && this.otherEndOf(node, side), own, { id: undefined });
      json[ENCODE] = this.encoders.push((value) => encode(value, { value, issues: [] })) - 1;
      return;
    }
    const isTransform = out!._zod.def.type === 'transform';
    this.hasRestatingPipe ||= !isTransform && input!._zod.def.type !== 'transform';
    const isMute =
      side === 'request' ? takesAnything(input!) && !isTransform : isTransform || takesAnything(out!);
    if (!isMute) return;
    // This end says nothing, as a transform does not. The pipe is taken to keep the shape of an object at the other.
    const described = this.otherEndOf(node, side);
    if (hasFields(described)) Object.assign(json, { ...described, ...json });
    else if (isTransform && !takesAnything(input!)) json[UNDESCRIBED] = true;
  }

  /** The end of a pipe that Zod leaves out on this side, as a document whose `$id` keeps its references apart. */
  private otherEndOf(pipe: ZodNode, side: Side): Fields {
    const known = this.open.get(pipe);
    if (known) return { allOf: [{ $ref: known }] };
    const $id = `pipe-${++this.count}`;
    this.open.set(pipe, $id);
    try {
      const json = this.of(
        pipe._zod.def[side === 'request' ? 'out' : 'in'] as unknown as StandardSchema,
        side,
      );
      return { ...json, $schema: undefined, ...(JSON.stringify(json).includes('"$ref":') && { $id }) };
    } finally {
      this.open.delete(pipe);
    }
  }

  /** `.describe()`, `.meta()` and `.refine()` make copies that point to their parent. */
  private modelOf(node: ZodNode | undefined): string | undefined {
    return node && (this.surroundings.nameOf(node) ?? this.modelOf(node._zod.parent));
  }
}

function startsAsText({ _zod: { def } }: ZodNode): boolean {
  return def.type === 'pipe' ? startsAsText(def.in!) : def.type === 'string';
}

function hasMarkedFields(json: Fields | undefined): boolean {
  return !!json && hasFields(json) && /"(read|write)Only":true/.test(JSON.stringify(json));
}

function takesAnything(node: ZodNode): boolean {
  return ['any', 'unknown'].includes((zod.unwrapped!(node) as ZodNode)._zod.def.type);
}

/**
 * A mark holds wherever it stands in a chain of wrappers, unless a later `.meta()` takes it off. A pipe hides
 * the branches and elements of its other end, so it takes their marks too.
 */
function isMarked(start: ZodNode, mark: string, withMembers = false): boolean {
  const chain = new Set([start]);
  for (const node of chain) {
    const own = node.meta?.()?.[mark];
    if (own === true) return true;
    if (own === false) continue;
    for (const inner of [node._zod.parent ?? [], innerOf(node), withMembers ? membersOf(node) : []].flat())
      chain.add(inner);
    withMembers ||= node._zod.def.type === 'pipe';
  }
  return false;
}

function describeRequired(fields: Readonly<Record<string, ZodNode>>, json: Fields, side: Side): void {
  const listed = new Set(json.required as string[] | undefined);
  const required = Object.keys(fields).filter((name) => {
    const field = fields[name]!;
    // Only a required field gets a stand-in, and Zod may want one whatever its JSON Schema says.
    if (side === 'request' && isMarked(field, 'readOnly', true))
      return listed.has(name) || refusesAbsent(field);
    return listed.has(name) && !mayBeAbsent(field, side);
  });
  if (json.required ?? required.length > 0) json.required = required;
}

function refusesAbsent(field: ZodNode): boolean {
  const isExact = field._zod.def.type === 'optional';
  return (
    !isExact && !!attempt(() => runStandard(field as unknown as StandardSchema, undefined).issues.length)
  );
}

function describeLiteral(values: readonly unknown[], json: Fields): void {
  const defined = values.filter((value) => value !== undefined);
  if (defined.length === 0) Object.assign(json, NO_VALUE);
  else if (defined.every((value) => typeof value === 'bigint'))
    Object.assign(json, NATIVES.get('bigint'), { enum: defined.map(Number) });
  else if (defined.length < values.length) json.enum = defined;
}

/** Zod calls a field required unless it says `.optional()` last, although `.or(z.undefined())` means the same. */
function mayBeAbsent(field: ZodNode, side: Side): boolean {
  const { type, options = [], values = [], innerType, in: input } = field._zod.def;
  if (type === 'pipe')
    return (
      side === 'response' &&
      (input!._zod.optin === 'optional' || mayBeAbsent(input!, side)) &&
      isOptional(field)
    );
  if (type === 'nullable' || type === 'readonly') return mayBeAbsent(innerType!, side);
  return (
    ['undefined', 'void', 'optional'].includes(type) ||
    (type === 'literal' && values.includes(undefined)) ||
    options.some((option) => mayBeAbsent(option, side))
  );
}
