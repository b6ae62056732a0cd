import { execFileSync, spawnSync } from 'node:child_process';
import { expect } from 'chai';

describe('the benchmarks', () => {
  it('run the cases that a filter names, and print JSON', () => {
    const filters = [
      'writing: flights',
      'reading: small',
      'updating: small',
      'XML, one',
      'http: node, small',
    ];
    const printed = execFileSync('npm', ['run', '--silent', 'bench', '--', '--json', ...filters], {
      stdio: 'pipe',
    });
    const { tables } = JSON.parse(String(printed));
    expect(Object.keys(tables)).to.eql(['writing', 'reading', 'updating', 'formats', 'http']);
    const figures = Object.values(tables).flatMap(({ rows }: any) =>
      Object.values(rows).flatMap(Object.values),
    );
    expect(figures)
      .to.have.length.above(10)
      .and.satisfy((all) => all.every((figure) => figure > 0));
  });

  it('refuse a filter that names no case', () => {
    const { status, stderr } = spawnSync(process.execPath, ['benchmarks/run.js', 'no such case']);
    expect([status, String(stderr).includes('writing')]).to.eql([2, true]);
  });
});
