import { Type } from '@sinclair/typebox';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import * as valibot from 'valibot';
import { z } from 'zod';
import { arktypeKit, typeBoxKit, valibotKit, zodKit } from '../support/wrappers/kits.js';
import { keepsSecrets } from '../support/wrappers/property.js';

const kits = {
  Zod: zodKit(z),
  Valibot: valibotKit(valibot, toStandardJsonSchema),
  ArkType: arktypeKit(type),
  TypeBox: typeBoxKit(Type),
};

for (const [name, kit] of Object.entries(kits))
  describe(`a model in any chain of ${name}'s wrappers`, () => keepsSecrets(kit, 10));
