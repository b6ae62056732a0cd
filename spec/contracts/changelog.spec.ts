import { model } from 'backcast';
import { changelog } from 'backcast/contracts';
import { expect } from 'chai';
import { Order, Person, Product } from '../../examples/acme/models.js';
import { apiOf, integer, list, object, text, thing } from '../support/models.js';

const same = { down: (value: unknown) => value, up: (value: unknown) => value };
const bulletsOf = (api: any) => changelog(api).match(/(?<=^- ).*/gm) ?? [];

describe('changelog', () => {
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

  const schema = object({ a: text, state: { enum: ['on', 'paused'] }, lines: list(object({ id: integer })) });
  const steps: [(v: any) => any, ...string[]][] = [
    [(v) => v.without('lines[].id'), 'Added `lines[].id`.'],
    [(v) => v.rename('a', 'b'), 'Renamed `b` to `a`.'],
    [(v) => v.had('old', text, () => ''), 'Removed `old`.'],
    [(v) => v.mapValues('state', { paused: 'off' }), '`state` has new values: `paused` (was `off`).'],
    [(v) => v.retype('a', list(integer), same), 'Changed the type of `a` from `integer[]` to `string`.'],
    [(v) => v.convert(text, same), 'Changed the whole shape from `string` to `object`.'],
    [
      (v) => v.rename('a', 'b').retype('b', integer, same).describe('Numbers ran out.'),
      'Numbers ran out.',
      'Changed the type of `b` from `integer` to `string`.',
      'Renamed `b` to `a`.',
    ],
  ];
  for (const [step, ...lines] of steps) {
    it(`says: ${lines.join(' ')}`, () => {
      expect(bulletsOf(thing(schema, step).api)).to.eql(lines);
    });
  }

  it('warns of a new field that requests must have', () => {
    const { api, Thing } = thing(object({ a: text, 'b?': text }), (v) =>
      v.without('a', { default: '' }).without('b'),
    );
    api.route({ accepts: Thing });
    expect(bulletsOf(api)).to.eql(['Added `b`.', 'Added `a`. Requests must include it.']);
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
      'Added `<i>`.',
      'Renamed `` ` `` to ``a`b``.',
    ]);
  });

  it('links to no script', () => {
    const versions = [{ label: '1', deprecated: '2025-01-01', link: 'javascript:alert(1)' }];
    expect(changelog(apiOf([], { versions }))).to.include('> Deprecated as of 2025-01-01.\n');
  });
});
