import { parseArgs } from 'node:util';
import { Failure } from './failure.js';

export const HELP = `Usage: backcast <command> <module> [options]

<module> is a JavaScript or TypeScript file whose default export is the API.

Commands:
  check <module>              Compare every published version with the lock file
  types <module> [version]    Print a client's TypeScript declarations
  openapi <module> [version]  Print the OpenAPI 3.1 document
  changelog <module>          Print the changelog as Markdown

[version] is a label of the API, and its newest version if absent. --version <label> names it too.

Options:
  --update           check: record the API as it is now, whatever that breaks
  --lock <file>      check: the lock file, instead of backcast.lock.json
  --document <file>  openapi: rewrite this JSON or YAML document of the newest version
  --out <file>       types, openapi, changelog: write to a file
  --json             Print the result, or the error, as JSON
  -h, --help         Print this help
  -v, --version      Print Backcast's own version

Exit codes:
  0  Done, and nothing breaks a client
  1  check found a change that breaks a client
  2  Misuse: a wrong argument, or a module or file that cannot be read
`;

const OPTIONS = {
  update: { type: 'boolean' },
  lock: { type: 'string' },
  document: { type: 'string' },
  out: { type: 'string' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

const COMMANDS = {
  check: { takesVersion: false, options: ['update', 'lock'] },
  types: { takesVersion: true, options: ['out'] },
  openapi: { takesVersion: true, options: ['out', 'document'] },
  changelog: { takesVersion: false, options: ['out'] },
};

type Command = keyof typeof COMMANDS;

export interface Invocation {
  readonly command: Command;
  readonly module: string;
  readonly version?: string;
  readonly update?: boolean;
  readonly lock?: string;
  readonly document?: string;
  readonly out?: string;
}

function misuse(message: string): never {
  throw new Failure(`${message} See backcast --help.`);
}

export function readArguments(args: string[]): Invocation | 'help' | 'version' {
  // After a command that takes a version, `--version 1` can only mean the API's.
  const namesVersion = Object.hasOwn(COMMANDS, args[0] ?? '') && COMMANDS[args[0] as Command].takesVersion;
  const options = namesVersion ? ({ ...OPTIONS, version: { type: 'string', short: 'v' } } as const) : OPTIONS;
  // Not strict, since the loop below gives clearer messages than Node's.
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  const [name, module, ...rest] = positionals;
  if (values.help || name === 'help') return 'help';
  if (values.version === true && name === undefined) return 'version';
  if (name !== undefined && !Object.hasOwn(COMMANDS, name))
    misuse(`There is no command '${name}'. Use ${Object.keys(COMMANDS).join(', ')}.`);
  const command = name as Command | undefined;

  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    if (!Object.hasOwn(OPTIONS, token.name)) misuse(`There is no option ${token.rawName}.`);
    if (token.name === 'version' && token.value && namesVersion) continue;
    if (token.name === 'version')
      misuse(
        `${token.rawName} prints Backcast's own version. Name the API's after the module: backcast types api.ts 1.`,
      );
    if (command && token.name !== 'json' && !COMMANDS[command].options.includes(token.name))
      misuse(`${command} takes no ${token.rawName}.`);
    if (OPTIONS[token.name as keyof typeof OPTIONS].type === 'boolean') {
      if (token.value !== undefined) misuse(`${token.rawName} takes no value.`);
    } else if (!token.value || (!token.inlineValue && token.value.startsWith('-')))
      misuse(`${token.rawName} needs a file.`);
  }
  if (command === undefined) misuse(`Name a command: ${Object.keys(COMMANDS).join(', ')}.`);
  if (module === undefined)
    misuse(`Name the module that exports the API, as in backcast ${command} src/api.ts.`);
  if (typeof values.version === 'string') rest.unshift(values.version);
  const [version, extra] = COMMANDS[command].takesVersion ? rest : [undefined, ...rest];
  if (extra !== undefined) misuse(`${command} has no use for the argument '${extra}'.`);
  return { ...(values as Partial<Invocation>), command, module, version };
}
