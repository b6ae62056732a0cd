import { spawnSync } from 'node:child_process';
import { expect } from 'chai';
import { WRITERS } from '../support/hostile/formats.js';

const { SEED = '1', RUNS = '200' } = process.env;

describe('large, deep, wide and long-keyed invalid bodies', () => {
  it('each get a 4xx from a process with a heap of 256 MB', () => {
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      ['--max-old-space-size=256', '--import=tsx', 'spec/support/hostile/send.ts', SEED, RUNS],
      { encoding: 'utf8', timeout: 800_000 },
    );
    const lines = stdout.trim().split('\n');
    expect(status, `${lines.at(-1)}\n${stderr}`).to.equal(0);
    expect(lines).to.have.length(Number(RUNS));
    expect(lines.filter((line) => !/ 4\d\d$/.test(line))).to.eql([]);
    // A 415 would pass too, so some large body of each format must have reached the validator.
    const judged = lines.filter((line) => /"bytes":\d{6,}\} 422$/.test(line)).join();
    for (const type of Object.keys(WRITERS)) expect(judged).to.include(type);
  });
});
