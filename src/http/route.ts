import { declarationOf } from '../model/model.js';
import { OpenExchange } from './exchange.js';
import { headerText, mergeVary } from './headers.js';
import { Negotiation } from './negotiate/cache.js';
import { isProblem } from './response/results.js';
import type { RoutePlan } from './route-plan.js';
import { andThen, isThenable, type MaybePromise } from './promises.js';
import type { Exchange, ExchangeResponse, Handler, Route, RouteTypes } from './types.js';

function answer<Request>(
  exchange: Exchange<RouteTypes, Request>,
  handler: Handler<RouteTypes, Request>,
): MaybePromise<ExchangeResponse> {
  try {
    const result = handler(exchange.input);
    if (!isThenable(result)) return exchange.respond(result);
    return Promise.resolve(result).then(
      (value) => exchange.respond(value),
      (error: unknown) => exchange.fail(error),
    );
  } catch (error) {
    return exchange.fail(error);
  }
}

export function createRoute(plan: RoutePlan): Route {
  const negotiation = new Negotiation(plan);
  const open: Route['open'] = (request) => new OpenExchange(plan, request).open(negotiation);
  return {
    acceptsBody: plan.options.accepts !== undefined,
    returns: plan.options.returns === undefined ? 'nothing' : plan.returnsList ? 'list' : 'value',
    maxBodyBytes: plan.settings.limits.bytes,
    status: plan.options.status,
    runs: (schema) => schema === (declarationOf(plan.options.accepts)?.source.schema ?? plan.options.accepts),
    vary: (existing) => (existing === undefined ? plan.vary : mergeVary(headerText(existing), plan.vary)),
    problem: (error, request) => (isProblem(error) ? new OpenExchange(plan, request).fail(error) : undefined),
    warn: (message) => plan.settings.warnings.add('InvalidConfiguration', message),
    open,
    run: (request, handler) => andThen(open(request), (opened) => opened.refusal ?? answer(opened, handler)),
  };
}
