import { Mistake } from '../../errors.js';
import { attempt, isList, remember, type Fields } from '../../values.js';
import { JSON_TYPES, NATIVE, OWN_FORMAT, UNDESCRIBED, WHOLE_RULES, type Side } from '../shape.js';
import { runStandard, type StandardSchema } from '../standard.js';
import { withOtherSide } from './both-sides.js';
import {
  FOREIGN,
  MARKS,
  MODEL_MARK,
  NATIVES,
  needsFlags,
  NO_VALUE,
  standardDescription,
  withRule,
  type Library,
  type Surroundings,
} from './library.js';
import { HIDDEN_MARK, hidesMark, type Tree } from './stages.js';

/** A schema, or an action in a pipe. */
interface ValibotNode {
  readonly kind: string;
  readonly type: string;
  readonly pipe?: readonly ValibotNode[];
  readonly wrapped?: ValibotNode;
  readonly entries?: Readonly<Record<string, ValibotNode>>;
  readonly item?: ValibotNode;
  readonly items?: readonly ValibotNode[];
  readonly value?: ValibotNode;
  readonly rest?: ValibotNode;
  readonly options?: readonly ValibotNode[];
  readonly default?: unknown;
  readonly metadata?: Fields;
  readonly requirement?: unknown;
  readonly getter?: (input: undefined) => ValibotNode;
  readonly check?: (value: unknown) => unknown;
  readonly '~run': (dataset: { typed?: true; value: unknown }, config: object) => unknown;
}

const NO_JSON = new Set(['undefined', 'void', 'nan', 'symbol', 'function']);
/** The converter goes on describing the value as it was before these actions. */
const CONVERSIONS: ReadonlyMap<string, Fields> = new Map([
  ['to_number', { type: 'number' }],
  ['to_string', { type: 'string' }],
  ['to_boolean', { type: 'boolean' }],
  ['parse_boolean', { type: 'boolean' }],
  ['to_date', NATIVES.get('date')!],
  ['to_bigint', NATIVES.get('bigint')!],
]);
/** The converter has no case for these wrappers, so what they wrap is handed to it as a definition. */
const NARROWING = new Set(['non_nullable', 'non_nullish', 'non_optional']);

/** A pipe's schemas and actions, with those of the pipes in it. */
const stepsOf = (node: ValibotNode): ValibotNode[] => node.pipe?.flatMap(stepsOf) ?? [node];

const tree: Tree<ValibotNode> = {
  stagesOf(node) {
    const schemas = stepsOf(node).filter(({ kind }) => kind === 'schema');
    return schemas.length > 1 ? schemas : undefined;
  },
  childrenOf: ({ entries = {}, items = [], options = [], item, value, rest, wrapped }) =>
    [...Object.values(entries), ...items, ...options, item, value, rest, wrapped].filter(
      (child): child is ValibotNode => child?.kind === 'schema',
    ),
  // The marks of a pipe's own stages are put on by its holder. Those of their members are not.
  isMarked: (node) =>
    !node.wrapped &&
    !node.options &&
    tree.childrenOf(node).some((child) => MARKS.some((mark) => isMarked(child, mark))),
};

const identities = new WeakMap<StandardSchema, unknown>();

