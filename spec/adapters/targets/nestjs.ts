import 'reflect-metadata';
import * as common from '@nestjs/common';
import * as core from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter, RouteConfig } from '@nestjs/platform-fastify';
import * as backcast from 'backcast/nestjs';
import { of } from 'rxjs';
import { middleware } from './express.js';
import { addMiddleware } from './fastify.js';
import { toolsOf, type App, type Endpoint, type Running, type Target } from './target.js';
import { nestMiddleware, nestWays } from '../ways/nestjs.js';

const { Body, Controller, HttpException, Module, Post, RequestMapping, RequestMethod, Res, StreamableFile } =
  common;
const { Backcast, BackcastModule, Versioned } = backcast;

/** Starts a module of any shape. */
export async function startNest(
  platform: string,
  metadata: common.ModuleMetadata,
  { stripVersion = (url) => url, hasMiddleware, before, after, authenticate }: Partial<App> = {},
): Promise<Running> {
  @Module(metadata)
  class AppModule {}

  const adapter =
    platform === 'Express'
      ? new ExpressAdapter()
      : new FastifyAdapter({ forceCloseConnections: true, rewriteUrl: ({ url }) => stripVersion(url!) });
  const app = await core.NestFactory.create(AppModule, adapter, {
    logger: false,
    rawBody: true,
    abortOnError: false,
    forceCloseConnections: true,
  });
  if (platform === 'Express') {
    app.use((req, _res, next) => ((req.url = stripVersion(req.url)), next()));
    if (hasMiddleware) app.use(middleware());
  } else if (hasMiddleware) await addMiddleware(adapter.getInstance());
  // The module's interceptor is always the outermost, so the place is the middleware's own choice.
  await (before ?? after)?.(app);
  app.useGlobalGuards({
    canActivate: (context) => (authenticate?.(context.getArgByIndex(0).headers.authorization), true),
  });
  await app.listen(0, '127.0.0.1');
  return { port: app.getHttpServer().address().port, close: () => app.close() };
}

function controllerOf({ method, path, route, handle }: Endpoint) {
  @Controller()
  class Generated {
    @RequestMapping({ path, method: RequestMethod[method] })
    @Versioned(route)
    answer(@Backcast() versioning, @Body() body, @Res({ passthrough: !path.startsWith('/own') }) response) {
      return handle(
        toolsOf(versioning, () => body, {
          own: [response.req ?? response.request, response],
          status: (code) => response.status(code),
          header: (name, value) => response.header(name, value),
          redirect: (location) => void response.status(302).header('location', location),
          file: (type, bytes) => new StreamableFile(bytes, { type }),
          error: (status) => new HttpException('Not for you', status),
        }),
      );
    }
  }
  return Generated;
}

@Controller()
class Plain {
  @Post('plain')
  echo(@Body() body) {
    return { echo: body };
  }
}

export const platforms = ['Express', 'Fastify'];

export const nestTargets = (name: string) =>
  platforms.map((platform): Target => ({
    name: `${name} on ${platform}`,
    isFramework: true,
    ways: nestWays(platform, common, of),
    middleware: nestMiddleware(platform, common, core),
    start: (app) =>
      startNest(
        platform,
        {
          imports: [
            BackcastModule.forRoot({ context: ({ headers }: any) => ({ greeting: headers.greeting }) }),
          ],
          controllers: [Plain, ...app.endpoints.map(controllerOf)],
        },
        app,
      ),
  }));

// For suites that run on more than one version of NestJS.
export { backcast, common, core, of, RouteConfig };
