import { createRequire } from 'node:module';
import { expect } from 'chai';
import { conformance } from '../adapters/conformance/index.js';
import { nestjs } from '../adapters/conformance/nestjs.js';
import { nest11 } from '../adapters/targets/nest11.js';

describe('NestJS 11', () => {
  it('is what the target and the adapter have loaded', () => {
    const require = createRequire(new URL('../../.ci/tools/package.json', import.meta.url));
    const { ApplicationConfig } = require('@nestjs/core');
    const injected = Reflect.getMetadata('self:paramtypes', nest11.backcast.BackcastModule).map(
      ({ param }) => param,
    );
    expect(require('@nestjs/core/package.json').version).to.match(/^11\./);
    expect(nest11.core.ApplicationConfig).to.equal(ApplicationConfig);
    expect(injected).to.include(ApplicationConfig);
  });
});

nest11.nestTargets('NestJS 11').forEach(conformance);
nestjs('NestJS 11', nest11);
