import type { Target } from '../targets/target.js';
import { answers } from './answers.js';
import { useServer } from './fixture.js';
import { middleware } from './middleware.js';
import { reads } from './reads.js';
import { routes } from './routes.js';
import { streams } from './streams.js';
import { writes } from './writes.js';

/** What every adapter must do, over real sockets. A framework is tried bare, and behind its usual middleware. */
export function conformance(target: Target): void {
  for (const hasMiddleware of target.isFramework ? [false, true] : [false]) {
    describe(`the adapter for ${target.name}${hasMiddleware ? ', behind middleware,' : ''}`, () => {
      const server = useServer(target, hasMiddleware);
      reads(server);
      writes(server);
      describe('streaming', () => streams(server));
      routes(server);
      if (hasMiddleware) middleware(server);
    });
  }
  describe(`the adapter for ${target.name}`, () => answers(target));
}
