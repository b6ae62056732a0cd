import { model } from 'backcast';
import { expect } from 'chai';
import { z } from 'zod';
import { check } from 'backcast/contracts';
import { apiOf, integer, list, object, text } from '../support/models.js';
import { one, oneOf, tagged } from './check-edits.js';
import { between, build, judge, messages, paste } from './check-support.js';

const flag = { type: 'boolean' };
const THING = { $ref: 'Thing' };
const RELEASED = { versions: ['1', '2', '3', '4'] };

function routed(models: any[], options?: object, accepts = models[0]) {
  const api = apiOf(models, options);
  api.route({ method: 'PUT', path: '/it', accepts, returns: models[0] });
  return api;
}

describe('check, of the verb that it prints', () => {
  const verbsIn = (code: string) =>
    [...code.matchAll(/(?:\bv|\n +)\.(\w+)\(/g)].map(([, verb]) => verb).join(' ');
  const bare = object({ id: integer });
  const union = (fields: object) => ({ oneOf: [tagged('x', fields), tagged('y')] });
  const VERBS: [string, unknown, unknown, string][] = [
    ['a removed field', one(text), bare, 'had'],
    ['a removed field in a list', one(list(one(text))), one(list(bare)), 'had'],
    ['a field that was swapped for another', one(text), one(integer, 'b'), 'had without'],
    ['a newly required field', one(text, 'a?'), one(text), 'defaulted'],
    ['a newly optional field', one(text), one(text, 'a?'), 'rename had without'],
    ['a newly readOnly field', one(text), one({ ...text, readOnly: true }), 'retype'],
    [
      'a changed default',
      z.object({ a: z.int().default(1) }),
      z.object({ a: z.int().default(2) }),
      'defaulted',
    ],
    ['a removed field with a default', z.object({ a: z.int().default(1) }), z.object({}), 'had defaulted'],
    [
      'a retyped field with a default',
      z.object({ a: z.int().default(1) }),
      z.object({ a: z.string().default('1') }),
      'defaulted retype defaulted',
    ],
    [
      'a field added to a closed object',
      z.strictObject({}),
      z.strictObject({ a: z.string().optional() }),
      'without',
    ],
    ['a rename in a branch', union({ a: text }), union({ b: text }), 'rename'],
    ['a new value in a branch', union({ a: oneOf('p') }), union({ a: oneOf('p', 'q') }), 'mapValues'],
    ['a new type in a branch', union({ a: text }), union({ a: integer }), 'retype'],
    ['a new field in a branch', union({}), union({ a: text }), 'without'],
    ['an optional field removed from a branch', union({ 'a?': text }), union({}), 'had'],
    ['a required field removed from a branch', union({ a: text }), union({}), 'convert'],
  ];
  for (const [title, before, after, verbs] of VERBS) {
    it(`is ${verbs} for ${title}`, () => {
      const [{ code }] = judge({ Thing: before }, { Thing: after }, 'both').steps;
      expect(verbsIn(code), code).to.equal(verbs);
    });
  }

  it('keeps what an old client cannot see, and the default that it relied on', () => {
    const { mended } = judge(
      {
        Thing: z.object({
          name: z.string().optional(),
          note: z.string(),
          access: z.string().default('private'),
        }),
      },
      {
        Thing: z.object({
          name: z.string(),
          note: z.string().optional(),
          access: z.string().default('public'),
          role: z.int(),
        }),
      },
      'both',
    );
    const current = { name: 'Ada', access: 'team', role: 7 };
    const seen = mended.convert(THING, current, '1');
    expect(seen).to.eql({ name: 'Ada', note: '', access: 'team' });
    expect(mended.upgrade(THING, { ...seen, name: 'Bo' }, '1', { current })).to.eql({
      ...current,
      name: 'Bo',
    });
    expect(mended.upgrade(THING, { note: 'Hi' }, '1')).to.eql({
      name: '',
      note: 'Hi',
      access: 'private',
      role: 0,
    });
  });

  it('leaves out the bounds that Zod gives every integer', () => {
    const limited = (most: number) => ({ Thing: z.object({ limit: z.int().max(most) }) });
    expect(judge(limited(100), limited(50), 'request').steps[0].code)
      .to.include('Math.min(value, 50)')
      .and.not.include('9007199254740991');
  });

  it('lets an old client write a field that has become readOnly', () => {
    const { mended } = judge({ Thing: one(text) }, { Thing: one({ ...text, readOnly: true }) }, 'both');
    expect(mended.upgrade(THING, { id: 1, a: 'new' }, '1', { current: { id: 1, a: 'old' } }).a).to.equal(
      'new',
    );
  });

  it('gives had an up only for a field that clients write, and notes one that stores nothing', () => {
    expect(judge({ Thing: one(text) }, { Thing: bare }, 'response').steps[0].code).to.not.include('up:');
    const { mended, steps } = judge({ Thing: one(text) }, { Thing: bare }, 'both');
    expect(steps[0].code).to.include('up: (value) => ({} /* TODO */)');
    expect(messages(check(mended).notices).join()).to.include("the up of had('a') gives no field");
  });

  it('says that the elements of a list need a key before a step can hide a field in them', () => {
    const rows = (fields: object) => build({ Thing: list(object({ a: text, ...fields })) }, 'both');
    expect(between(rows({}), rows({ b: integer })).steps[0].code).to.include('need a key');
    expect(
      judge({ Thing: list(object({ a: text })) }, { Thing: list(object({ 'a?': text })) }, 'both').steps[0]
        .code,
    ).to.include("retype('[]'");
  });

  it('is restore for a field that always hides', () => {
    const Thing = model('Thing', one(text));
    const hidden = Thing.always((v: any) => v.without('a', { default: '' }));
    const { lock } = check(routed([Thing]));
    const [step] = check(routed([hidden], RELEASED), lock).steps;
    expect(step).to.eql({
      model: 'Thing',
      version: '3',
      isNew: true,
      code: ".version('3', (v) => v.restore('a'))",
    });
    expect(check(routed([paste(hidden, step)], RELEASED), lock)).to.deep.include({ breaks: [] });
  });

  it('is not printed for a field that a pick has lost, and the remedy works', () => {
    const User: any = model('User', one(text));
    const withPick = (Summary: any, options?: object) => routed([Summary, User], options);
    const { lock } = check(withPick(User.pick('Summary', ['id', 'a'])));
    const { breaks, steps } = check(withPick(User.pick('Summary', ['id'])), lock);
    expect([breaks.length, steps]).to.eql([1, []]);
    expect(breaks[0].remedy).to.include('hide it there with always');
    const Summary = User.pick('Summary', ['id', 'a'])
      .always((v: any) => v.without('a', { default: '' }))
      .version(RELEASED.versions.at(-2), (v: any) => v.restore('a'));
    expect(messages(check(withPick(Summary, RELEASED), lock).breaks)).to.eql([]);
  });

  it('goes on the original of an omit, once', () => {
    const withBody = (User: any, options?: object) => routed([User], options, User.omit('NewUser', ['id']));
    const { lock } = check(withBody(model('User', one(text))));
    const User = model('User', object({ id: integer, b: text, c: integer }));
    const { steps } = check(withBody(User), lock);
    expect(steps.map(({ model, code }) => `${model} ${verbsIn(code)}`)).to.eql(['User rename without']);
    expect(messages(check(withBody(paste(User, steps[0]), RELEASED), lock).breaks)).to.eql([]);
  });
});

describe('check, of always, had with up, lookUp and derived models', () => {
  const REPO = object({
    id: integer,
    access: oneOf('public', 'team', 'private'),
    ownerId: integer,
    orgId: integer,
    site: object({ host: text, port: integer }),
  });
  const repos = (step: (v: any) => any, more = {}) =>
    routed([model('Repo', { ...REPO, ...more }).version('1', step)]);
  const isPrivate = (options?: object) => (v: any) =>
    v
      .had('isPrivate', flag, ({ access }: any) => access === 'private', options)
      .without('access', { default: 'public' });
  const upTo = (access: string) => ({ up: (is: boolean) => ({ access: is ? 'private' : access }) });
  const load = () => expect.fail('load was called');
  const owner = (name: string) => (v: any) =>
    v.lookUp('owner', text, { key: (repo: any) => repo[name], load });
  const address = (separator: string) => (v: any) =>
    v.replace(
      ['site.host', 'site.port'],
      { 'site.address': text },
      {
        down: ({ host, port }: any) => ({ address: host + separator + port }),
        up: ({ address }: any) => ({ host: address, port: 80 }),
      },
    );
  const BREAKS: [(v: any) => any, (v: any) => any, string][] = [
    [
      isPrivate(upTo('public')),
      isPrivate(upTo('team')),
      'access was read as "public" for {"isPrivate":false}, and now as "team"',
    ],
    [isPrivate(upTo('public')), isPrivate(), 'isPrivate is now computed'],
    [owner('ownerId'), owner('orgId'), 'owner was looked up by'],
    [
      (v) => v.defaulted('access', 'private'),
      (v) => v.defaulted('access', 'public'),
      'changed its default from "private" to "public"',
    ],
    [(v) => v.defaulted('access', 'private'), (v) => v.describe(''), 'access is now required'],
    [address(':'), address('/'), 'site.address was sent as'],
    [
      (v) => v.had('site.url', text, ({ host }: any) => host),
      (v) => v.had('site.url', text, ({ host }: any) => `//${host}`),
      'site.url was sent as',
    ],
  ];
  for (const [before, after, message] of BREAKS) {
    it(`reports "${message}"`, () => {
      const { lock, notices } = check(repos(before));
      expect([notices, check(repos(before), lock).lock]).to.eql([[], lock]);
      expect(messages(check(repos(after), lock).breaks).join()).to.include(message);
    });
  }

  it('prints no step for a had that only lacks its up', () => {
    const { steps, breaks } = between(repos(isPrivate(upTo('public'))), repos(isPrivate()));
    expect([steps, breaks[0].remedy]).to.eql([[], 'Use had with an { up } that stores the value.']);
  });

  it('passes a had that becomes a lookUp', () => {
    const had = (v: any) => v.had('owner', text, ({ ownerId }: any) => `user ${ownerId}`);
    expect(messages(between(repos(had), repos(owner('ownerId'))).breaks)).to.eql([]);
  });

  it('tries examples through an up, and says that it cannot through a lookUp', () => {
    const examples = [{ id: 1, access: 'private', ownerId: 2, orgId: 3, site: { host: 'a', port: 1 } }];
    expect(check(repos(isPrivate(upTo('public')), { examples }))).to.deep.include({
      breaks: [],
      notices: [],
    });
    const { ok, notices } = check(repos(owner('ownerId'), { examples }));
    expect([ok, ...messages(notices)]).to.eql([
      true,
      'Repo, version 1: example 1 was not tried: it needs a lookUp, whose load check never calls.',
    ]);
  });

  it('judges always, and passes a without that moves there for a release', () => {
    const Repo = model('Repo', REPO);
    const hiding = (v: any) => v.without('orgId', { default: 1 });
    const mapped = (team: string) =>
      routed([Repo.always((v: any) => v.mapValues('access', { team })).version('3', hiding)]);
    expect(messages(between(mapped('public'), mapped('private')).breaks).join()).to.include(
      'access was sent as "public"',
    );
    const { lock } = check(routed([Repo.version('3', hiding)]));
    expect(messages(check(routed([Repo.always(hiding)], RELEASED), lock).breaks)).to.eql([]);
    expect(between(routed([Repo.always(hiding)]), routed([Repo])).breaks.map(({ kind }) => kind)).to.include(
      'published',
    );
  });

  it('judges a converter of a restored field', () => {
    const scaled = (factor: number) =>
      routed([
        model('Repo', REPO)
          .always((v: any) => v.without('orgId', { default: 1 }))
          .version('1', (v: any) =>
            v.restore('orgId').had('org', integer, ({ orgId }: any) => orgId * factor),
          ),
      ]);
    expect(check(scaled(1)).notices).to.eql([]);
    expect(messages(between(scaled(1), scaled(2)).breaks).join()).to.include('org was sent as');
  });

  it('judges the up of a model that clients send only as an omit', () => {
    const withDefault = (access: string) => {
      const Repo: any = model('Repo', REPO).version('1', (v: any) =>
        v.without('access', { default: access }),
      );
      return routed([Repo], {}, Repo.omit('NewRepo', ['id']));
    };
    expect(messages(between(withDefault('private'), withDefault('public')).breaks).join()).to.include(
      'access was read as "private"',
    );
  });
});
