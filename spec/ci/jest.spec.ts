import { cpSync } from 'node:fs';
import { expect } from 'chai';
import { project, run, tool, write } from '../support/package.js';

describe('a project with the stock ts-jest preset', () => {
  it('passes its tests on the packed package', () => {
    const lent = ['ts-jest', '@types/jest', '@types/node', '@nestjs/common', '@nestjs/core'];
    const folder = project('jest', [...lent, 'rxjs', 'reflect-metadata'].map(tool));
    cpSync('spec/ci/projects/jest', folder, { recursive: true });
    write(folder, { 'package.json': '{ "private": true }' });
    const result = JSON.parse(
      run(folder, process.execPath, [tool('jest/bin/jest.js'), '--json', '--no-cache']),
    );
    expect(result).to.include({ success: true, numPendingTests: 0 });
    expect(result.numPassedTests).to.be.above(10);
  });
});
