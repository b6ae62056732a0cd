import { fork } from 'node:child_process';

/** Runs a script in its own process. `next` waits for its next message, and `ask` sends one first. */
export function start(script, parameters = []) {
  const child = fork(script, parameters, { execArgv: ['--expose-gc'] });
  const next = () =>
    new Promise((resolve, reject) => {
      const fail = (code) => reject(new Error(`${parameters.join(', ')} ended with code ${code}.`));
      child.once('exit', fail).once('message', (message) => {
        child.off('exit', fail);
        resolve(message);
      });
    });
  return { next, ask: () => (child.send('report'), next()), stop: () => child.kill() };
}

/** In such a process: says the server's port, answers each `ask` with `report()`, and ends with its parent. */
export function announce(server, report) {
  server.listen(0, '127.0.0.1', () => process.send(server.address().port));
  process.on('message', () => process.send(report())).on('disconnect', () => process.exit());
}
