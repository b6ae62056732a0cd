import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { internalsOf } from '../api.js';
import { changelog, openapi } from '../contracts/index.js';
import { clientTypes } from '../contracts/client-types/index.js';
import { HELP, readArguments, type Invocation } from './arguments.js';
import { runCheck } from './check.js';
import { withDigitsOf } from './exact-digits.js';
import { readDocument, writeAtomically } from './files.js';
import { loadApi, type LoadedApi } from './load.js';
import type { Outcome } from './outcome.js';

/** A schema may hold a bigint, in a default or an example; its digits are kept. */
export function showJson(value: unknown): string {
  const mark = randomUUID();
  const text = JSON.stringify(
    value,
    (_, inner: unknown) => (typeof inner === 'bigint' ? mark + inner : inner),
    2,
  );
  return `${text.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1')}\n`;
}

function runDocument({ api }: LoadedApi, { command, version: asked, document }: Invocation): Outcome {
  const { versions } = internalsOf(api).settings;
  const version = (asked === undefined ? versions.newest : versions.require(asked)).label;
  if (command === 'openapi') {
    const own = document === undefined ? undefined : readDocument(document);
    const json = withDigitsOf(own, openapi(api, version, own ? { document: own } : {}));
    return { text: showJson(json), json };
  }
  const text = command === 'types' ? clientTypes(api, version) : changelog(api);
  return { text, json: command === 'types' ? { version, types: text } : { changelog: text } };
}

export async function run(args: string[]): Promise<Outcome> {
  const invocation = readArguments(args);
  if (invocation === 'help') return { text: HELP, json: { help: HELP } };
  if (invocation === 'version') {
    const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
      version: string;
    };
    return { text: `${version}\n`, json: { version } };
  }

  const { command, module, out } = invocation;
  const loaded = await loadApi(module, command === 'check');
  if (command === 'check') return runCheck(loaded, invocation);
  const outcome = runDocument(loaded, invocation);
  if (out === undefined) return outcome;
  writeAtomically(out, outcome.text);
  return { text: `Wrote ${out}.\n`, json: { written: out } };
}
