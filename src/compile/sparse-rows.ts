// Rows that each lack other fields have as many hidden classes, and reading a field by name then misses the engine's
// caches: ten times slower than going through the keys. For rows that are alike, reading by name is the faster way.
import { fieldPlan, type Plan } from '../edits/plan.js';
import { isSent } from '../schema/marks.js';
import { fieldsOf, type ValueShape } from '../schema/shape.js';
import { js, member, type Code, type Program } from './code.js';

const MIN_OPTIONAL_FIELDS = 4;
const MAX_KEY_LISTS = 12;
const [FIRST_SAMPLES, SAMPLE_EVERY] = [200, 499];

/** Watches the objects that one place in generated code meets. */
class Variety {
  isHigh = false;
  countdown = 0;
  private samples = 0;
  private readonly keyLists = new Set<string>();

  constructor(private readonly names: ReadonlySet<string>) {}

  sample(object: object): void {
    const keys = Object.keys(object);
    const isHidden = (name: string): boolean => this.names.has(name) && !keys.includes(name);
    // Going through the keys would miss a field that is not enumerable.
    const hidesFields = Object.getOwnPropertyNames(object).some(isHidden);
    if (!this.isHigh) this.keyLists.add(keys.filter((key) => this.names.has(key)).join());
    this.isHigh = !hidesFields && this.keyLists.size > MAX_KEY_LISTS;
    this.countdown = hidesFields ? 2 ** 30 : ++this.samples < FIRST_SAMPLES ? 0 : SAMPLE_EVERY;
  }
}

/** Emits code that reads an object's own fields at once, in whichever way suits the objects that it meets. */
export function readSparseFields(program: Program, plan: Plan, shape: ValueShape, object: Code): void {
  const fields = [...fieldsOf(shape)].flatMap(([name, field]) => (isSent(field) ? name : []));
  if (fields.filter((name) => !shape.required?.has(name)).length < MIN_OPTIONAL_FIELDS) return;
  const variables = new Map<string, Code>();
  for (const { source } of fields.map((name) => fieldPlan(plan, name))) {
    if (source.kind !== 'field' || source.of !== plan.source) continue;
    if (source.name in Object.prototype || program.recall(source)) continue;
    const variable = program.keep(source, program.name(source.name));
    program.line(js`let ${variable};`);
    variables.set(source.name, variable);
  }
  const variety = program.use(new Variety(new Set(variables.keys())), 'variety');
  const key = program.name('key');
  program.line(js`if (${variety}.countdown-- <= 0) ${variety}.sample(${object});`);
  const byKeys = (): void =>
    program.block(js`for (const ${key} in ${object})`, () =>
      program.block(js`switch (${key})`, () =>
        variables.forEach((variable, name) =>
          program.line(js`case ${name}: ${variable} = ${object}[${key}]; break;`),
        ),
      ),
    );
  program.choose([
    [js`${variety}.isHigh && ${object}.constructor === Object`, byKeys],
    [
      js`true`,
      () => variables.forEach((variable, name) => program.line(js`${variable} = ${member(object, name)};`)),
    ],
  ]);
}
