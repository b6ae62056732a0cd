import { internalsOf } from '../api.js';
import { check, type Change, type CheckResult, type MendingStep } from '../contracts/check/index.js';
import type { Invocation } from './arguments.js';
import { BROKEN, Failure, isBackcastError } from './failure.js';
import { readText, writeAtomically } from './files.js';
import type { LoadedApi } from './load.js';
import type { Outcome } from './outcome.js';

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;
const indent = (text: string): string => text.replace(/^/gm, '  ');

function listed(
  title: string,
  changes: readonly Pick<Change, 'message' | 'remedy'>[],
  withRemedies = false,
): string[] {
  const lines = changes.flatMap(({ message, remedy }) => [
    message,
    ...(withRemedies && remedy ? [indent(remedy)] : []),
  ]);
  return lines.length > 0 ? [`${title}:\n${indent(lines.join('\n'))}`] : [];
}

function showStep({ model, version, isNew, code }: MendingStep): string {
  const action = isNew
    ? 'add this step, above those for older versions'
    : `add these verbs at the end of its step for version ${version}`;
  return `To mend ${model}, ${action}:\n${indent(code)}`;
}

function adviceOn({ breaks, steps }: CheckResult): string {
  return [
    `${count(breaks.length, 'breaking change')}.`,
    ...(steps.some(({ code }) => code.includes('/* TODO */'))
      ? ['Put the real value or conversion at each TODO.']
      : []),
    'Mend and check again, or run with --update if you mean to break these clients.',
  ].join(' ');
}

export function runCheck(
  { api, context }: LoadedApi,
  { module, update, lock: path = 'backcast.lock.json' }: Invocation,
): Outcome {
  const before = readText(path);
  if (before === undefined && !update)
    throw new Failure(
      `There is no ${path} to compare with. Record one with: backcast check ${module} --update`,
    );
  let result: CheckResult;
  try {
    result = check(api, before, { context });
  } catch (error) {
    throw isBackcastError(error) ? new Failure(error.message.replace(/^The lock file/, () => path)) : error;
  }
  const { breaks, notices, steps, lock } = result;
  const isCurrent = lock === before;
  const warnings = internalsOf(api).warnings.map(({ code, message }) => ({ code, message }));
  const remarks = [...listed('Warnings', warnings), ...listed('Notices', notices)];

  if (!update) {
    const verdict = isCurrent
      ? `Every version is as ${path} has it.`
      : /"lockFormat":\s*1\b/.test(before!)
        ? `Nothing breaks a client. ${path} has format 1, which does not guard what steps do: run with --update to rewrite it.`
        : `Nothing breaks a client. Run with --update to record the changes in ${path}.`;
    const parts = [...remarks, ...listed('Breaking changes', breaks, true), ...steps.map(showStep)];
    return {
      text: `${[...parts, result.ok ? verdict : adviceOn(result)].join('\n\n')}\n`,
      json: { ok: result.ok, updated: false, breaks, notices, warnings, steps },
      exitCode: result.ok ? 0 : BROKEN,
    };
  }

  if (!isCurrent) writeAtomically(path, before?.includes('\r\n') ? lock.replaceAll('\n', '\r\n') : lock);
  // Recording accepts a change, but a converter that fails on an example fails the next check too.
  const faults = breaks.filter(({ kind }) => kind === 'example-failed');
  const parts = [
    ...remarks,
    ...listed(
      'Breaking changes, now accepted',
      breaks.filter((change) => !faults.includes(change)),
    ),
    ...listed('Examples that fail', faults, true),
    isCurrent ? `${path} is up to date.` : `Recorded ${path}. Commit it.`,
  ];
  return {
    text: `${parts.join('\n\n')}\n`,
    json: { ok: faults.length === 0, updated: !isCurrent, breaks, notices, warnings, steps },
    exitCode: faults.length === 0 ? 0 : BROKEN,
  };
}
