#!/usr/bin/env node
import { Failure, isBackcastError, messageOf, MISUSE } from './failure.js';
import { run, showJson } from './run.js';

const args = process.argv.slice(2);
const wantsJson = args.includes('--json');
const { stdout, stderr } = process;
const print = stdout.write.bind(stdout);
const warn = stderr.write.bind(stderr);
const exit = process.exit.bind(process);
let isFinished = false;

/** Calls `exit`, since the module may keep a server or a timer open. It first waits until all output is written. */
function finish(exitCode: number, output: string, complaint = ''): void {
  if (isFinished) return;
  isFinished = true;
  warn(complaint, () =>
    print(output, (error?: NodeJS.ErrnoException | null) => {
      // EPIPE means that the reader, such as `head`, closed the pipe on purpose.
      if (!error || error.code === 'EPIPE') exit(exitCode);
      warn(`backcast: Cannot write the output: ${messageOf(error)}\n`, () => exit(MISUSE));
    }),
  );
}

function fail(message: string, exitCode = MISUSE): void {
  if (wantsJson) finish(exitCode, showJson({ ok: false, error: message }));
  else finish(exitCode, '', `backcast: ${message}\n`);
}

// What the module logs must not end up in a document.
stdout.write = warn;

// If the module called `process.exit(0)`, CI would take that for a check that passed.
process.exit = (code?: number) => {
  fail(
    `The module called process.exit(${code ?? ''}) as it loaded. Export the API from a file that starts nothing.`,
  );
  throw new Failure('process.exit');
};
process.on('beforeExit', () =>
  fail('The module never finished loading: it awaits something that does not come.'),
);
// A port that is taken, or a database that is down, says nothing about the API.
process.on('uncaughtException', (error) => {
  if (!isFinished)
    warn(`backcast: Ignoring an error in something that the module started: ${messageOf(error)}\n`);
});

run(args).then(
  ({ text, json, exitCode = 0 }) => finish(exitCode, wantsJson ? showJson(json) : text),
  (error: unknown) => {
    if (error instanceof Failure) fail(error.message, error.exitCode);
    else if (isBackcastError(error)) fail(error.message);
    else fail(`This is a fault in Backcast; please report it.\n${(error as Error | undefined)?.stack}`);
  },
);
