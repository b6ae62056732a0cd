// The adapters' specs under peers.js. Given them directly, mocha would `require` them, which no module hook sees.
import { readdirSync } from 'node:fs';
import { register } from 'node:module';
import { resolve } from 'node:path';
import { expect } from 'chai';

register('./peers.js', import.meta.url);

for (const file of readdirSync('spec/adapters'))
  if (file.endsWith('.spec.ts')) await import(`../adapters/${file}`);

it(`has loaded the frameworks of ${process.env.PEERS}`, async () => {
  const { common } = await import('../adapters/targets/nestjs.ts');
  expect(import.meta.resolve('@nestjs/common')).to.include(resolve(process.env.PEERS));
  expect(common.HttpException).to.equal((await import('@nestjs/common')).HttpException);
});
