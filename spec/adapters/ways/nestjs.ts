import type * as Common from '@nestjs/common';
import type * as Core from '@nestjs/core';
import compression from 'compression';
import type { of as Of } from 'rxjs';
import type { Way } from '../targets/target.js';
import { responseWays } from './express.js';
import { fastifyMiddleware, replyWays } from './fastify.js';
import { returned } from './returned.js';
import { bytes, json, stored } from './stored.js';

export const nestWays = (
  platform: string,
  { StreamableFile }: typeof Common,
  of: typeof Of,
): Record<string, Way> => ({
  ...returned,
  'an Observable': ['converted', () => of(stored)],
  'untyped JSON text': ['refused', () => json],
  'typed JSON text': [
    'converted',
    (_request, response) => (response.header('content-type', 'application/json'), json),
  ],
  'a StreamableFile of JSON': ['converted', () => new StreamableFile(bytes(), { type: 'application/json' })],
  'a StreamableFile': [[200, 'abc'], () => new StreamableFile(Buffer.from('abc'))],
  // Their paths are those of methods with @Res().
  ...(platform === 'Express' ? responseWays : replyWays),
});

export const nestMiddleware = (platform: string, common: typeof Common, { Reflector }: typeof Core) => ({
  ClassSerializerInterceptor: () => (app) =>
    void app.useGlobalInterceptors(new common.ClassSerializerInterceptor(new Reflector())),
  ValidationPipe: () => (app) => void app.useGlobalPipes(new common.ValidationPipe({ transform: true })),
  enableCors: () => (app) => app.enableCors({ origin: true }),
  compression: () => (app) =>
    platform === 'Express'
      ? void app.use(compression({ threshold: 0 }))
      : fastifyMiddleware['@fastify/compress']()(app.getHttpAdapter().getInstance()),
});
