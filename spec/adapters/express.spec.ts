import { model, problem } from 'backcast';
import { versioned } from 'backcast/express';
import { expect } from 'chai';
import { apiOf, object, text } from '../support/models.js';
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

    const envelope = (json) =>
      function (this: unknown, data) {
        return json.call(this, { data });
      };
    for (const [where, wrap] of Object.entries({
      'middleware in front': (app) => app.use((_req, res, next) => ((res.json = envelope(res.json)), next())),
      'app.response': (app) => ((app.response.json = envelope(app.response.json)), app),
    }))
      it(`hands the converted value to a res.json that ${where} has wrapped`, async () => {
        const app = wrap(express()).get('/', versioned(read), versioned(read), (_req, res) => res.json(ada));
        const { json, headers } = await askOnce(app);
        expect([json, headers.etag!.endsWith('~1~json"')]).to.eql([{ data: adaV1 }, true]);
        expect((await askOnce(app, { headers: { 'if-none-match': headers.etag! } })).status).to.equal(304);
      });

    it('shows the converted text, once, to a logger that has wrapped res.send', async () => {
      const logged: unknown[] = [];
      const app = express()
        .use((_req, res, next) => {
          const { send } = res;
          res.send = (body) => (logged.push(body), send.call(res, body));
          next();
        })
        .get('/value', versioned(read), (_req, res) => res.json(ada))
        .get('/text', versioned(read), (_req, res) => res.send(JSON.stringify(ada)));
      for (const url of ['/value', '/text']) expect((await askOnce(app, { url })).json).to.eql(adaV1);
      expect(logged).to.eql(Array(2).fill(JSON.stringify(adaV1)));
    });

    const pass = (signal?: string) => (_req, _res, next) => next(signal);
    const answer = (_req, res) => res.json({ ...ada, passwordHash: 'SECRET' });
    for (const [where, mount] of Object.entries({
      'app.all and more middleware': (app) => app.all('/', versioned(read), pass()).get('/', answer),
      "app.all and next('route')": (app) => app.all('/', versioned(read), pass('route')).get('/', answer),
      'app.get and more middleware': (app) => app.get('/', versioned(read), pass()).get('/', answer),
      'a router as the handler': (app) => app.get('/', versioned(read), express.Router().get('/', answer)),
      'a mounted app': (app) => app.use(versioned(read)).use(express().get('/', answer)),
      'a mounted app that passes on': (app) => app.use(express().use(versioned(read))).get('/', answer),
    }))
      it(`converts the answer of a later route, behind ${where}`, async () => {
        expect((await askOnce(mount(express()))).json).to.eql(adaV1);
      });

    it("leaves the route that next('route') passes a request to alone", async () => {
      const app = express()
        .get('/', versioned(read), pass('route'))
        .get('/', (_req, res) => res.json({ other: true }));
      const { json, headers } = await askOnce(app);
      expect([json, headers['api-version']]).to.eql([{ other: true }, undefined]);
    });

    for (const type of [v(1), 'application/json'])
      it(`converts a body of ${type} once for each versioned that it passes`, async () => {
        const create = versioned(routes['POST /person']);
        const app = express()
          .use(express.json())
          .post('/', create, pass('route'))
          .post('/', create, create, (req, res) => res.json({ id: 1, ...req.body }));
        expect((await askOnce(app, write('POST', type, adaV1))).json).to.eql(adaV1);
      });

    it('converts a PUT only if its body is read', async () => {
      let conversions = 0;
      const Note = model('Note', object({ text })).version('1', (step: any) =>
        step.retype('text', text, { down: (given) => given, up: (given) => (conversions++, given) }),
      );
      const route = apiOf([Note]).route({ accepts: Note });
      const sent = write('PUT', v(1), { text: 'a' });
      await askOnce(
        express().put('/', versioned(route), (_req, res) => res.sendStatus(404)),
        sent,
      );
      expect(conversions).to.equal(0);
      await askOnce(
        express().put('/', versioned(route), (req, res) => res.status(404).json([req.body, req.body])),
        sent,
      );
      expect(conversions).to.equal(1);
    });

    it('breaks the connection, and tells onError, if a response cannot be written', async () => {
      const { routes, errors } = createFixture();
      const app = express().get('/', versioned(routes['GET /person']), (_req, res) => {
        res.statusMessage = 'Two\nlines';
        res.json(Response.json(ada));
      });
      expect(await askOnce(app).catch(({ code }) => code)).to.equal('ECONNRESET');
      expect(errors.map(({ code }) => code)).to.eql(['ERR_INVALID_CHAR']);
    });

    it('warns of a parser that can never run', async () => {
      const { routes, warnings } = createFixture();
      const sent = write('PUT', 'application/json', adaV1);
      await askOnce(express().put('/', express.json(), versioned(routes['PUT /person']), update), sent);
      expect(warnings).to.eql([]);
      await askOnce(express().put('/', versioned(routes['PUT /person']), express.json(), update), sent);
      expect(warnings.join()).to.include('verify');
    });

    it('keeps the status and headers of a problem that no handler of ours sees', async () => {
      const app = express()
        .set('env', 'test')
        .use((_req, _res, next) => next(problem(401, { headers: { 'www-authenticate': 'Bearer' } })));
      const { status, headers, text } = await askOnce(app);
      expect([status, headers['www-authenticate']]).to.eql([401, 'Bearer']);
      expect(text).to.include('Unauthorized');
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
