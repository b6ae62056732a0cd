import { converterFault } from '../compile/fault.js';
import type { Picker } from '../compile/picker.js';
import { argumentOf, checkResult, wireIfAble } from '../compile/runtime.js';
import { pathTo, type At, type Edited } from '../edits/change.js';
import { lacksUp, type Conversion, type Converter } from '../edits/conversion.js';
import { fieldIn, knownBranch } from '../edits/stored.js';
import { BackcastError } from '../errors.js';
import { flagged } from '../schema/marks.js';
import { COMPUTED, fieldOf, fieldsOf, type Shape, type UnionShape } from '../schema/shape.js';
import { alternativesOf, open } from '../schema/walk.js';
import { attempt, getField, recordOf, sameValue, setField, type Fields } from '../values.js';
import { encodedOf, namesIn, project } from './project.js';

/** Calls the users' own functions during an update, with the arguments that the compiled chain would give them. */
export class Calls {
  /** @param picker For values whose nested models are in their newest shape, as converters see them. */
  constructor(
    readonly picker: Picker,
    private readonly context: unknown,
  ) {}

  branchOf(union: UnionShape, stored: unknown): number {
    return knownBranch(stored, union) ?? this.picker.pick(union, stored);
  }

  /** The older form of a stored value; undefined if `down` cannot make one. */
  down(conversion: Conversion, stored: unknown): unknown {
    return attempt(() => this.downOrThrow(conversion, stored));
  }

  /** An update loads no `lookUp`, so what the client read is unknown if `down` needs one. */
  refuseUnloaded(conversion: Conversion, stored: unknown): void {
    try {
      this.downOrThrow(conversion, stored);
    } catch (cause) {
      const unloaded = alternativesOf(conversion.newer)
        .flatMap((object) => [...fieldsOf(object)])
        .find(([name, field]) => flagged(field, COMPUTED) && fieldIn(stored, name) === undefined);
      if (!unloaded) return;
      throw new BackcastError(
        'InvalidStep',
        `${conversion.where} cannot tell what the client changed, since its down failed without '${unloaded[0]}'. An update loads no lookUp: let down do without that field, or change it with a verb of its own.`,
        { cause },
      );
    }
  }

  /** @returns What `up` gives, and whether the older schema's library left the client's value as it was. */
  up(
    conversion: Conversion,
    written: unknown,
    edited: Edited,
    at: At,
  ): { incoming: unknown; isParsedAlike: boolean } {
    const { up, parse, older, isPartial = false, runsOnAbsent } = conversion;
    const isAbsent =
      written === undefined ||
      (isPartial && older.kind === 'value' && older.key === null && isEmpty(written));
    if (isAbsent && !runsOnAbsent) return { incoming: isPartial ? {} : undefined, isParsedAlike: true };
    if (!up) throw new BackcastError('InvalidStep', lacksUp(conversion)!);
    try {
      const given = this.argument(older, written);
      const parsed = parse ? parse(given, edited) : given;
      const isParsedAlike =
        parsed === given ||
        sameValue(this.wire(older, encodedOf(older, parsed, this.picker)), this.wire(older, given));
      return { incoming: this.call(up, parsed, isPartial), isParsedAlike };
    } catch (error) {
      throw faultOf(error, conversion, at);
    }
  }

  /** A value as it would be written, for comparing. */
  wire(shape: Shape, value: unknown): unknown {
    return project(shape, value, { picker: this.picker, leaf: wireIfAble });
  }

  private downOrThrow({ down, newer, older, isPartial = false }: Conversion, stored: unknown): unknown {
    if (!down || stored === undefined) return undefined;
    if (isPartial && isEmpty(stored)) return {};
    const result = this.call(down, this.argument(newer, stored), isPartial);
    // A `down` that spreads its input gives more than its version has.
    return project(older, result, { picker: this.picker, stopsAtModels: true, leaf: (leaf) => leaf });
  }

  private call(converter: Converter, argument: unknown, givesFields: boolean): unknown {
    const result = converter(argument, this.context);
    checkResult(result, givesFields);
    return result;
  }

  /** The declared fields, each as its type says. */
  private argument(given: Shape, value: unknown): unknown {
    const shape = open(given);
    if (shape.kind === 'union') {
      const branch = shape.branches[this.branchOf(shape, value)];
      return branch ? this.argument(branch, value) : value;
    }
    const record = shape.kind === 'value' && shape.fields && recordOf(value);
    if (!record) return argumentOf(value, shape);
    const fields: Fields = {};
    for (const name of namesIn(record, shape)) {
      const [field, inner] = [fieldOf(shape, name), getField(record, name)];
      if (field && inner !== undefined)
        setField(fields, name, field.kind === 'value' ? argumentOf(inner, field) : inner);
    }
    return fields;
  }
}

/** An error, blamed on a converter and placed in the client's body. */
export function faultOf(error: unknown, { where }: Conversion, at: At): unknown {
  const place = pathTo(at).map(String);
  return converterFault(error, { at: place, from: place, name: where });
}

const isEmpty = (value: unknown): boolean =>
  Object.values(value as Fields).every((inner) => inner === undefined);
