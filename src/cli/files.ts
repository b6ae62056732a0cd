import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { parseDocument } from 'yaml';
import { stringifyExact } from '../compile/exact-json.js';
import { parseJson } from '../formats/json/parse.js';
import { decodeText } from '../formats/text.js';
import { isRecord } from '../values.js';
import { Failure, messageOf } from './failure.js';

const MAX_DEPTH = 1000;

/** Node's message ends in the call and its paths, which may be those of the temporary file. */
const reasonOf = (error: unknown): string => messageOf(error).replace(/^\w+: |, \w+( '.*)?$/g, '');

/** Undefined if there is no such file. */
export function readText(path: string): string | undefined {
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw new Failure(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
  try {
    // Windows PowerShell writes UTF-16 when it redirects.
    return decodeText(bytes, undefined);
  } catch {
    throw new Failure(`${path} is neither UTF-8 nor UTF-16. Save it as UTF-8.`);
  }
}

function parseYaml(text: string): unknown {
  const document = parseDocument(text, { intAsBigInt: true, merge: true, stringKeys: true });
  const [fault] = [...document.errors, ...document.warnings];
  if (fault) throw new Error(fault.message.replace(/:\n[^]*/, '.'));
  // Going through JSON unshares what aliases share, and leaves a bigint only where a number would round.
  return parseJson(stringifyExact(document.toJS({ maxAliasCount: 10_000 })), MAX_DEPTH);
}

/** An object in JSON or YAML, with a `bigint` for each integer that a number would round. */
export function readDocument(path: string): object {
  const text = readText(path);
  if (text === undefined) throw new Failure(`${path} does not exist.`);
  // Broken JSON is often valid YAML, with another meaning.
  const isJson = /\.json$/i.test(path) || (!/\.ya?ml$/i.test(path) && /^\s*[{[]/.test(text));
  let document: unknown;
  try {
    document = isJson ? parseJson(text, MAX_DEPTH) : parseYaml(text);
  } catch (error) {
    const cause = messageOf(error).replace(/^The body (?:is not valid JSON:? ?)?/, '');
    throw new Failure(`${path} is no ${isJson ? 'JSON' : 'YAML'}: ${cause.replace(/^\. /, '')}`);
  }
  if (!isRecord(document)) throw new Failure(`${path} must hold one object, in JSON or YAML.`);
  return document;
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
