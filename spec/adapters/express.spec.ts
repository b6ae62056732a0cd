import { problem } from 'backcast';
import { versioned } from 'backcast/express';
import { expect } from 'chai';
import { askOnce } from '../support/serve.js';
import { ada, adaV1, createFixture, expectProblem, expectVary, v } from './conformance/fixture.js';
import { expresses } from './targets/express.js';

const { routes } = createFixture();
const [read, patch, put] = [routes['GET /person'], routes['PATCH /person'], routes['PUT /person']];
const write = (method: string, type: string, body: object) => ({
  method,
  headers: { 'content-type': type },
  body: JSON.stringify(body),
});
const update = (req, res) => res.json(req.backcast.applyTo(ada));

for (const [name, express] of Object.entries(expresses)) {
  describe(name, () => {
    it('converts res.send of an object, and leaves text and files alone', async () => {
      const app = express()
        .use(versioned(read))
        .get('/object', (_req, res) => res.send(ada))
        .get('/text', (_req, res) => res.send('<p>'))
        .get('/file', (_req, res) => res.sendFile('LICENSE', { root: '.' }));
      expect((await askOnce(app, { url: '/object' })).json).to.eql(adaV1);
      expect((await askOnce(app, { url: '/text' })).text).to.equal('<p>');
      const file = await askOnce(app, { url: '/file' });
      expect(file.text).to.include('MIT');
      expectVary(file);
    });

    for (const kind of ['json', 'raw', 'text'] as const) {
      it(`reads the body when express.${kind} takes every type, before or after`, async () => {
        const parser = express[kind]({ type: '*/*' });
        for (const chain of [
          [parser, versioned(put)],
          [versioned(put), parser],
        ] as any[][]) {
          const answer = await askOnce(
            express().put('/', ...chain, update),
            write('PUT', v(1), { fullName: 'Åda King' }),
          );
          expect(answer.json).to.eql({ id: 1, fullName: 'Åda King' });
        }
      });
    }

    it("keeps the app's req.body on a route that accepts no model", async () => {
      const app = express().post('/', express.json(), versioned(read), (req, res) =>
        res.json(req.body as any),
      );
      expect((await askOnce(app, write('POST', 'application/json', ada))).json).to.eql(adaV1);
    });

    it("leaves an error handler's res.json alone, whatever its status", async () => {
      const app = express()
        .get('/', versioned(read), (_req, _res, next) => next(new Error('No')))
        .use((error, _req, res, _next) => res.json({ failed: error.message }));
      expect((await askOnce(app)).json).to.eql({ failed: 'No' });
    });

    it('leaves a route that the request is passed on to alone', async () => {
      const app = express()
        .get('/', versioned(read), (_req, _res, next) => next())
        .get('/', (_req, res) => res.json({ other: true }));
      expect((await askOnce(app)).json).to.eql({ other: true });
    });

    const passesOn = (req, res, next) =>
      Promise.resolve()
        .then(() => update(req, res))
        .catch(next) && undefined;
    const mountings = {
      'on the route': (app) => app.patch('/', versioned(patch), passesOn),
      'on a route of several methods': (app) => (
        app.route('/').get(versioned(read), update).patch(versioned(patch), update),
        app
      ),
      'on a route of all methods': (app) => app.all('/', versioned(patch), update),
      'on an earlier route': (app) => app.all('/', versioned(patch)).patch('/', update),
      'with app.use': (app) =>
        app.use(versioned(patch)).use(express.Router().patch('/', async (req, res) => update(req, res))),
    };
    for (const [where, mount] of Object.entries(mountings)) {
      it(`answers, and sends applyTo's 422 past the app's error handler, when mounted ${where}`, async () => {
        const app = mount(express()).use((_error, _req, res, _next) => res.sendStatus(500));
        expectProblem(await askOnce(app, write('PATCH', v(1), { fullName: null })), 422, 'InvalidBody');
        expect((await askOnce(app, write('PATCH', v(1), {}))).json).to.eql(adaV1);
      });
    }

    it('adds its error handler once, and no method', async () => {
      const app = express();
      const route = app.route('/').get(versioned(read), (_req, _res, next) => next(problem(404)));
      for (let count = 0; count < 3; count++) expectProblem(await askOnce(app), 404);
      expect(route.stack).to.have.length(3);
      expect((await askOnce(app, { method: 'OPTIONS' })).headers.allow).to.match(/^GET, ?HEAD$/);
    });

    it("follows the app's etag setting, and answers If-Modified-Since", async () => {
      const date = new Date(0).toUTCString();
      const app = express()
        .set('etag', false)
        .get('/', versioned(read), (_req, res) => res.set('last-modified', date).json(ada));
      expect((await askOnce(app)).headers).not.to.have.property('etag');
      const answer = await askOnce(app, { headers: { 'if-modified-since': date } });
      expect([answer.status, answer.headers['content-length']]).to.eql([304, undefined]);
      expectVary(answer);
    });
  });
}
