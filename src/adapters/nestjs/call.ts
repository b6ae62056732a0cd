import type { ArgumentsHost } from '@nestjs/common';
import type { Request, Response } from 'express';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { HandlerOptions, Route } from '../../index.js';
import { ExpressCall } from '../express/call.js';
import { fastifyCallOf, type FastifyCall } from '../fastify/call.js';

export type NestCall = ExpressCall | FastifyCall;

export function nestCallOf(
  route: Route,
  host: ArgumentsHost,
  contextOf?: HandlerOptions<unknown>['context'],
): NestCall {
  const [request, response] = host.getArgs<[Request, Response] | [FastifyRequest, FastifyReply]>();
  return 'raw' in response
    ? fastifyCallOf(route, request as FastifyRequest, response, contextOf)
    : new ExpressCall(route, request as Request, response, contextOf);
}

/** Sets `request.rawBody`, as Nest's parser would have, for a body that Backcast read itself. */
export function keepRawBody(call: NestCall | undefined): void {
  if (call?.upload) (call.request as { rawBody?: Buffer }).rawBody ??= call.upload.bytes;
}
