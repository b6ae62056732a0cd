import type { Shape } from '../schema/shape.js';
import { getField, type Path } from '../values.js';
import { join, js, member, type Code, type Program } from './code.js';
import { converterFault, type Site } from './fault.js';
import type { ConverterCall, Dynamic, Place, Plan, Source } from '../edits/plan.js';
import { loaded } from './loads.js';
import { checkResult, fieldsIn } from './runtime.js';
import { TYPE_TESTS } from './type-tests.js';

/** Emits the code that reads each source: once in a block, and only if something needs it. */
export class Sources {
  /**
   * @param purpose Unless it is `strict`, a converter that fails gives nothing.
   * @param buildInput Emits the code that builds a converter's argument.
   */
  constructor(
    private readonly program: Program,
    private readonly purpose: 'strict' | 'update' | 'keys',
    private readonly buildInput: (plan: Plan, shape: Shape) => Code,
  ) {}

  read(source: Source): Code {
    return this.program.recall(source) ?? this.program.keep(source, this.evaluate(source));
  }

  /** The variable that holds a source as an object, if it is already known to be one. */
  knownObject(source: Source): Code | undefined {
    return this.program.recall(source.fields);
  }

  setObject(source: Source, object: Code): void {
    this.program.keep(source.fields, object);
  }

  /** The arguments that tell the runtime where a fault is. */
  site(at: Place, from: Place, name?: string): Code {
    const dynamic = [...new Set([...at, ...from].filter((key) => typeof key !== 'string'))];
    const numbered = (place: Place): Path =>
      place.map((key) => (typeof key === 'string' ? key : dynamic.indexOf(key)));
    const site: Site = { at: numbered(at), from: numbered(from), name };
    return join(
      [this.program.use(site, 'site'), ...dynamic.map((key: Dynamic) => this.program.recall(key)!)],
      ', ',
    );
  }

  private evaluate(source: Source): Code {
    const { program } = this;
    switch (source.kind) {
      // An element's variable is recorded by its loop, so this is the function's own argument.
      case 'given':
        return js`value`;
      case 'absent':
        return js`undefined`;
      case 'field': {
        const { of, name } = source;
        // Not recorded as the source's object: that would spare it the check of its type.
        const object = this.knownObject(of) ?? this.fieldsOf(this.read(of));
        return program.constant(
          name,
          name in Object.prototype ? js`${program.use(getField)}(${object}, ${name})` : member(object, name),
        );
      }
      case 'derived':
        return program.constant(
          'derived',
          js`${program.use(source.derive)}(${join(
            source.inputs.map((input) => this.read(input)),
            ', ',
          )})`,
        );
      case 'call':
        return this.call(source);
    }
  }

  /** The usual case is tested inline, where the engine knows the value's class; a shared helper meets them all. */
  private fieldsOf(value: Code): Code {
    return js`(${TYPE_TESTS.object(value)} ? ${value} : ${this.program.use(fieldsIn)}(${value}))`;
  }

  private call(source: Source & ConverterCall): Code {
    const { program, purpose } = this;
    // An update never loads: a looked-up field is no part of what a client writes.
    if (source.lookUp && purpose === 'update') return js`undefined`;
    const present = join(
      source.needs.map((need) =>
        source.needsObject ? js`${this.read(need)} != null` : js`${this.read(need)} !== undefined`,
      ),
      ' || ',
    );
    const result = program.name('converted');
    program.line(js`let ${result};`);
    program.when(present, () => {
      const build = (): Code => this.buildInput(source.input, source.inputShape);
      if (purpose === 'strict') {
        const input = build();
        program.block(js`try`, () => this.convert(source, input, result));
        const site = this.site(source.place, source.place, source.where);
        program.block(js`catch (error)`, () =>
          program.line(js`throw ${program.use(converterFault)}(error, ${site});`),
        );
      } else {
        program.block(js`try`, () => this.convert(source, build(), result));
        program.block(js`catch`, () => program.line(js`${result} = undefined;`));
      }
    });
    return result;
  }

  private convert({ converter, givesFields, lookUp }: ConverterCall, input: Code, result: Code): void {
    const { program } = this;
    program.line(js`${result} = ${program.use(converter)}(${input}, context);`);
    const check = program.use(checkResult);
    program.line(
      givesFields
        ? js`if (!(${TYPE_TESTS.object(result)}) || ${result}.then) ${check}(${result}, true);`
        : js`if (${result}?.then) ${check}(${result}, false);`,
    );
    if (lookUp)
      program.line(js`${result} = ${program.use(loaded)}(${program.use(lookUp, 'lookUp')}, ${result});`);
  }
}
