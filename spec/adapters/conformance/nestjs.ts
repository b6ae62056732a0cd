import { problem, reply } from 'backcast';
import { expect } from 'chai';
import { map } from 'rxjs';
import { Person } from '../../../examples/acme/models.js';
import { call, type Sent } from '../../support/serve.js';
import type * as Nest from '../targets/nestjs.js';
import type { Running } from '../targets/target.js';
import { ada, adaV1, createFixture, expectProblem, expectVary, v } from './fixture.js';

/** What is particular to NestJS, for each of its versions. */
export function nestjs(
  name: string,
  { common, backcast, core, of, platforms, RouteConfig, startNest }: typeof Nest,
): void {
  const { Body, Catch, Controller, Delete, Get, Header, HttpCode, Post, Put, Redirect, Res, UseGuards } =
    common;
  const { Backcast, BackcastModule, Versioned } = backcast;
  const { api, routes } = createFixture();
  const read = routes['GET /person'];
  const intercepted: unknown[] = [];

  const Timed: MethodDecorator = (_prototype, _name, descriptor: PropertyDescriptor) => {
    const method = descriptor.value;
    descriptor.value = function (...given) {
      return method.apply(this, given);
    };
  };
  const envelope = { intercept: (_context, next) => next.handle().pipe(map((data) => ({ data }))) };
  const enveloped = {
    reply: () => reply(ada, { status: 202, headers: { 'x-own': 'kept' } }),
    error: () => reply({ error: 'Taken' }, { status: 409 }),
    problem: () => problem(404),
    response: () => Response.redirect('http://127.0.0.1/', 307),
  };

  @Controller()
  class People {
    @Get('timed')
    @Timed
    @Versioned(read)
    timed() {
      return ada;
    }

    @Get('enveloped/:kind')
    @common.UseInterceptors(envelope)
    @Versioned(api.route({ returns: { type: 'object', properties: { data: Person } } }))
    enveloped(@common.Param('kind') kind) {
      return enveloped[kind]();
    }

    @Post('piped')
    @RouteConfig({ own: true })
    @Versioned(routes['POST /person'])
    piped(@Body({ transform: (body) => ({ ...body, lastName: body.lastName.toUpperCase() }) }) body) {
      return { id: 1, ...body };
    }

    @Get('observed')
    @Header('x-own', 'kept')
    @HttpCode(203)
    @Versioned(read)
    observed() {
      return of(ada);
    }

    @Delete('empty')
    @HttpCode(200)
    @Versioned(routes['DELETE /person'])
    empty() {}

    @Put('by-hand')
    @Versioned(routes['PUT /person'])
    byHand(@Backcast() { applyTo }, @Res() response) {
      setImmediate(() => response.send(applyTo(ada)));
    }

    @Get('moved')
    @Redirect('/default', 301)
    @Versioned(read)
    moved() {
      return { url: '/chosen' };
    }

    @Get('page')
    @Header('content-type', 'text/html')
    @Versioned(read)
    page() {
      return '<p>';
    }

    @Get('guarded')
    @Versioned(read)
    guarded() {
      return ada;
    }

    @Get('failing')
    @Versioned(read)
    failing() {
      throw new Error('No');
    }

    @common.Sse('events')
    @Versioned(read)
    events() {
      throw new Error('It must not run');
    }

    @common.Sse('ticks')
    @Versioned(routes['DELETE /person'])
    ticks() {
      return of({ data: 'tick' });
    }

    @Post('signed')
    @Versioned(routes['POST /person'])
    signed(@common.Req() { rawBody }) {
      return { ...ada, lastName: String(rawBody) };
    }

    @Get('signed-in')
    @UseGuards({ canActivate: (context) => !!(context.switchToHttp().getRequest().user = 'Ada') })
    @Versioned(routes['GET /note'])
    signedIn() {
      return { id: 1 };
    }
  }

  @Catch()
  class CatchAll {
    catch(error, host) {
      host
        .switchToHttp()
        .getResponse()
        .status(error.status ?? 200)
        .send({ filtered: error.message });
    }
  }

  const providers = [
    { provide: core.APP_FILTER, useClass: CatchAll },
    {
      provide: core.APP_GUARD,
      useValue: { canActivate: (context) => context.getHandler().name !== 'guarded' },
    },
    {
      provide: core.APP_INTERCEPTOR,
      useValue: {
        intercept: (context, next) => (
          intercepted.push(context.switchToHttp().getRequest().body),
          next.handle()
        ),
      },
    },
  ];

  describe(name, () => {
    it('lets a versioned method answer a message too', () => {
      const [guard] = Reflect.getMetadata('__guards__', People.prototype.guarded);
      expect(guard.canActivate({ getType: () => 'rpc' })).to.equal(true);
    });
  });

  for (const platform of platforms) {
    describe(`${name} on ${platform}`, () => {
      let running: Running;
      const ask = (url: string, sent?: Sent) => call(running.port, { url, ...sent });
      const write = (method: string) => ({
        method,
        headers: { 'content-type': v(1) },
        body: JSON.stringify(adaV1),
      });
      before(async () => {
        const imports = [BackcastModule.forRoot({ context: ({ user }: any) => ({ greeting: user }) })];
        running = await startNest(platform, { imports, controllers: [People], providers });
      });
      after(() => running.close());

      it("shows the app's interceptors and pipes the newest body, and keeps a POST's 201", async () => {
        const answer = await ask('/piped', write('POST'));
        expect([answer.status, answer.json]).to.eql([201, { id: 1, fullName: 'Ada LOVELACE' }]);
        expect(intercepted.at(-1)).to.eql({ firstName: 'Ada', lastName: 'Lovelace' });
      });

      it('converts a method that a later decorator has replaced', async () => {
        expect((await ask('/timed')).json).to.eql(adaV1);
      });

      it('keeps a reply, a problem and a Response through an interceptor that adds an envelope', async () => {
        const { status, headers, json } = await ask('/enveloped/reply');
        expect([status, headers['x-own'], json]).to.eql([202, 'kept', { data: adaV1 }]);
        expect(await ask('/enveloped/error')).to.include({ status: 409, text: '{"error":"Taken"}' });
        expectProblem(await ask('/enveloped/problem'), 404);
        expect((await ask('/enveloped/response')).status).to.equal(307);
      });

      it('takes an Observable, @Header and @HttpCode', async () => {
        const answer = await ask('/observed');
        expect([answer.status, answer.headers['x-own'], answer.json]).to.eql([203, 'kept', adaV1]);
        expect(await ask('/empty', { method: 'DELETE' })).to.include({ status: 200, text: '' });
      });

      it('converts what a method sends through @Res', async () => {
        expect((await ask('/by-hand', write('PUT'))).json).to.eql(adaV1);
      });

      it('leaves @Redirect and typed text alone', async () => {
        const answer = await ask('/moved');
        expect([answer.status, answer.headers.location, (await ask('/page')).text]).to.eql([
          301,
          '/chosen',
          '<p>',
        ]);
        expectVary(answer);
      });

      it("refuses past @Res, @Redirect and the app's filter", async () => {
        expectProblem(await ask('/by-hand', { ...write('PUT'), body: '{}' }), 422, 'InvalidBody');
        expectProblem(await ask('/moved', { headers: { accept: v(9) } }), 406, 'UnsupportedApiVersion');
      });

      it("gives Vary to what the app's guards and filters send, and converts none of it", async () => {
        const [guarded, failing] = [await ask('/guarded'), await ask('/failing')];
        expect([guarded.status, failing.json]).to.eql([403, { filtered: 'No' }]);
        [guarded, failing].forEach(expectVary);
      });

      it('refuses @Sse on a route with returns, and leaves it alone on one without', async () => {
        expect((await ask('/events')).json.filtered).to.include('People.events is @Sse');
        expect((await ask('/ticks')).text).to.include('data: tick');
      });

      it('leaves the bytes of a body in rawBody, whoever read them', async () => {
        for (const type of [v(1), 'application/json']) {
          const answer = await ask('/signed', { ...write('POST'), headers: { 'content-type': type } });
          expect(answer.json.fullName).to.equal(`Ada ${JSON.stringify(adaV1)}`);
        }
      });

      it('sends a problem that middleware throws', async () => {
        @common.Module({ controllers: [People] })
        class Guarded {
          configure(consumer) {
            consumer
              .apply(() => Promise.reject(problem(401, { headers: { 'www-authenticate': 'Bearer' } })))
              .forRoutes(People);
          }
        }
        const guarded = await startNest(platform, { imports: [BackcastModule, Guarded] });
        const answer = await call(guarded.port, { url: '/observed' }).finally(guarded.close);
        expectProblem(answer, 401);
        expect(answer.headers['www-authenticate']).to.equal('Bearer');
      });

      it('calls context after the guards', async () => {
        expect((await ask('/signed-in')).json.greeting).to.equal('Ada');
      });

      it('refuses to serve a versioned method without the module', async () => {
        const bare = await startNest(platform, { controllers: [People], providers });
        const answer = await call(bare.port, { url: '/observed' }).finally(bare.close);
        expect(answer.json.filtered).to.include('People.observed').and.to.include('BackcastModule');
      });

      it('refuses to start with the module twice', async () => {
        const imports = [BackcastModule, BackcastModule.forRoot({})];
        const error = await startNest(platform, { imports }).then(
          ({ close }) => close(),
          (thrown) => thrown,
        );
        expect(error?.message).to.include('imported twice');
      });
    });
  }
}
