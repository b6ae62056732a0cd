import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { Failure, messageOf } from './failure.js';

/** Node's message ends in the call and its paths, which may be those of the temporary file. */
const reasonOf = (error: unknown): string => messageOf(error).replace(/^\w+: |, \w+( '.*)?$/g, '');

/** Undefined if there is no such file. */
export function readText(path: string): string | undefined {
  try {
    const bytes = readFileSync(path);
    // Windows PowerShell writes UTF-16 when it redirects.
    return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw new Failure(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
}

/** A reader, or a crash, finds the old file or the new one, and never part of either. */
export function writeAtomically(path: string, text: string): void {
  const target = existsSync(path) ? realpathSync(path) : path;
  const temporary = `${target}.${randomUUID()}.tmp`;
  try {
    const existing = statSync(target, { throwIfNoEntry: false });
    // A device or a pipe must not be replaced by a file.
    if (existing && !existing.isFile()) return writeFileSync(path, text);
    writeFileSync(temporary, text, { flush: true, mode: existing?.mode });
    renameSync(temporary, target);
  } catch (error) {
    if (existsSync(temporary)) rmSync(temporary);
    throw new Failure(`Cannot write ${path}: ${reasonOf(error)}.`);
  }
}
