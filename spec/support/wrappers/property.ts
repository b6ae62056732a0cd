// Whatever wraps a marked field or an object, no secret is sent and no readOnly field is taken.
import { createApi, model } from 'backcast';
import { expect } from 'chai';
import fc from 'fast-check';

type Wrap = (schema: any) => any;
/** A wrapper that holds its value in a list or an object comes with the same for a value. */
export type Wrapper = Wrap | [schema: Wrap, value: Wrap];

export interface Kit {
  text(): any;
  mark(schema: any, mark: object): any;
  object(fields: Record<string, any>): any;
  /** What `model` is given for the library's schema. */
  finish?: Wrap;
  wrappers: Record<string, Wrapper>;
  /** Those that only a string has, and only an object. They come first in a chain. */
  ofText: Record<string, Wrap>;
  ofObject: Record<string, Wrap>;
}

export const inList: Wrap = (value) => [value];
export const inField: Wrap = (value) => ({ inner: value });
export const same: Wrap = (value) => value;

const SECRET = 'SECRET';
const SEED = Number(process.env.SEED ?? 12);
const PIPES = /^(to|from|pipe|try|narrow)/;

/** @param triesEach Tries each wrapper alone first. */
export function keepsSecrets(kit: Kit, numRuns: number, triesEach = false): void {
  const { object, finish = same } = kit;
  const text = (mark?: object) => (mark ? kit.mark(kit.text(), mark) : kit.text());
  const all = {
    ...kit.wrappers,
    ...kit.ofText,
    ...kit.ofObject,
    writeOnly: (schema) => kit.mark(schema, { writeOnly: true }),
    readOnly: (schema) => kit.mark(schema, { readOnly: true }),
  };

  function tryChain(names: string[], leaf: any, stored: unknown) {
    const pairs = names.map((name) => [all[name], same].flat());
    let schema;
    try {
      schema = finish(object({ name: text(), field: pairs.reduce((inner, [wrap]) => wrap(inner), leaf) }));
    } catch (error) {
      // The library itself refuses some chains, but each wrapper alone has to be one that it takes.
      if (names.length > 1) fc.pre(false);
      throw error;
    }
    const Thing: any = model('Thing', schema);
    const warnings: Error[] = [];
    const onWarning = (warning: Error) => warnings.push(warning);
    const api: any = createApi({ vendor: 'acme', versions: ['1'], models: [Thing], onWarning });
    // Only where two pipes meet can a mark be out of sight, and then the API must say so.
    for (const { message } of warnings) {
      expect(message).to.include('middle of a pipe');
      expect(names.filter((name) => PIPES.test(name))).to.have.length.above(1);
    }
    fc.pre(warnings.length === 0);
    const value = { name: 'Ada', field: pairs.reduce((inner, [, wrap]) => wrap(inner), stored) };
    return { api, Thing, value };
  }

  function holds(title: string, firsts: object, check: (names: string[]) => void) {
    const [first, later] = [Object.keys(firsts), Object.keys(kit.wrappers)];
    const chains = fc
      .tuple(
        fc.array(fc.constantFrom(...first), { maxLength: 1 }),
        fc.array(fc.constantFrom(...later), { maxLength: 4 }),
      )
      .map((parts) => parts.flat());
    const examples = (triesEach ? [...first, ...later] : []).map((name): [string[]] => [[name]]);
    it(title, () => {
      fc.assert(fc.property(chains, check), {
        seed: SEED,
        numRuns: examples.length + Number(process.env.RUNS ?? numRuns),
        examples,
      });
    });
  }

  holds('sends no writeOnly field', kit.ofText, (names) => {
    const { api, Thing, value } = tryChain(names, text({ writeOnly: true }), SECRET);
    expect(api.stringify(Thing, value, '1'))
      .to.include('Ada')
      .and.not.include(SECRET);
  });

  holds('takes no readOnly field', kit.ofText, (names) => {
    const { api, Thing, value } = tryChain(names, text({ readOnly: true }), SECRET);
    const current = JSON.parse(JSON.stringify(value).replace(SECRET, 'stored'));
    expect(JSON.stringify(api.upgrade(Thing, value, '1'))).to.not.include(SECRET);
    expect(api.upgrade(Thing, value, '1', { current })).to.eql(current);
  });

  holds('sends no field that is marked last', kit.ofText, (names) => {
    const { api, Thing, value } = tryChain([...names, 'writeOnly'], text(), SECRET);
    expect(api.stringify(Thing, value, '1')).to.equal('{"name":"Ada"}');
  });

  holds('takes no field that is marked last', kit.ofText, (names) => {
    const { api, Thing, value } = tryChain([...names, 'readOnly'], text(), SECRET);
    expect(JSON.stringify(api.upgrade(Thing, value, '1'))).to.not.include(SECRET);
  });

  const member = () =>
    object({ label: text(), password: text({ writeOnly: true }), role: text({ readOnly: true }) });

  holds('sends only what an object declares', kit.ofObject, (names) => {
    const stored = { label: 'shown', password: SECRET, role: 'user', note: SECRET };
    const { api, Thing, value } = tryChain(names, member(), stored);
    expect(api.stringify(Thing, value, '1'))
      .to.include('shown')
      .and.not.include(SECRET);
  });

  holds('takes only what an object lets a client write', kit.ofObject, (names) => {
    const { api, Thing, value } = tryChain(names, member(), { label: 'shown', password: 'p', role: SECRET });
    expect(JSON.stringify(api.upgrade(Thing, value, '1')))
      .to.include('shown')
      .and.not.include(SECRET);
  });
}
