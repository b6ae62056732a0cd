// Two apps that were written without Backcast adopt it, a patch at a time, and their own tests never change.
import { cpSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect } from 'chai';
import { project, run, write } from '../support/package.js';

const apps = {
  fastify: ['fastify', '@sinclair/typebox'],
  nestjs: [
    '@nestjs/common',
    '@nestjs/core',
    '@nestjs/platform-express',
    '@nestjs/swagger',
    'class-validator',
    'class-transformer',
    'reflect-metadata',
    'rxjs',
  ],
};

const compilerOptions = {
  target: 'es2021',
  lib: ['es2023'],
  module: 'nodenext',
  types: ['node'],
  strict: true,
  skipLibCheck: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  outDir: 'built',
};

for (const [name, packages] of Object.entries(apps))
  describe(`the ${name} app passes its own tests`, () => {
    const source = resolve('spec/adoption', name);
    let folder: string;

    before(() => {
      folder = project(
        `adoption-${name}`,
        ['@types/node', ...packages].map((each) => `node_modules/${each}`),
      );
      cpSync(source, folder, { recursive: true });
      write(folder, { 'tsconfig.json': JSON.stringify({ compilerOptions, include: ['*.ts'] }) });
    });

    function passes(...tests: string[]): void {
      run(folder, process.execPath, [resolve('node_modules/typescript/bin/tsc')]);
      expect(readFileSync(join(folder, 'app.test.ts'))).to.eql(readFileSync(join(source, 'app.test.ts')));
      for (const test of tests)
        expect(run(folder, process.execPath, ['--test-reporter=tap', `built/${test}.test.js`])).to.match(
          /^# pass [1-9]/m,
        );
    }

    it('without Backcast', () => passes('app'));

    it('once its ten routes are wrapped', () => {
      run(folder, 'git', ['apply', '1-wrap.patch']);
      expect(
        readFileSync(join(folder, 'app.ts'), 'utf8').match(/backcast: api\.route|@Versioned\(/g),
      ).to.have.length(10);
      passes('app');
    });

    it('and after a version 2, which passes its own', () => {
      run(folder, 'git', ['apply', '2-version.patch']);
      passes('app', 'version-2');
    });
  });