export const valibot: Library = {
  describe(schema, side, surroundings) {
    const wrapped = new Map<ValibotNode, string>();
    const describe = (own: Side): Fields => {
      const count = wrapped.size;
      const definitions =
        count > 0 ? Object.fromEntries([...wrapped].map(([node, name]) => [name, node])) : undefined;
      const json = standardDescription(schema, own, {
        ...optionsFor(surroundings, wrapped, own),
        definitions,
      });
      return wrapped.size > count ? describe(own) : json;
    };
    const own = describe(side);
    if (hidesMark(this.identityOf!(schema) as ValibotNode, tree)) surroundings.warn?.(HIDDEN_MARK);
    const other = attempt(() => describe(side === 'request' ? 'response' : 'request'));
    return other ? withOtherSide(own, other, side) : own;
  },
  identityOf(schema) {
    if ('kind' in schema) return schema;
    // Valibot's wrapper hides the schema, but its hook visits the outermost one last.
    return remember(identities, schema, () => {
      let outermost: unknown;
      const nameOf = (visited: unknown): undefined => void (outermost = visited);
      standardDescription(schema, 'request', optionsFor({ nameOf }, new Map(), 'request'));
      return outermost;
    });
  },
  firstIssues(schema, value) {
    const node = this.identityOf!(schema) as ValibotNode;
    const validate = (given: unknown): unknown => node['~run']({ value: given }, { abortEarly: true });
    return runStandard({ '~standard': { vendor: 'valibot', validate } } as StandardSchema, value).issues;
  },
  partOf(schema, key) {
    const { entries, item, value } = this.unwrapped!(this.identityOf!(schema)) as ValibotNode;
    return typeof key === 'number'
      ? item
      : entries
        ? Object.hasOwn(entries, key)
          ? entries[key]
          : undefined
        : value;
  },
  wholeRulesOf(schema) {
    const [node, ...later] =
      'kind' in schema ? stepsOf(schema as unknown as ValibotNode) : hiddenSteps(schema);
    const own = later
      .filter(({ kind }) => kind !== 'metadata')
      .map((step) => {
        const validate = (value: unknown): unknown => step['~run']({ typed: true, value }, {});
        const rule = { '~standard': { vendor: 'valibot', validate } } as StandardSchema;
        return { schema: rule, transforms: step.kind !== 'validation' };
      });
    return [...(node?.wrapped ? this.wholeRulesOf!(node.wrapped as unknown as StandardSchema) : []), ...own];
  },
  unwrapped(schema) {
    const { wrapped } = schema as ValibotNode;
    return wrapped ? this.unwrapped!(wrapped) : schema;
  },
};

const stepsBehind = new WeakMap<StandardSchema, ValibotNode[]>();

/** The outermost pipe behind Valibot's wrapper: its steps are those that describe the same object as the last does. */
function hiddenSteps(schema: StandardSchema): ValibotNode[] {
  return remember(stepsBehind, schema, () => {
    const visits: { node: ValibotNode; json: Fields }[] = [];
    const visit = (met: {
      valibotSchema?: ValibotNode;
      valibotAction?: ValibotNode;
      jsonSchema: Fields;
    }): void => void visits.push({ node: (met.valibotSchema ?? met.valibotAction)!, json: met.jsonSchema });
    standardDescription(schema, 'request', {
      typeMode: 'ignore',
      errorMode: 'ignore',
      overrideSchema: visit,
      overrideAction: visit,
    });
    const steps = visits.filter(({ json }) => json === visits.at(-1)!.json).map(({ node }) => node);
    // A wrapper is visited after the steps of what it wraps.
    return steps.slice(
      Math.max(
        0,
        steps.findLastIndex(({ wrapped }) => wrapped),
      ),
    );
  });
}

function optionsFor({ nameOf }: Surroundings, wrapped: Map<ValibotNode, string>, side: Side): Fields {
  return {
    errorMode: 'ignore',
    overrideAction: ({ valibotAction, jsonSchema }: { valibotAction: ValibotNode; jsonSchema: Fields }) =>
      describeAction(valibotAction, jsonSchema),
    overrideSchema({
      valibotSchema: node,
      jsonSchema,
      errors,
    }: {
      valibotSchema: ValibotNode;
      jsonSchema: Fields;
      errors?: string[];
    }): Fields {
      if (!('type' in node)) throw new Mistake(FOREIGN);
      const name = nameOf(node);
      return {
        ...withMembersMarked(node, jsonSchema, side),
        ...describeKind(node, wrapped, !!errors && !jsonSchema.type),
        ...(name !== undefined && { [MODEL_MARK]: name }),
      };
    },
  };
}

