import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { expect } from 'chai';
import * as valibot from 'valibot';
import { z } from 'zod';
import { refusal, thing } from '../support/models.js';

const secret = { writeOnly: true };
const matches = ({ password, confirm }: any) => password === confirm;
const hashed = ({ password, confirm, ...user }: any) => ({
  ...user,
  slug: user.name.toLowerCase(),
  ...(password && { hash: `#${password}` }),
});
const [inZod, inValibot, inArkType] = [
  z.string().meta(secret).optional(),
  valibot.optional(valibot.pipe(valibot.string(), valibot.metadata(secret))),
  type('string').configure(secret as any),
];

const users = {
  Zod: z
    .object({ name: z.string(), slug: z.string().optional(), password: inZod, confirm: inZod })
    .refine(matches, 'must match')
    .transform(hashed),
  Valibot: toStandardJsonSchema(
    valibot.pipe(
      valibot.object({
        name: valibot.string(),
        slug: valibot.optional(valibot.string()),
        password: inValibot,
        confirm: inValibot,
      }),
      valibot.check(matches),
      valibot.transform(hashed),
    ),
  ),
  ArkType: type({ name: 'string', 'slug?': 'string', 'password?': inArkType, 'confirm?': inArkType })
    .narrow(matches)
    .pipe(hashed),
};

for (const [library, schema] of Object.entries(users))
  describe(`a check and a transform of a whole object in ${library}`, () => {
    const { up } = thing(schema);
    const stored = { name: 'Ada', slug: 'ada', hash: '#old', revision: 3 };
    const read = { name: 'Ada', slug: 'ada' };
    const password = { password: 'new', confirm: 'new' };

    it('give a new value just what the library gives', () => {
      expect(up({ name: 'Ada', ...password })).to.eql({ ...read, hash: '#new' });
    });

    it('store the hash of a changed password, and not the password', () => {
      expect(up({ ...read, ...password }, stored)).to.eql({ ...stored, hash: '#new' });
    });

    it('remake a field from the one that was edited', () => {
      expect(up({ ...read, name: 'Bo' }, stored)).to.eql({ ...stored, name: 'Bo', slug: 'bo' });
    });

    it('do not refuse an edit that a check which fails already never reads', () => {
      const broken = { ...stored, password: 'x' };
      expect(up({ ...read, name: 'Bo' }, broken)).to.eql({ ...broken, name: 'Bo', slug: 'bo' });
      refusal(() => up({ ...read, password: 'y' }, broken), 'InvalidBody');
    });
  });

describe('a check that fails already and blames one field', () => {
  it('refuses an edit of another field that it reads', () => {
    const range = z
      .object({ min: z.int(), max: z.int(), name: z.string() })
      .refine(({ min, max }) => min <= max, { path: ['max'] });
    const { up } = thing(z.object({ range }));
    const stored = { min: 5, max: 3, name: 'a' };
    expect(up({ range: { ...stored, name: 'b' } }, { range: stored }).range.name).to.equal('b');
    refusal(() => up({ range: { ...stored, min: 9 } }, { range: stored }), 'InvalidBody', '/range/max');
  });
});
