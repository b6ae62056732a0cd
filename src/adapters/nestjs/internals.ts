// All that leans on NestJS's private parts: the keys under which its decorators keep what they were given.
// If one changes, a status is Nest's default, or Fastify's own parser runs. Nothing goes out unconverted.

const HTTP_CODE = '__httpCode__';
const SSE = '__sse__';
/** Where `@RouteConfig` keeps what Nest passes to Fastify. */
const FASTIFY_CONFIG = '__fastify_route_config__';

export const hasHttpCode = (method: object): boolean => Reflect.hasMetadata(HTTP_CODE, method);

export const sendsEvents = (method: object): boolean => Reflect.hasMetadata(SSE, method);

export function addFastifyConfig(method: object, added: object): void {
  const config = Reflect.getMetadata(FASTIFY_CONFIG, method) as object | undefined;
  Reflect.defineMetadata(FASTIFY_CONFIG, { ...config, ...added }, method);
}
