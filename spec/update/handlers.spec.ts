import { expect } from 'chai';
import { z } from 'zod';
import { integer, list, nullable, object, readOnly, text, writeOnly } from '../support/models.js';
import { writable } from '../support/writes.js';

describe('changes(stored)', () => {
  const schema = object({
    'id?': readOnly(integer),
    name: text,
    'bio?': text,
    'email?': text,
    'joined?': { ...text, format: 'date-time' },
    'password?': writeOnly(text),
    'address?': object({ city: text, 'zip?': text }),
    'tags?': list(text),
  });
  const user = () =>
    writable(schema, (v) => v.rename('name', 'login').without('email').without('address.zip'));
  const stored = {
    id: 1,
    name: 'ada',
    bio: 'Hello',
    email: 'ada@example.com',
    joined: new Date(0),
    password: 'old',
    address: { city: 'Oslo', zip: '0150' },
    tags: ['a'],
    revision: 7,
  };
  const read = {
    id: 1,
    login: 'ada',
    bio: 'Hello',
    joined: new Date(0),
    address: { city: 'Oslo' },
    tags: ['a'],
  };
  const cases = [
    ['is empty if nothing changed', {}, {}],
    ['is empty if only a read-only field was sent anew', { id: 2 }, {}],
    ['names a changed field as the newest version does', { login: 'eve' }, { name: 'eve' }],
    ['has a removed field as null', { bio: undefined }, { bio: null }],
    ['has a secret that was sent', { password: 'new' }, { password: 'new' }],
    [
      'has all of a changed object',
      { address: { city: 'Rome' } },
      { address: { city: 'Rome', zip: '0150' } },
    ],
    ['has all of a changed list', { tags: ['a', 'b'] }, { tags: ['a', 'b'] }],
  ] as const;
  for (const [title, edit, expected] of cases) {
    it(`${title}, in a PUT and in a PATCH`, async () => {
      const { changes } = user();
      const patch = Object.fromEntries(Object.entries(edit).map(([name, value]) => [name, value ?? null]));
      expect(await changes('PUT', { ...read, ...edit }, stored)).to.eql(expected);
      expect(await changes('PATCH', patch, stored)).to.eql(expected);
    });
  }

  it('is the whole value if nothing is stored', async () =>
    expect(await user().changes('PUT', { login: 'eve' }, undefined)).to.eql({ name: 'eve' }));

  it('names the remedy for a model that is no object', async () => {
    const { send, errors } = writable(list(text));
    expect((await send('PUT', ['b'], ({ changes }) => changes(['a']))).status).to.equal(500);
    expect(errors[0].message).to.include('Use applyTo');
  });
});

describe('null in a PATCH', () => {
  const stored = { bio: 'Hello' };

  it('sets a required field that takes null', async () => {
    const { applied, changes } = writable(object({ bio: nullable(text) }), (v) => v.rename('bio', 'about'));
    expect(await applied('PATCH', { about: null }, stored)).to.eql({ bio: null });
    expect(await changes('PATCH', { about: null }, stored)).to.eql({ bio: null });
  });

  it('removes an optional field, which changes gives as null', async () => {
    const { applied, changes } = writable(z.object({ bio: z.string().nullish() }));
    expect(await applied('PATCH', { bio: null }, stored)).to.eql({});
    expect(await changes('PATCH', { bio: null }, stored)).to.eql({ bio: null });
    expect(await changes('PATCH', { bio: null }, { bio: null })).to.eql({});
  });

  it('is refused for a required field that takes none', async () => {
    const { send } = writable(object({ bio: text }));
    const { status, json } = await send('PATCH', { bio: null }, ({ applyTo }) => applyTo(stored));
    expect([status, json.errors]).to.eql([422, [{ pointer: '/bio', detail: 'is required' }]]);
  });

  it('removes a field that has an alias, wherever that stands', async () => {
    const aliased = (v: any) =>
      v.had('about', text, ({ bio }: any) => bio, { optional: true, up: (bio: string) => ({ bio }) });
    for (const step of [aliased, (v: any) => aliased(v).rename('about', 'profile.about')])
      expect(await writable(object({ 'bio?': text }), step).applied('PATCH', { bio: null }, stored)).to.eql(
        {},
      );
  });
});

describe('a PATCH whose handler calls neither applyTo nor changes', () => {
  const note = () => writable(object({ text }));

  it('is a 500 that names both', async () => {
    const { send, errors } = note();
    expect((await send('PATCH', { text: 'b' }, ({ body }) => ({ text: 'a', ...body }))).status).to.equal(500);
    expect(errors[0].message).to.include('neither applyTo nor changes');
  });

  it('keeps its answer if that is no success', async () => {
    const { send, errors } = note();
    expect((await send('PATCH', { text: 'b' }, () => new Response(null, { status: 404 }))).status).to.equal(
      404,
    );
    expect(errors).to.eql([]);
  });
});

describe('the body of a PUT', () => {
  function counted() {
    const runs = { up: 0, transform: 0 };
    const name = z.string().overwrite((given) => (runs.transform++, given.trim()));
    const route = writable(z.object({ name, cents: z.int() }), (v) =>
      v.retype('cents', text, { down: String, up: (digits: string) => (runs.up++, Number(digits)) }),
    );
    const put = async (handle: (input: any) => unknown) =>
      (await route.send('PUT', { name: ' b ', cents: '2' }, handle)).json;
    return { runs, put };
  }

  it('is not converted if the handler calls only applyTo', async () => {
    const { runs, put } = counted();
    expect(await put(({ applyTo }) => applyTo({ name: 'a', cents: 1 }))).to.eql({ name: 'b', cents: '2' });
    expect(runs).to.eql({ up: 1, transform: 1 });
  });

  it('is converted once, however often it is read', async () => {
    const { runs, put } = counted();
    expect(await put((input) => input.body && input.body)).to.eql({ name: 'b', cents: '2' });
    expect(runs).to.eql({ up: 1, transform: 1 });
  });

  it('runs no up for a field that came back as it was sent', async () => {
    const { runs, put } = counted();
    await put(({ applyTo }) => applyTo({ name: 'a', cents: 2 }));
    expect(runs.up).to.equal(0);
  });
});
