import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { Request, Response } from 'express';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { problem, type ExchangeResponse, type Problem, type Route } from '../../index.js';
import { ExpressCall } from '../express/call.js';
import { callOf as fastifyCallOf, type FastifyCall } from '../fastify/call.js';

export type ContextOf = ((request: unknown) => unknown) | undefined;
export type NestCall = ExpressCall | FastifyCall;

export function callOf(route: Route, host: ArgumentsHost, contextOf?: ContextOf): NestCall {
  const [request, response] = host.getArgs<[Request, Response] | [FastifyRequest, FastifyReply]>();
  return 'raw' in response
    ? fastifyCallOf(route, request as FastifyRequest, response, contextOf)
    : new ExpressCall(route, request as Request, response, contextOf);
}

/** Carries a response past the handler and its decorators, none of which may run for it. */
export class Refusal extends HttpException {
  readonly send: () => void;

  constructor(response: ExchangeResponse, call: NestCall) {
    super(bodyIn(response), response.status);
    this.send = () => call.send(response);
  }
}

/** For a filter of the method's own that catches everything. `formatProblem` may give an empty body, or XML. */
function bodyIn({ body }: ExchangeResponse): object | string {
  const text = body instanceof Uint8Array ? new TextDecoder().decode(body) : '';
  try {
    return JSON.parse(text) as object;
  } catch {
    return text;
  }
}

export const ProblemClass = problem(500).constructor as new () => Problem;

/** Sends a refusal, and a `problem` that was thrown before negotiation, as by a guard. */
@Catch(Refusal, ProblemClass)
export class RefusalFilter implements ExceptionFilter {
  constructor(private readonly route: Route) {}

  catch(error: unknown, host: ArgumentsHost): void {
    if (host.getType() !== 'http') throw error;
    if (error instanceof Refusal) error.send();
    else callOf(this.route, host).sendsError(error);
  }
}
