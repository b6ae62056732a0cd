import { BackcastError, model } from 'backcast';
import { expect } from 'chai';
import {
  apiOf,
  integer,
  list,
  object,
  readOnly,
  refusal,
  text,
  thing,
  writeOnly,
} from '../support/models.js';

const same = { down: (value: unknown) => value, up: (value: unknown) => value };
const order = (line: object) => object({ lines: list(object({ sku: text, ...line })) });
const state = { state: { enum: ['new', 'picked'] } };
const blur = (v: any) => v.mapValues('lines[].state', { picked: 'new' });

function heard(schema: object, step?: (v: any) => any): BackcastError[] {
  const warnings: BackcastError[] = [];
  const { api, Thing } = thing(schema, step, [], {
    onWarning: (warning: BackcastError) => warnings.push(warning),
  });
  for (const method of ['PUT', 'PATCH']) api.route({ method, path: '/', accepts: Thing });
  return warnings;
}

describe('an accepted list whose elements have no key', () => {
  const noted = order({ 'note?': text });
  const risky: [string, object, ((v: any) => any) | undefined, string][] = [
    ['a value map blurs a field', order(state), blur, "mapValues('lines[].state')"],
    ['a field is read-only', order({ cost: readOnly(integer) }), undefined, "the readOnly 'cost'"],
    ['a field is write-only', order({ code: writeOnly(text) }), undefined, "the writeOnly 'code'"],
    ['convert hides a field', noted, (v) => v.convert(order({}), same), 'convert() shows only a part'],
    [
      'retype hides a field and renames the rest',
      noted,
      (v) => v.retype('lines', list(text), same),
      "retype('lines') shows only a part",
    ],
    [
      'convert restates what without left',
      noted,
      (v) => v.without('lines[].note').convert(order({}), same),
      "'note'",
    ],
    [
      'a field has an alias',
      order({}),
      (v) => v.had('lines[].code', text, ({ sku }: any) => sku, { up: (sku: string) => ({ sku }) }),
      "the writable had 'code'",
    ],
  ];
  for (const [title, schema, step, cause] of risky) {
    it(`gets one warning, which strict throws, if ${title}`, () => {
      const [warning, ...more] = heard(schema, step);
      expect(more).to.eql([]);
      expect(warning).to.be.instanceOf(BackcastError);
      expect(warning!.message).to.include(cause).and.include('{ key: null }');
      const { api, Thing } = thing(schema, step, [], { strict: true });
      refusal(() => api.route({ accepts: Thing }), 'InvalidStep', warning!.message);
    });
  }

  it('gets none if an edited element would lose nothing', () => {
    expect(heard(noted, (v) => v.rename('lines[].note', 'lines[].remark'))).to.eql([]);
    expect(heard(noted, (v) => v.convert(noted, same))).to.eql([]);
    expect(heard(noted, (v) => v.convert(object({ 'total?': integer }), same))).to.eql([]);
    expect(heard(order({ id: integer, ...state }), blur)).to.eql([]);
  });

  it('gets none if the model allows the loss, or the route only returns it', () => {
    const Allowed = model('Allowed', order(state), { key: null }).version('1', blur);
    const Returned = model('Returned', order(state)).version('1', blur);
    const api = apiOf([Allowed, Returned], { strict: true });
    expect(() => api.route({ accepts: Allowed, returns: Returned })).not.to.throw();
  });

  it('is reported to console.warn if nothing else listens', () => {
    const { warn } = console;
    const lines: unknown[] = [];
    console.warn = (line) => lines.push(line);
    try {
      const { api, Thing } = thing(order(state), blur);
      api.route({ accepts: Thing });
    } finally {
      console.warn = warn;
    }
    expect(lines).to.have.length(1);
    expect(String(lines[0])).to.include('an edited element would lose it');
  });
});

describe('an accepted list of a pick with no key', () => {
  it('is warned of, since an edited element would lose what the pick leaves out', () => {
    const User = model('User', object({ name: text, 'email?': text }));
    const Team = model('Team', object({ members: list((User as any).pick('Member', ['name'])) }));
    refusal(
      () => apiOf([User, Team], { strict: true }).route({ accepts: Team }),
      'InvalidStep',
      "leave out 'email'",
    );
  });
});