function describeKind(
  node: ValibotNode,
  wrapped: Map<ValibotNode, string>,
  isUnknown: boolean,
): Fields | undefined {
  const { type } = node;
  if (NO_JSON.has(type)) return NO_VALUE;
  if (NARROWING.has(type)) {
    if (!wrapped.has(node.wrapped!)) wrapped.set(node.wrapped!, `wrapped-${wrapped.size + 1}`);
    const notNull = type === 'non_optional' ? [] : [{ type: JSON_TYPES.filter((each) => each !== 'null') }];
    return { allOf: [{ $ref: `#/$defs/${wrapped.get(node.wrapped!)}` }, ...notNull] };
  }
  const takesAnything = type === 'custom' && attempt(() => node.check!(Symbol()));
  return NATIVES.get(type) ?? (isUnknown && !takesAnything ? { [UNDESCRIBED]: true } : undefined);
}

function describeAction({ kind, type, requirement }: ValibotNode, json: Fields): Fields | undefined {
  if (CONVERSIONS.has(type)) return { description: json.description, ...CONVERSIONS.get(type) };
  const whole = kind !== 'metadata' && json.properties ? { ...json, [WHOLE_RULES]: true } : json;
  if (type === 'regex' && needsFlags(requirement))
    return withRule({ ...json, pattern: undefined }, String(requirement));
  if (/check$/.test(type)) return withRule(whole, 'refine');
  // These have neither seconds nor a zone, so no value could fit both them and the format.
  if (type === 'iso_date_time' || type === 'iso_time')
    return { ...json, format: undefined, pattern: (requirement as RegExp).source };
  // Valibot is the judge of its own formats.
  if (kind === 'validation' && json.type === 'string' && json.format && !(NATIVE in json))
    return { ...json, [OWN_FORMAT]: true };
  return whole;
}

/** The converter reads only one end of a pipe, so marks are put on from the schema that holds the pipe. */
function withMembersMarked(node: ValibotNode, json: Fields, side: Side): Fields {
  const marked = (member: ValibotNode | undefined, described: unknown): unknown =>
    member && typeof described === 'object'
      ? {
          ...described,
          ...Object.fromEntries(MARKS.filter((mark) => isMarked(member, mark)).map((mark) => [mark, true])),
        }
      : described;
  const result = { ...json };
  if (node.item) result.items = marked(node.item, json.items);
  if (node.items && isList(json.items))
    result.items = json.items.map((item, index) => marked(node.items![index], item));
  if (json.additionalItems) result.additionalItems = marked(node.rest, json.additionalItems);
  if (json.additionalProperties)
    result.additionalProperties = marked(node.value ?? node.rest, json.additionalProperties);
  if (node.entries) {
    const entries = Object.entries(node.entries);
    result.properties = Object.fromEntries(
      entries.map(([name, entry]) => [name, marked(entry, (json.properties as Fields)[name])]),
    );
    result.required = (json.required as string[]).filter(
      (name) => side === 'request' || !mayBeUndefined(node.entries![name]!),
    );
  }
  return result;
}

function isMarked(start: ValibotNode, mark: string): boolean {
  const chain = new Set([start]);
  // A getter may make a new schema at each call, which would never end.
  const getters = new Set<unknown>();
  for (const { metadata, pipe = [], wrapped, getter, options, type } of chain) {
    if (metadata?.[mark] === true) return true;
    const lazy = getter && !getters.has(getter) && getters.add(getter) ? [getter(undefined)] : [];
    for (const inner of [
      ...pipe,
      ...(wrapped ? [wrapped] : []),
      ...lazy,
      ...(type === 'union' || type === 'intersect' ? options! : []),
    ])
      chain.add(inner);
  }
  return false;
}

function mayBeUndefined({ type, options, wrapped, default: fallback }: ValibotNode): boolean {
  if (type === 'union') return options!.some(mayBeUndefined);
  if (type === 'nullable') return mayBeUndefined(wrapped!);
  return (
    ['undefined', 'void', 'undefinedable', 'optional', 'nullish'].includes(type) && fallback === undefined
  );
}
