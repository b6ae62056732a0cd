import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { model } from 'backcast';
import { apiOf, refusal } from '../support/models.js';
import { arktypeKit, typeBoxKit, valibotKit, zodKit } from '../support/wrappers/kits.js';
import { keepsSecrets } from '../support/wrappers/property.js';

const [own, tools] = ['.', '.ci/tools'].map((folder) => createRequire(resolve(folder, 'package.json')));
const valibotOf = (load: NodeJS.Require) =>
  valibotKit(load('valibot'), load('@valibot/to-json-schema').toStandardJsonSchema);

const kits = {
  'the lowest Zod': zodKit(tools('zod-lowest').z),
  'the newest Zod': zodKit(own('zod').z),
  'the lowest Valibot': valibotOf(tools),
  'the newest Valibot': valibotOf(own),
  'the lowest ArkType': arktypeKit(tools('arktype-lowest').type),
  'the newest ArkType': arktypeKit(own('arktype').type),
  'the lowest TypeBox': typeBoxKit(tools('typebox-lowest').Type),
  'the last TypeBox 0.34': typeBoxKit(own('@sinclair/typebox').Type),
  'TypeBox 1': typeBoxKit(tools('typebox').Type),
};

for (const [name, kit] of Object.entries(kits))
  describe(`a model in any chain of the wrappers of ${name}`, () => keepsSecrets(kit, 100, true));

describe('Zod 4.2, which forgets a mark that a check follows', () => {
  it('is refused under strict', () => {
    const { z } = tools('zod-4.2');
    const User = model('User', z.object({ password: z.string().meta({ writeOnly: true }).min(8) }));
    refusal(() => apiOf([User], { strict: true }), 'InvalidSchema', 'Zod 4.3');
  });
});
