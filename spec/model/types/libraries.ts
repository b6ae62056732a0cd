import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { createApi, model, type VersionOf } from 'backcast';
import * as valibot from 'valibot';
import { z } from 'zod';
import { same } from './same.js';

const zodPerson = z.object({
  name: z.string(),
  email: z.string().optional(),
  born: z.date(),
  address: z.object({ zip: z.string(), city: z.string() }),
});
const ZodPerson = model('ZodPerson', zodPerson)
  .version('2', (v) => v.without('email').without('address.zip'))
  .version('1', (v) =>
    v
      .rename('name', 'fullName')
      .retype('born', z.number(), { down: (born) => born.getTime(), up: (time) => new Date(time) }),
  );

const ValibotPerson = model(
  'ValibotPerson',
  toStandardJsonSchema(
    valibot.object({ name: valibot.string(), tags: valibot.array(valibot.picklist(['a', 'b'])) }),
  ),
).version('1', (v) =>
  v.mapValues('tags[]', { b: 'a' }).had('size', { type: 'integer' }, ({ name }) => name.length),
);

const ArkPerson = model('ArkPerson', type({ name: 'string', 'age?': 'number', born: 'Date' })).version(
  '1',
  (v) => v.rename('age', 'years'),
);

const Team = model('Team', {
  type: 'object',
  properties: { zod: ZodPerson, valibot: ValibotPerson, ark: ArkPerson },
  required: ['zod', 'valibot', 'ark'],
});
const ZodTeam = model('ZodTeam', z.object({ lead: zodPerson, size: z.number() })).version('1', (v) =>
  v.had('name', z.string(), ({ lead }) => lead.name),
);

const api = createApi({
  vendor: 'acme',
  versions: ['1', '2', '3'],
  models: [ZodPerson, ValibotPerson, ArkPerson, Team, ZodTeam],
});
api.schema(Team, '1');

same<
  VersionOf<typeof api, typeof ZodPerson, '2'>,
  { name: string; born: string; address: { city: string } }
>();
same<
  VersionOf<typeof api, typeof Team, '1'>,
  {
    zod: { fullName: string; born: number; address: { city: string } };
    valibot: { name: string; tags: 'a'[]; size: number };
    ark: { name: string; years?: number; born: string };
  }
>();
same<VersionOf<typeof api, typeof ZodTeam, '1'>['name'], string>();

// A recursive type, and a verb's schema that is optional.
const Note = model('Note', z.object({ data: z.json(), tags: z.array(z.string()) })).version('1', (v) =>
  v.replace(['tags'], { tag: z.string().optional() }, { down: () => ({}), up: () => ({ tags: [] }) }),
);
const notes = createApi({ vendor: 'acme', versions: ['1', '2'], models: [Note] });
const note: VersionOf<typeof notes, typeof Note, '1'> = { data: [{ a: 1 }] };
notes.convert(Note, { data: note.data, tags: [] }, '1');
