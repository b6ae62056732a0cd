import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { lazy } from '../../src/values.js';

/** A file of the runtimes, compilers and linters that only CI installs. */
export const tool = (path: string) => resolve('.ci/tools/node_modules', path);

/** A command's standard output. If the command fails, the error has all that it printed. */
export function run(cwd: string, command: string, parameters: string[], env: object = {}): string {
  const { status, stdout, stderr, error } = spawnSync(command, parameters, {
    cwd,
    env: { ...process.env, NO_COLOR: '1', DO_NOT_TRACK: '1', ...env },
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
    timeout: 800_000,
  });
  if (status === 0) return stdout;
  throw new Error(`${command} ${parameters.join(' ')}: ${error ?? `exit ${status}`}\n${stdout}${stderr}`);
}

export function write(folder: string, files: Record<string, string>): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

// Outside the checkout, where nothing that the package forgot to bring can be found by accident.
const scratch = lazy(() => {
  const folder = mkdtempSync(join(tmpdir(), 'backcast-package-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  return folder;
});

/** The working tree as a repository of one commit. Packing runs the build, which must not touch the checkout. */
const repository = lazy(() => {
  const folder = join(scratch(), 'repository');
  cpSync('.', folder, { recursive: true, filter: (path) => !/(^|\/)(node_modules|\.git|dist)$/.test(path) });
  const git = (line: string) => run(folder, 'git', line.split(' '));
  git('init --quiet');
  git('add --all');
  git('-c user.name=test -c user.email=test@example.com commit --quiet --message Package');
  return folder;
});

export const tarball = lazy(() => {
  symlinkSync(resolve('node_modules'), join(repository(), 'node_modules'));
  const printed = run(repository(), 'npm', ['pack', '--pack-destination', scratch()]);
  return join(scratch(), printed.trim().split('\n').at(-1)!);
});

function install(name: string, source: string): string {
  const folder = join(scratch(), name);
  write(folder, { 'package.json': '{ "private": true, "type": "module" }' });
  run(folder, 'npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', source]);
  return folder;
}

/** An empty project that has installed the package. */
export const fromTarball = lazy(() => install('from-tarball', tarball()));
export const fromGit = lazy(() => install('from-git', `git+${pathToFileURL(repository())}`));

/** A project of its own that has installed the package, with links to other installed packages by their folders. */
export function project(name: string, lent: string[] = []): string {
  const folder = join(scratch(), name);
  cpSync(join(fromTarball(), 'node_modules'), join(folder, 'node_modules'), {
    recursive: true,
    verbatimSymlinks: true,
  });
  write(folder, { 'package.json': '{ "private": true, "type": "module" }' });
  for (const source of lent) {
    const link = join(folder, 'node_modules', source.split('node_modules/').at(-1)!);
    mkdirSync(dirname(link), { recursive: true });
    if (!existsSync(link)) symlinkSync(resolve(source), link);
  }
  return folder;
}
