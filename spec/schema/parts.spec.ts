import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { expect } from 'chai';
import * as valibot from 'valibot';
import { z } from 'zod';
import { apiOf, refusal, thing, untyped } from '../support/models.js';

const inOrder = ({ from, to }) => from < to;
const hasId = ({ id }) => id.length > 0;
const sealed = (stay) => ({ ...stay, code: `sealed ${stay.code}` });

const stays = {
  Zod: z
    .object({
      id: z.string(),
      from: z.number(),
      to: z.number(),
      code: z.string(),
      beds: z.number().default(1),
    })
    .refine(hasId)
    .refine(inOrder)
    .transform(sealed),
  Valibot: toStandardJsonSchema(
    valibot.pipe(
      valibot.object({
        id: valibot.string(),
        from: valibot.number(),
        to: valibot.number(),
        code: valibot.string(),
        beds: valibot.optional(valibot.number(), 1),
      }),
      valibot.check(hasId as any),
      valibot.check(inOrder as any),
      valibot.transform(sealed),
    ),
  ),
  ArkType: type({ id: 'string', from: 'number', to: 'number', code: 'string', beds: 'number = 1' })
    .narrow(hasId)
    .narrow(inOrder)
    .pipe(sealed),
};

for (const [library, schema] of Object.entries(stays))
  describe(`a part of a model in ${library}`, () => {
    const Stay = untyped('Stay', schema);
    const [NewStay, Changes] = [Stay.omit('NewStay', ['id']), Stay.partial('Changes')];
    const api = apiOf([Stay], { strict: true });
    const body = { from: 1, to: 2, code: 'a' };

    it('gets the defaults and the transform of the whole', () => {
      expect(api.upgrade(NewStay, body, '1')).to.eql({ ...body, code: 'sealed a', beds: 1 });
    });

    it('is held to each rule whose fields it has', () => {
      refusal(() => api.upgrade(NewStay, { ...body, from: 3 }, '1'), 'InvalidBody');
      refusal(() => api.upgrade(Changes, { from: 3, to: 2 }, '1'), 'InvalidBody');
    });

    it('is held to them in an update, which transforms nothing twice', () => {
      const current = { id: 'x', ...body, code: 'sealed a', beds: 2 };
      const { id, ...read } = current;
      expect(api.upgrade(NewStay, { ...read, to: 5 }, '1', { current })).to.eql({ ...current, to: 5 });
      refusal(() => api.upgrade(NewStay, { ...read, to: 0 }, '1', { current }), 'InvalidBody');
    });

    it('gets nothing that a partial leaves out', () => {
      expect(api.upgrade(Changes, { from: 3 }, '1')).to.eql({ from: 3 });
    });
  });

describe("a verb's schema with fields that a client need not send", () => {
  const login = z
    .object({
      id: z.uuid().meta({ readOnly: true }),
      user: z
        .string()
        .trim()
        .refine((name) => name !== 'root', 'is taken'),
      password: z.string().meta({ writeOnly: true }),
    })
    .refine(({ user, password }) => user !== password, 'must differ');
  const { up } = thing(z.object({ login: z.string() }), (v) =>
    v.retype('login', login, {
      down: (text) => ({ id: '', user: text.split(':')[0], password: text.split(':')[1] }),
      up: ({ user, password }) => `${user}:${password}`,
    }),
  );

  it('runs the checks and transforms of its fields', () => {
    expect(up({ login: { user: ' ada ', password: 'p' } })).to.eql({ login: 'ada:p' });
    refusal(() => up({ login: { user: 'root', password: 'p' } }), 'InvalidBody', '/user', 'is taken');
  });

  it('runs its rules across fields', () => {
    refusal(() => up({ login: { user: 'ada', password: 'ada' } }), 'InvalidBody', 'must differ');
  });

  it('keeps a stored secret that an update leaves out', () => {
    expect(up({ login: { user: 'bo' } }, { login: 'ada:p' })).to.eql({ login: 'bo:p' });
  });

  it('transforms a secret once', () => {
    const key = z.object({
      name: z.string(),
      pin: z
        .string()
        .meta({ writeOnly: true })
        .transform((pin) => `#${pin}`),
    });
    const { up } = thing(z.object({ key: z.string() }), (v) =>
      v.retype('key', key, {
        down: (text) => ({ name: text.split(':')[0], pin: text.split(':')[1] }),
        up: ({ name, pin }) => `${name}:${pin}`,
      }),
    );
    expect(up({ key: { name: 'a', pin: '1' } })).to.eql({ key: 'a:#1' });
    expect(up({ key: { name: 'b' } }, { key: 'a:#1' })).to.eql({ key: 'b:#1' });
  });

  it('checks what stands beside a model, and transforms the model once', () => {
    const tag = z.object({ label: z.string().transform((label) => `#${label}`) });
    const older = z.object({ tag, rank: z.number().refine((rank) => rank > 0, 'too low') });
    const { up } = thing(
      z.object({ tag, rank: z.number() }),
      (v) => v.convert(older, { down: (value) => value, up: (value) => value }),
      [untyped('Tag', tag)],
    );
    expect(up({ tag: { label: 'a' }, rank: 1 })).to.eql({ tag: { label: '#a' }, rank: 1 });
    refusal(() => up({ tag: { label: 'a' }, rank: 0 }), 'InvalidBody', 'too low');
  });
});
