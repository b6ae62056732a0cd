import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { z } from 'zod';
import { check } from 'backcast/contracts';
import { EDITS, PLACES } from '../contracts/check-edits.js';
import { editModel, History } from '../contracts/check-history.js';
import { build, judge, type Schemas, type Use } from '../contracts/check-support.js';
import { Dice } from '../support/oracle/dice.js';
import { typeErrors } from '../support/type-errors.js';

/** One line of TypeScript: the edited models, with the printed steps. The first model holds the others as values. */
function program(before: Schemas, after: Schemas, use: Use): string | undefined {
  const { steps } = check(build(after, use), check(build(before, use)).lock);
  const [first, ...nested] = Object.keys(after);
  const declarations = [...nested, first].map((name) => {
    const schema = JSON.stringify(after[name]).replace(/\{"\$ref":"(\w+)"\}/g, (all, target) =>
      name === first && nested.includes(target) ? target : all,
    );
    const code = steps.find((step) => step.model === name)?.code.replaceAll('\n', ' ') ?? '';
    return `const ${name} = model('${name}', ${schema})${code};`;
  });
  return steps.length > 0 ? `{ ${declarations.join(' ')} }` : undefined;
}

function faultsOf(programs: readonly (string | undefined)[]): string[] {
  const lines = [
    "import { model } from 'backcast'; import { z } from 'zod';",
    ...new Set(programs.filter((line) => line !== undefined)),
  ];
  expect(lines.length).to.be.above(50);
  // Inside the project, so that its tsconfig finds the package.
  const folder = mkdtempSync('spec/printed-');
  try {
    const file = join(folder, 'steps.ts');
    writeFileSync(file, lines.join('\n'));
    return typeErrors([file]).map(
      (error) => `${error.slice(0, 400)}\n${lines[Number(/:(\d+):/.exec(error)![1]) - 1]}`,
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}

describe('the steps that check prints', function () {
  this.timeout(600_000);

  it('compile under strict TypeScript, for each kind of edit at each kind of place', () => {
    const programs = EDITS.flatMap(([, before, after]) =>
      Object.values(PLACES).flatMap(([place]) =>
        (['response', 'both'] as const).map((use) => program(place(before), place(after), use)),
      ),
    );
    expect(faultsOf(programs).join('\n\n')).to.equal('');
  });

  it('compile and run for Zod models', () => {
    const FIELDS = [
      ...[
        'z.string()',
        'z.string().optional()',
        'z.string().nullable()',
        "z.string().default('x')",
        'z.email()',
        'z.int().min(1)',
        'z.boolean()',
      ],
      ...[
        'z.date()',
        'z.date().optional()',
        'z.bigint()',
        "z.enum(['x', 'y'])",
        'z.array(z.string())',
        'z.object({ b: z.date() })',
        'z.record(z.string(), z.int())',
      ],
    ];
    const sources = [
      'z.object({ id: z.int() })',
      ...FIELDS.map((field) => `z.object({ id: z.int(), a: ${field} })`),
    ];
    const programs = sources.flatMap((before) =>
      sources.map((after) => {
        const [was, now] = [before, after].map((source) => ({
          Thing: new Function('z', `return ${source}`)(z),
        }));
        const [step] = judge(was!, now!, 'both').steps;
        return step && `model('Thing', ${after})${step.code.replaceAll('\n', ' ')};`;
      }),
    );
    expect(faultsOf(programs).join('\n\n')).to.equal('');
  });

  it('compile after random edits to random models', () => {
    const programs: (string | undefined)[] = [];
    const property = fc.property(fc.gen(), (draw) => {
      const dice = new Dice(draw);
      const { Root, Leaf } = new History(dice).schemas;
      programs.push(program({ Root, Leaf }, editModel(dice, { Root, Leaf }).schemas, 'both'));
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
    expect(faultsOf(programs).join('\n\n')).to.equal('');
  });
});
