import { model } from 'backcast';
import { expect } from 'chai';
import { apiOf, object, text } from '../support/models.js';

/** The source of each function that `action` generates. */
function generatedBy(action: () => unknown): string[] {
  const sources: string[] = [];
  const original = globalThis.Function;
  globalThis.Function = new Proxy(original, {
    construct: (target, parameters) => (sources.push(parameters.at(-1)), new target(...parameters)),
  });
  try {
    action();
  } finally {
    globalThis.Function = original;
  }
  return sources;
}

describe('the compiler', () => {
  it('compiles nothing at start-up, then only what a value reaches, and that once', () => {
    const [Near, Far] = ['Near', 'Far'].map((name) => model(name, object({ a: text })));
    const Root = model('Root', object({ near: Near, 'far?': Far }));
    let api: any;
    const names = (action: () => unknown) =>
      generatedBy(action).map((source) => /return function (\w+)/.exec(source)![1]);
    expect(names(() => (api = apiOf([Root, Near, Far])).route({ returns: Root, accepts: Root }))).to.eql([]);
    expect(names(() => api.stringify(Root, { near: { a: '' } }, '1'))).to.eql(['Root_1', 'Near_1']);
    expect(names(() => api.stringify(Root, { near: { a: '' }, far: { a: '' } }, '1'))).to.eql(['Far_1']);
  });

  it('leaves no trace of the versions in between', () => {
    const versions = Array.from({ length: 51 }, (_, index) => String(index));
    let Thing: any = model('Thing', object({ name50: text, gone: text }));
    for (let step = 49; step >= 0; step--)
      Thing = Thing.version(String(step), (v) =>
        (step === 25 ? v.without('gone') : v).rename(`name${step + 1}`, `name${step}`),
      );
    const [source] = generatedBy(() => apiOf([Thing], { versions }).convert(Thing, { name50: '' }, '0'));
    expect([...new Set(source.match(/name\d+|gone/g))]).to.have.members(['name50', 'name0']);
  });

  it('keeps names as text, however they are spelled', () => {
    const names = [
      '"; throw 1; "',
      '`${x}`',
      '*/',
      '\u2028',
      '\\',
      'value',
      'context',
      'class',
      '1',
      '',
      'toJSON',
    ];
    const Thing = model('a b"\n}', object(Object.fromEntries(names.map((name) => [name, text]))));
    const value = Object.fromEntries(names.map((name) => [name, name]));
    const api = apiOf([Thing]);
    expect([
      api.stringify(Thing, value, '1'),
      api.convert(Thing, value, '1'),
      api.upgrade(Thing, value, '1'),
    ]).to.eql([JSON.stringify(value), value, value]);
  });
});
