import { expect } from 'chai';
import fc from 'fast-check';
import { Program, js } from '../../src/compile/code.js';
import { pickBranch } from '../../src/compile/pick-branch.js';
import { Picker } from '../../src/compile/picker.js';
import { SchemaParser } from '../../src/schema/parse.js';

const scalars = [
  { type: 'string' },
  { type: 'integer' },
  { type: 'number' },
  { type: ['string', 'null'] },
  { enum: ['a', 1] },
  { enum: ['b', 1.5, null] },
];
const field = fc.constantFrom<object>(...scalars, { type: 'object', properties: { a: { type: 'string' } } });
const name = fc.constantFrom('a', 'b', 'c');
const object = fc
  .tuple(fc.dictionary(name, field), fc.uniqueArray(name), fc.constantFrom(undefined, undefined, true))
  .map(([properties, names, additionalProperties]) => ({
    type: 'object',
    properties,
    required: names.filter((each) => each in properties),
    additionalProperties,
  }));
const leaf = fc.constantFrom<unknown>('a', 'b', 'c', 1, 2, 1.5, null, { a: 'a' }, { b: 1 });
const models: any = { embedded() {}, nameOfSchema() {} };

describe("the inline tests for a union's branch", () => {
  it('give the branch that the picker does, whenever that finds one', () => {
    let inline = 0;
    const branches = fc.array(fc.oneof(object, object, fc.constantFrom(...scalars)), {
      minLength: 2,
      maxLength: 4,
    });
    const values = fc.array(fc.oneof(leaf, fc.dictionary(name, leaf), fc.dictionary(name, leaf)), {
      minLength: 30,
      maxLength: 30,
    });
    fc.assert(
      fc.property(branches, values, (anyOf, all) => {
        const union = new SchemaParser({ anyOf }, { models, side: 'response' }).parseRoot();
        if (union.kind !== 'union') return;
        const picker = new Picker((definition) => definition.shape, 'response');
        const alone = Object.assign(Object.create(picker), { pick: () => undefined });
        const program = new Program();
        program.line(js`return ${pickBranch(program, alone, union, js`value`)};`);
        const pick = program.finish('pick', js`value`) as (value: unknown) => number | undefined;
        for (const value of all) {
          const [quick, sure] = [pick(value), picker.pick(union, value)];
          if (quick === undefined || sure < 0) continue;
          expect(quick).to.equal(sure);
          inline++;
        }
      }),
      { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 1500) },
    );
    expect(inline).to.be.above(100);
  });
});
