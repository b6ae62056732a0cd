/** A piece of generated source. Only this file makes one, so a schema's text can never become code. */
class Code {
  constructor(readonly text: string) {}
}

export type { Code };

/** Source from a template, in which every string and number is written as a literal. */
export function js(parts: TemplateStringsArray, ...values: readonly (Code | string | number)[]): Code {
  const texts = values.map((value) => (value instanceof Code ? value.text : JSON.stringify(value)));
  return new Code(parts.reduce((text, part, index) => text + texts[index - 1]! + part));
}

export function join(pieces: readonly Code[], separator: ', ' | ' || ' | ' && '): Code {
  return new Code(pieces.map((piece) => piece.text).join(separator));
}

export function member(object: Code, name: string): Code {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? new Code(`${object.text}.${name}`) : js`${object}[${name}]`;
}

/** One function being generated. */
export class Program {
  private readonly lines: string[] = [];
  private readonly helpers: string[] = [];
  private readonly counts = new Map<string, number>();
  private readonly bound = new Map<unknown, Code>();
  private readonly scopes = [new Map<object, Code>()];

  get length(): number {
    return this.lines.length;
  }

  /** A fresh variable that looks like `hint`. */
  name(hint: string): Code {
    const stem = hint
      .replace(/\W+/g, '_')
      .replace(/^(?=\d)/, '_')
      .slice(0, 40);
    const count = this.counts.get(stem) ?? 0;
    this.counts.set(stem, count + 1);
    return new Code(`${stem}$${count || ''}`);
  }

  /** A live value, passed to the code by reference. */
  use(value: unknown, hint: string = typeof value === 'function' ? value.name : 'constant'): Code {
    if (!this.bound.has(value)) this.bound.set(value, this.name(hint));
    return this.bound.get(value)!;
  }

  line(code: Code): void {
    this.lines.push('  '.repeat(this.scopes.length) + code.text);
  }

  constant(hint: string, value: Code): Code {
    const name = this.name(hint);
    this.line(js`const ${name} = ${value};`);
    return name;
  }

  block(head: Code, body: () => void): void {
    this.line(js`${head} {`);
    this.scopes.push(new Map());
    body();
    this.scopes.pop();
    this.line(js`}`);
  }

  /** Runs `body` under a condition, or as it is if there is none. */
  when(condition: Code | undefined, body: () => void): void {
    if (condition) this.block(js`if (${condition})`, body);
    else body();
  }

  /** An if-else chain, whose last case takes whatever is left. */
  choose(cases: readonly (readonly [condition: Code, body: () => void])[]): void {
    if (cases.length === 1) return cases[0]![1]();
    cases.forEach(([condition, body], index) => {
      this.block(
        index === 0
          ? js`if (${condition})`
          : index < cases.length - 1
            ? js`else if (${condition})`
            : js`else`,
        body,
      );
    });
  }

  /** The variable that holds `key` here, if this block or one around it has one. */
  recall(key: object): Code | undefined {
    return this.scopes.findLast((scope) => scope.has(key))?.get(key);
  }

  keep(key: object, variable: Code): Code {
    this.scopes.at(-1)!.set(key, variable);
    return variable;
  }

  /** Adds a function beside the main one. `fill` writes its lines, and takes its names and live values from this program. */
  helper(hint: string, parameters: Code, fill: (body: Pick<Program, 'line' | 'block'>) => void): Code {
    const name = this.name(hint);
    const body = new Program();
    fill(body);
    this.helpers.push(`function ${name.text}(${parameters.text}) {`, ...body.lines, '}');
    return name;
  }

  finish(hint: string, parameters: Code): unknown {
    const constants = [...this.bound.values()].map((name, index) => `const ${name.text} = bound[${index}];`);
    const source = [
      `'use strict';`,
      ...constants,
      ...this.helpers,
      `return function ${this.name(hint).text}(${parameters.text}) {`,
      ...this.lines,
      '};',
    ].join('\n');
    // eslint-disable-next-line no-new-func, @typescript-eslint/no-implied-eval
    return (new Function('bound', source) as (bound: unknown[]) => unknown)([...this.bound.keys()]);
  }
}
