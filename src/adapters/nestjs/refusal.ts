import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import { problem, type ExchangeResponse, type Problem, type Route } from '../../index.js';
import { nestCallOf, type NestCall } from './call.js';

/** Thrown to send a response at once. A returned one would pass through `@Redirect`, `@Res` and the like. */
export class Refusal extends HttpException {
  readonly send: () => void;

  constructor(response: ExchangeResponse, call: NestCall) {
    super(bodyIn(response), response.status);
    this.send = () => call.send(response);
  }
}

/** What a catch-all filter on the method finds in `getResponse()`. `formatProblem` may give an empty body, or XML. */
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
    else nestCallOf(this.route, host).sendsError(error);
  }
}
