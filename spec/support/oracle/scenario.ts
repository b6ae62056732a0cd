import { createApi, model, type ApiOptions } from 'backcast';
import fc from 'fast-check';
import { Dice } from './dice.js';
import { Interpreter, type Chain } from './interpreter.js';
import { show } from './plain.js';
import { ShapeMaker, type Outline, type Purpose } from './random-shapes.js';
import { StepMaker } from './random-steps.js';
import { ValueMaker, type Style } from './random-values.js';
import { schemaOf, type Shape } from './shapes.js';

const VERSIONS = [4, 3, 2, 1];

/** Random models with their steps, and one version to convert them to. */
export class Scenario {
  readonly oracle: Interpreter;
  readonly shape: Shape;
  readonly schema: object;
  readonly version: number;
  readonly label: string;
  private readonly notes = new Map<string, unknown>();

  constructor(
    readonly dice: Dice,
    purpose: Purpose,
  ) {
    const outlines = dice.times(1, 3, (index): Outline => {
      const form = dice.pick(['keyed', 'keyless', 'free']);
      return { name: `M${index}`, form, isRefinable: form !== 'free' && dice.oneIn(2) };
    });
    const chains = outlines.map((outline): Chain => {
      const newest = new ShapeMaker(dice, purpose, outlines, outline).model(dice.int(0, 2));
      const maker = new StepMaker(dice, purpose, outline, newest);
      const steps = VERSIONS.filter(() => !dice.oneIn(3)).map((version) => maker.step(version));
      return { name: outline.name, newest, steps, isKeyless: outline.form !== 'keyed' };
    });
    const last: Shape = { kind: 'model', name: outlines.at(-1)!.name, prefix: '', refinement: [] };
    this.oracle = new Interpreter(chains);
    this.shape = dice.oneIn(3) ? { kind: 'list', item: last } : last;
    this.schema = schemaOf(this.shape);
    this.version = dice.pick([1, 1, ...VERSIONS]);
    this.label = `${this.version}`;
  }

  api(options: Partial<ApiOptions> = {}): any {
    const models = this.oracle.chains.map(({ name, newest, steps, isKeyless }) =>
      steps.reduce(
        (declared, { version, verbs }) =>
          declared.version(
            version % 2 ? `${version}` : `application/vnd.acme.v${version}+json`,
            (start: any) =>
              verbs.reduce(
                (v, { call }) => (call ? v[call[0]](...call.slice(1)) : v),
                start.describe('A change.'),
              ),
          ),
        model(name, schemaOf(newest) as object, isKeyless ? { key: null } : {}) as any,
      ),
    );
    return createApi({ vendor: 'acme', versions: VERSIONS.map(String).reverse(), models, ...options });
  }

  values = (style: Style) => new ValueMaker(this.dice, style, this.oracle);

  /** Adds a value to the report of a failure. */
  note<T>(name: string, value: T): T {
    this.notes.set(name, value);
    return value;
  }

  toString(): string {
    const code = (part: unknown) =>
      JSON.stringify(part, (_, each) => (typeof each === 'function' ? `${each}` : each));
    const models = this.oracle.chains.flatMap(({ name, newest, steps, isKeyless }) => [
      `model('${name}', ${code(schemaOf(newest))}${isKeyless ? ', { key: null }' : ''})`,
      ...steps.map(({ version, verbs }) => {
        const calls = verbs.map(({ call }) =>
          call ? `.${call[0]}(${call.slice(1).map(code).join(', ')})` : '',
        );
        return `  .version('${version}', (v) => v${calls.join('')})`;
      }),
    ]);
    return [
      ...models,
      `${code(this.schema)} in version ${this.version}`,
      ...[...this.notes].map(([name, value]) => `${name}: ${show(value)}`),
    ].join('\n');
  }
}

/** Checks a property of random scenarios. To search further: `SEED=2 RUNS=5000 npx mocha <file>`. */
export function forAllScenarios(purpose: Purpose, runs: number, check: (scenario: Scenario) => void): void {
  const failures: Error[] = [];
  const property = fc.property(fc.gen(), (draw) => {
    const scenario = new Scenario(new Dice(draw), purpose);
    try {
      check(scenario);
    } catch (error) {
      if (fc.PreconditionFailure.isFailure(error)) throw error;
      (error as Error).message += `\n\n${scenario}`;
      failures.push(error as Error);
    }
  });
  const { SEED = 1, RUNS = runs } = process.env;
  fc.assert(property, { seed: +SEED, numRuns: +RUNS, endOnFailure: true });
  // Each throw of the dice depends on those before it, so the shortest failure beats a shrunk one.
  failures.sort((left, right) => left.message.length - right.message.length);
  if (failures.length > 0) throw Object.assign(failures[0]!, { failures });
}
