import { setField } from '../values.js';
import { join, js, member, type Code, type Program } from './code.js';
import type { ValueShape } from '../schema/shape.js';
import { inPlaceTest } from './in-place.js';
import { checked, plain } from './runtime.js';
import type { Fill, ListSink, ObjectSink, Sink } from './sink.js';

/** Builds a plain value. */
export class ValueSink implements Sink {
  /** @param keepsUndefined For JSON writers, which skip `undefined`: every object is then one literal of one shape. */
  constructor(
    private readonly program: Program,
    private readonly keepsUndefined = false,
  ) {}

  /** What only a JSON writer reads may share parts with the given value. */
  get freeForm(): (value: unknown) => unknown {
    return this.keepsUndefined ? checked : plain;
  }

  readonly inPlaceTest = (shape: ValueShape): Code | undefined =>
    this.keepsUndefined ? inPlaceTest(this.program, shape) : undefined;

  leaf(result: Code, value: Code): void {
    this.program.line(js`${result} = ${value};`);
  }

  delegate(result: Code, run: Code, value: Code): void {
    this.leaf(result, js`${run}(${value}, context)`);
  }

  object(result: Code): ObjectSink {
    const { program } = this;
    const fields: { name: string; variable: Code; optional: boolean }[] = [];
    const assign = (key: Code, value: Code): Code =>
      js`${program.use(setField)}(${result}, ${key}, ${value});`;
    return {
      field: (name, present, fill) =>
        fields.push({
          name,
          variable: this.variable(name, fill, present),
          optional: !!present && !this.keepsUndefined,
        }),
      endFields() {
        const firstOptional = fields.findIndex(({ optional }) => optional);
        const later = firstOptional < 0 ? [] : fields.splice(firstOptional);
        // Only a computed `__proto__` key makes a field; a plain one sets the prototype.
        const entries = fields.map(({ name, variable }) =>
          name === '__proto__' ? js`[${name}]: ${variable}` : js`${name}: ${variable}`,
        );
        program.line(js`${result} = { ${join(entries, ', ')} };`);
        for (const { name, variable, optional } of later) {
          const statement =
            name === '__proto__' ? assign(js`${name}`, variable) : js`${member(result, name)} = ${variable};`;
          program.line(optional ? js`if (${variable} !== undefined) ${statement}` : statement);
        }
      },
      extra: (key, fill) => program.line(assign(key, this.variable('extra', fill))),
      end() {},
    };
  }

  list(result: Code): ListSink {
    this.leaf(result, js`[]`);
    return {
      item: (fill) => this.program.line(js`${result}.push(${this.variable('item', fill)});`),
      end() {},
    };
  }

  /** A new variable, holding what `fill` builds. */
  variable(hint: string, fill: Fill, present?: Code): Code {
    const variable = this.program.name(hint);
    this.program.line(js`let ${variable};`);
    this.program.when(present, () => fill(variable));
    return variable;
  }
}
