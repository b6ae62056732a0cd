import { model } from 'backcast';
import { changelog } from 'backcast/contracts';
import { expect } from 'chai';
import { z } from 'zod';
import { Order, Person, Product } from '../../examples/acme/models.js';
import { internalsOf } from '../../src/api.js';
import { releasesOf } from '../../src/contracts/changelog/releases.js';
import { forAllScenarios } from '../support/oracle/scenario.js';
import { apiOf, integer, list, object, text, thing } from '../support/models.js';

const same = { down: (value: unknown) => value, up: (value: unknown) => value };
const bulletsOf = (api: any) => changelog(api).match(/(?<=^- ).*/gm) ?? [];

describe('changelog', () => {
  it('tells what a request that leaves a field out meant before, and means now', () => {
    const bullets = (visibility: object) => {
      const Repo = model('Repo', z.object({ visibility } as never))
        .version('2', (v: any) => v.defaulted('visibility', 'internal'))
        .version('1', (v: any) => v.defaulted('visibility', 'public').rename('visibility', 'access'));
      const api = apiOf([Repo], { versions: ['0', '1', '2', '3'] });
      api.route({ method: 'POST', path: '/repos', accepts: Repo });
      return bulletsOf(api);
    };
    const older = [
      'Renamed `access` to `visibility`.',
      'Leaving out `visibility` now means `"internal"`, and no longer `"public"`.',
    ];
    expect(bullets(z.string())).to.eql([
      '`visibility` is now required in requests.',
      'Leaving out `visibility` no longer means `"internal"`.',
      ...older,
    ]);
    expect(bullets(z.string().default('private'))).to.eql([
      'Leaving out `visibility` now means `"private"`, and no longer `"internal"`.',
      ...older,
    ]);
  });

  it('tells what changes on the way to each version, newest first', () => {
    const versions = [
      { label: '1', deprecated: '2025-01-01', sunset: '2026-01-01', link: 'https://example.com/v1' },
      '2',
      '3',
      '4',
    ];
    const api = apiOf([Person, Product, Order], { versions });
    api.route({ method: 'get', path: '/people', returns: Person, until: '3' });
    api.route({ method: 'GET', path: '/orders', returns: Order, since: '2' });
    expect(changelog(api)).to.equal(`# Changelog

## Version 4

What changes when you move from version 3:

### Routes

- Removed \`GET /people\`.

## Version 3

What changes when you move from version 2:

### Person

- Added \`email\`.

Affects \`GET /people\`, \`GET /orders\`.

## Version 2

What changes when you move from version 1:

### Routes

- Added \`GET /orders\`.

### Person

- Replaced \`fullName\` with \`firstName\`, \`lastName\`.

Affects \`GET /people\`.

## Version 1

> Deprecated as of 2025-01-01. Sunset on 2026-01-01, after which requests get 410 Gone. [Read more](https://example.com/v1).

The first version.
`);
  });

  const schema = object({
    a: text,
    state: { enum: ['on', 'paused'] },
    lines: list(object({ id: integer })),
    home: object({ city: text, zip: text }),
  });
  const steps: [(v: any) => any, ...string[]][] = [
    [(v) => v.without('lines[].id'), 'Added `lines[].id`.'],
    [(v) => v.rename('a', 'b'), 'Renamed `b` to `a`.'],
    [(v) => v.had('old', text, () => ''), 'Removed `old`.'],
    [(v) => v.mapValues('state', { paused: 'off' }), '`state` has new values: `paused` (was `off`).'],
    [(v) => v.mapValues('a', { GB: 'UK' }), '`a` has new values: `GB` (was `UK`).'],
    [(v) => v.mapValues('lines[].id', { 0: -1 }), '`lines[].id` has new values: `0` (was `-1`).'],
    [(v) => v.retype('a', list(integer), same), 'Changed the type of `a` from `integer[]` to `string`.'],
    [(v) => v.convert(text, same), 'Changed the whole shape from `string` to `object`.'],
    [
      (v) => v.rename('a', 'b').retype('b', integer, same).describe('Numbers ran out.'),
      'Numbers ran out.',
      'Renamed `b` to `a`.',
      'Changed the type of `a` from `integer` to `string`.',
    ],
    [(v) => v.rename('a', 'x').rename('x', 'y').rename('y', 'b'), 'Renamed `b` to `a`.'],
    [(v) => v.rename('a', 'x').without('x'), 'Added `a`.'],
    [(v) => v.had('x', text, () => '').rename('x', 'meta.key'), 'Removed `meta`.'],
    [
      (v) =>
        v
          .rename('a', 'meta.a')
          .had('x', text, () => '')
          .rename('x', 'meta.key'),
      'Renamed `meta.a` to `a`.',
      'Removed `meta.key`.',
    ],
    [
      (v) => v.rename('a', 'x').rename('state', 'a').rename('x', 'state'),
      'Renamed `state` to `a`.',
      'Renamed `a` to `state`.',
    ],
    [
      (v) => v.rename('lines', 'rows').without('rows[].id'),
      'Renamed `rows` to `lines`.',
      'Added `lines[].id`.',
    ],
    [
      (v) => v.rename('home.city', 'city').without('home'),
      'Renamed `city` to `home.city`.',
      'Added `home.zip`.',
    ],
    [
      (v) => v.rename('home', 'x').rename('x.city', 'city').rename('x.zip', 'zip'),
      'Renamed `city` to `home.city`.',
      'Renamed `zip` to `home.zip`.',
    ],
    [(v) => v.without('a').had('a', integer, () => 1), 'Changed the type of `a` from `integer` to `string`.'],
    [(v) => v.without('a').had('a', text, () => ''), 'Changed the format or meaning of `a`.'],
    [(v) => v.retype('a', text, same), 'Changed the format or meaning of `a`.'],
    [
      (v) => v.retype('lines[].id', text, same),
      'Changed the type of `lines[].id` from `string` to `integer`.',
    ],
    [(v) => v.retype('home', text, same), 'Changed the type of `home` from `string` to `object`.'],
    [
      (v) => v.retype('home', object({ 'city?': text, street: text }), same),
      '`home.city` is now in every response.',
      'Added `home.zip`.',
      'Removed `home.street`.',
    ],
    [
      (v) => v.mapValues('state', { paused: 'x' }).rename('state', 'mode').mapValues('mode', { x: 0, on: 1 }),
      'Renamed `mode` to `state`.',
      '`state` has new values: `"on"` (was `1`), `"paused"` (was `0`).',
    ],
    [
      (v) => v.rename('home.city', 'x').replace(['a', 'x'], { y: text }, same).rename('y', 'label'),
      'Replaced `label` with `a`, `home.city`.',
    ],
  ];
  for (const [step, ...lines] of steps) {
    it(`says: ${lines.join(' ')}`, () => {
      expect(bulletsOf(thing(schema, step).api)).to.eql(lines);
    });
  }

  it('says nothing of verbs that undo each other', () => {
    const { api } = thing(schema, (v) =>
      v
        .rename('a', 'x')
        .rename('x', 'a')
        .had('y', text, () => '')
        .without('y'),
    );
    expect(changelog(api)).to.include('No model or route differs from version 1.');
  });

  it('tells a change in one branch of a union, although another has the older name', () => {
    const either = {
      oneOf: [object({ kind: { const: 'a' }, title: text }), object({ kind: { const: 'b' }, name: text })],
    };
    expect(bulletsOf(thing(either, (v) => v.rename('title', 'name')).api)).to.eql([
      'Renamed `name` to `title`.',
    ]);
  });

  it('comes to an end in shapes that hold themselves', () => {
    const tree = (name: string, leaf: object) => ({
      $ref: `#/$defs/${name}`,
      $defs: { [name]: object({ leaf, 'next?': { $ref: `#/$defs/${name}` } }) },
    });
    const { $defs, ...top } = tree('New', text);
    const { api } = thing(object({ top }, { $defs }), (v) => v.retype('top', tree('Old', integer), same));
    expect(bulletsOf(api)[0]).to.equal('Changed the type of `top.leaf` from `integer` to `string`.');
  });

  it('tells what a request may now write, or must', () => {
    const { api, Thing } = thing(object({ a: text }), (v) =>
      v.without('a', { default: '' }).had('a', text, () => ''),
    );
    api.route({ accepts: Thing });
    expect(bulletsOf(api).slice(0, 2)).to.eql([
      '`a` can now be written.',
      '`a` is now required in requests.',
    ]);
  });

  it('names, for random models and steps, each top-level field that comes or goes, and none that neither has', () => {
    let named = 0;
    forAllScenarios('read', 60, (scenario) => {
      const api = scenario.api();
      for (const { version, previous, models } of releasesOf(internalsOf(api)).slice(0, -1)) {
        for (const { name } of scenario.oracle.chains) {
          const [before, after] = [previous!, version].map(({ label }) => api.schema({ $ref: name }, label));
          if (!before.properties || !after.properties) continue;
          const told = (models.find((each) => each.name === name)?.changes ?? []).flatMap((parts) =>
            parts.flatMap((part, index) =>
              typeof part === 'string' || /values: |\(was |\), | from /.test(parts.slice(0, index).join(''))
                ? []
                : part.code,
            ),
          );
          const names = Object.keys({ ...before.properties, ...after.properties });
          const isUnder = (path: string, top: string) =>
            [path, `${path}.`].some((each) => each.startsWith(`${top}.`) || each.startsWith(`${top}[]`));
          const differing = names.filter(
            (top) => Object.hasOwn(before.properties, top) !== Object.hasOwn(after.properties, top),
          );
          expect(
            differing.filter((top) => !told.some((path) => isUnder(path, top))),
            `${name} ${version.label}: ${told}`,
          ).to.eql([]);
          expect(told.filter((path) => !names.some((top) => isUnder(path, top)))).to.eql([]);
          named += told.length;
        }
      }
    });
    expect(named).to.be.above(100);
  });

  it('warns of a new field that requests must have', () => {
    const { api, Thing } = thing(object({ a: text, 'b?': text }), (v) =>
      v.without('a', { default: '' }).without('b'),
    );
    api.route({ accepts: Thing });
    expect(bulletsOf(api)).to.eql(['Added `a`. Requests must include it.', 'Added `b`.']);
  });

  it('tells of statuses, headers and redefined routes', () => {
    const api = apiOf([]);
    const older = {
      2: { status: 200 },
      1: { status: { 404: 400 }, headers: { 'X-Old': '1', Location: null } },
    };
    api.route({ method: 'POST', path: '/a', older });
    api.route({ method: 'GET', path: '/b', until: '2' });
    api.route({ method: 'GET', path: '/b', since: '3' });
    expect(bulletsOf(api)).to.eql([
      '`POST /a` no longer answers every success with 200.',
      'Redefined `GET /b`.',
      '`POST /a` answers 404 where it answered 400.',
      '`POST /a` no longer sends the header `X-Old: 1`.',
      '`POST /a` now sends the header `Location`.',
    ]);
  });

  it("tells a route's status, a function in older, and the API's older once", () => {
    const api = apiOf([], { older: { 2: { status: { 422: 400 } } } });
    api.route({ method: 'POST', path: '/a', status: 201, older: { 1: { status: 200 } } });
    api.route({ method: 'GET', path: '/b', older: { 1: () => ({ status: 200 }) } });
    expect(bulletsOf(api)).to.eql([
      'Every route answers 422 where it answered 400.',
      '`POST /a` answers 201 where it answered 200.',
      '`GET /b` may answer with another status or other headers.',
    ]);
  });

  it("tells a query's model as a request", () => {
    const Filter = model('Filter', z.object({ limit: z.number().default(20), sort: z.string() })).version(
      '1',
      (v: any) => v.without('limit').rename('sort', 'order'),
    );
    const api = apiOf([Filter]);
    api.route({ method: 'GET', path: '/a', query: Filter });
    expect(changelog(api)).to.include('- Added `limit`.\n- Renamed `order` to `sort`.\n\nAffects `GET /a`.');
  });

  it('tells what differs between two routes for one path', () => {
    const api = apiOf([]);
    const tree = (leaf: object) => object({ leaf, 'next?': { $ref: '#' } });
    const route = { method: 'POST', path: '/a' };
    api.route({
      ...route,
      until: '1',
      status: 200,
      query: object({ 'q?': text, page: integer }),
      returns: tree(text),
    });
    api.route({
      ...route,
      since: '2',
      status: 202,
      query: object({ q: text }),
      accepts: text,
      returns: tree(integer),
    });
    expect(bulletsOf(api).slice(0, 6)).to.eql([
      'Redefined `POST /a`.',
      '`POST /a` answers 202 where it answered 200.',
      '`POST /a`, query: `q` is now required in requests.',
      '`POST /a`, query: Removed `page`.',
      '`POST /a` now has a body.',
      '`POST /a`, response: Changed the type of `leaf` from `string` to `integer`.',
    ]);
  });

  it('never names a field that the newest version hides', () => {
    const User = model('User', object({ id: integer, hash: text })).version('3', (v: any) =>
      v.without('hash'),
    );
    const written = changelog(apiOf([User]));
    expect(written).to.include('No model or route differs from version 2.').and.not.include('hash');
  });

  it("keeps users' text as text", () => {
    const { api } = thing(object({ 'a`b': text, '<i>': text }), (v) =>
      v
        .describe('# <b>x</b> & *y* [z](u) snake_case _w_ &amp;\n\n## More')
        .describe('1. - first')
        .rename('a`b', '`')
        .without('<i>'),
    );
    expect(bulletsOf(api)).to.eql([
      '\\# \\<b\\>x\\</b\\> & \\*y\\* \\[z\\](u) snake_case \\_w\\_ \\&amp; \\#\\# More',
      '1\\. - first',
      'Renamed `` ` `` to ``a`b``.',
      'Added `<i>`.',
    ]);
  });

  it('links to no script', () => {
    const versions = [{ label: '1', deprecated: '2025-01-01', link: 'javascript:alert(1)' }];
    expect(changelog(apiOf([], { versions }))).to.include('> Deprecated as of 2025-01-01.\n');
  });
});
