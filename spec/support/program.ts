import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { call, type Sent } from './serve.js';

/** Starts a server that prints its address, on a free port. */
export async function startProgram(
  command: string,
  parameters: string[],
  { cwd, env }: SpawnOptions = {},
  address = /http:\/\/127\.0\.0\.1:(\d+)/,
) {
  const child = spawn(command, parameters, {
    cwd,
    env: { ...process.env, ...env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();

  /** The next line of output that matches. */
  async function printed(pattern: RegExp): Promise<RegExpExecArray> {
    for (let line = await lines.next(); !line.done; line = await lines.next()) {
      const match = pattern.exec(line.value);
      if (match) return match;
    }
    throw new Error(`${parameters.join(' ')} ended without printing ${pattern}.`);
  }

  const port = Number((await printed(address))[1]);
  return {
    port,
    printed,
    call: (sent?: Sent) => call(port, sent),
    async close() {
      child.kill();
      await exited;
    },
  };
}

export type Program = Awaited<ReturnType<typeof startProgram>>;

export const startExample = (name: string) =>
  startProgram(process.execPath, ['--import', 'tsx', `examples/${name}/server.ts`]);
