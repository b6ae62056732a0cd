import { BackcastError } from '../../errors.js';
import type { Settings } from '../../http/settings.js';
import {
  fieldsOf,
  itemOf,
  type Definition,
  type Shape,
  type Side,
  type ValueShape,
} from '../../schema/shape.js';
import { flagged, isRequired, isTaken } from '../../schema/marks.js';
import { getField, isList, isRecord, remember, setField } from '../../values.js';
import type { ListedVersion } from '../../versions/version-list.js';

const TEXTS: ReadonlyMap<unknown, string> = new Map([
  [undefined, 'string'],
  ['password', 'string'],
  ['date-time', '2025-01-31T12:00:00Z'],
  ['date', '2025-01-31'],
  ['time', '12:00:00Z'],
  ['email', 'user@example.com'],
  ['uri', 'https://example.com/'],
  ['url', 'https://example.com/'],
  ['uuid', '00000000-0000-4000-8000-000000000000'],
]);
/** Constraints that a made-up value cannot be trusted to meet. */
const HARD = ['pattern', 'multipleOf', 'minProperties', 'maxProperties', 'dependencies'];
/** Optional fields are shown this deep, and no sample has more parts than this. */
const [OPTIONAL_DEPTH, MAX_PARTS] = [2, 2000];

interface Walk {
  readonly side: Side;
  partsLeft: number;
}

function examplesIn({ keywords: { examples, example } }: Shape): readonly unknown[] {
  return isList(examples) ? examples : example === undefined ? [] : [example];
}

/** Values to show in one version: the models' own examples, converted, and made up where there are none. */
export class DocumentExamples {
  private readonly converted = new Map<string, unknown[]>();

  constructor(
    private readonly settings: Settings,
    private readonly version: ListedVersion,
  ) {}

  examplesOf(model: Definition, side: Side): unknown[] {
    return this.convert(model.name)
      .map((example) => this.of(model, side, example))
      .filter((example) => example !== undefined);
  }

  /** Undefined if no valid value can be made up. */
  of(definition: Definition, side: Side, example?: unknown): unknown {
    return this.make({ kind: 'ref', target: definition, keywords: {} }, example, 0, {
      side,
      partsLeft: MAX_PARTS,
    });
  }

  private convert(name: string): unknown[] {
    const { codecs, formats } = this.settings;
    const catalog = codecs.catalog('response');
    return remember(this.converted, name, () =>
      examplesIn(catalog.named(name)!.shape).flatMap((example) => {
        try {
          return [codecs.encoder({ $ref: name }, this.version, formats[0]!).convert(example, undefined)];
        } catch (error) {
          // The converter may need a request's context, so the example is left out.
          if (error instanceof BackcastError) return [];
          throw error;
        }
      }),
    );
  }

  private make(shape: Shape, given: unknown, depth: number, walk: Walk): unknown {
    if (given === null) return null;
    if (given === undefined && (walk.partsLeft-- < 0 || depth > this.settings.limits.depth / 4)) return;
    if (shape.kind === 'ref') {
      const { target } = shape;
      const example = given ?? (target.kind === 'model' ? this.convert(target.name)[0] : undefined);
      const stage = this.settings.codecs.catalog(walk.side).stage(target, this.version);
      return this.make(stage.shape, example, depth, walk);
    }
    if (shape.kind === 'union') {
      let made = given;
      for (const branch of shape.branches) made ??= this.make(branch, undefined, depth, walk) ?? made;
      return made;
    }
    if (isRecord(given)) return this.object(shape, given, depth, walk);
    if (isList(given))
      return given.map((item, index) => this.make(itemOf(shape, index), item, depth + 1, walk));
    const known = [given, ...examplesIn(shape), shape.keywords.default].find(
      (value) => value !== undefined && typeof value !== 'object',
    );
    return known ?? shape.values?.[0] ?? this.invent(shape, depth, walk);
  }

  private invent(shape: ValueShape, depth: number, walk: Walk): unknown {
    if (shape.checks || HARD.some((keyword) => keyword in shape.keywords)) return undefined;
    const bounds = shape.keywords as Record<string, number | undefined>;
    const types = shape.types ?? [shape.fields ? 'object' : 'string'];
    switch (types.find((type) => type !== 'null') ?? types[0]) {
      case 'null':
        return null;
      case 'boolean':
        return true;
      case 'integer':
      case 'number': {
        const { minimum = -Infinity, exclusiveMinimum = -Infinity } = bounds;
        const { maximum = Infinity, exclusiveMaximum = Infinity } = bounds;
        const least = Math.max(Math.ceil(minimum), Math.floor(exclusiveMinimum) + 1);
        const most = Math.min(Math.floor(maximum), Math.ceil(exclusiveMaximum) - 1);
        return least <= most ? Math.min(Math.max(1, least), most) : undefined;
      }
      case 'string': {
        const { minLength = 0, maxLength } = bounds;
        const text = TEXTS.get(shape.keywords.format);
        const fitted = text?.padEnd(Math.min(minLength, MAX_PARTS), 'x').slice(0, maxLength);
        return text === 'string' || fitted === text ? fitted : undefined;
      }
      case 'array': {
        const { minItems = 0, maxItems = Infinity } = bounds;
        const wanted = Math.max(minItems, shape.tuple?.length ?? Number(depth <= OPTIONAL_DEPTH));
        const items = Array.from({ length: Math.min(wanted, maxItems, MAX_PARTS) }, (_, index) =>
          this.make(itemOf(shape, index), undefined, depth + 1, walk),
        );
        if (!items.includes(undefined) && (items.length < 2 || !bounds.uniqueItems)) return items;
        return minItems === 0 ? [] : undefined;
      }
      case 'object':
        return this.object(shape, undefined, depth, walk);
      default:
        return undefined;
    }
  }

  private object(shape: ValueShape, given: object | undefined, depth: number, walk: Walk): unknown {
    const made = { ...given };
    for (const [name, field] of fieldsOf(shape)) {
      const own = getField(given, name);
      const isNeeded = isRequired(shape, name, walk.side);
      const travels = walk.side === 'request' ? isTaken(field) : !flagged(field, 'writeOnly');
      const isShown = isNeeded || own !== undefined || (!given && depth < OPTIONAL_DEPTH);
      const value = travels && isShown ? this.make(field, own, depth + 1, walk) : undefined;
      if (value === undefined && isNeeded) return undefined;
      setField(made, name, value);
    }
    return made;
  }
}
