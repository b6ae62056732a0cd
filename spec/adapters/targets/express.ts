import { sendProblems, versioned } from 'backcast/express';
import compression from 'compression';
import cors from 'cors';
import express5 from 'express';
import express4 from 'express4';
import { serve } from '../../support/serve.js';
import { andThen, ANSWERED, COOKIE, httpError, ORIGIN, toolsOf, type Target } from './target.js';
import { expressMiddleware, expressWays } from '../ways/express.js';

export const expresses: Record<string, typeof express5> = { 'Express 4': express4, 'Express 5': express5 };

export const middleware = () => [
  cors({ origin: [ORIGIN] }),
  compression(),
  (_req, res, next) => (res.append('set-cookie', COOKIE), next()),
];

export const expressTargets = Object.entries(expresses).map(([name, express]): Target => ({
  name,
  isFramework: true,
  ways: expressWays,
  middleware: expressMiddleware(express),
  start({ endpoints, stripVersion, hasMiddleware, before, after = [], authenticate }) {
    const app = express().set('env', 'test');
    app.use((req, _res, next) => ((req.url = stripVersion(req.url)), next()));
    if (hasMiddleware) app.use(middleware(), express.json());
    if (before) app.use(before);
    app.use((req, _res, next) => (authenticate?.(req.get('authorization')), next()));
    app.post('/plain', express.json(), (req, res) => res.json({ echo: req.body }));
    for (const { method, path, route, handle } of endpoints) {
      const context = (req) => ({ greeting: req.get('greeting') });
      app[method.toLowerCase()](path, versioned(route, { context }), after, (req, res) => {
        const result = handle(
          toolsOf(req.backcast, () => req.body, {
            own: [req, res],
            status: (code) => res.status(code),
            header: (name, value) => res.set(name, value),
            redirect: (location) => (res.redirect(location), ANSWERED),
            file: (type, bytes) => (res.type(type).send(bytes), ANSWERED),
            error: httpError,
          }),
        );
        return andThen(result, (value) => value === ANSWERED || res.json(value));
      });
    }
    return serve(app.use(sendProblems(endpoints[0]!.route)));
  },
}));
