// All that leans on NestJS's private parts: the keys under which its decorators keep what they were given, and the
// protected members of ValidationPipe. If a key changes, a status is Nest's default, or Fastify's own parser runs.
// If a member does, an update is a 500. Nothing goes out unconverted.
import { ValidationPipe, type ExecutionContext, type ValidationError } from '@nestjs/common';

const PIPES = '__pipes__';
const INTERCEPTORS = '__interceptors__';
const PARAMETERS = '__routeArguments__';
/** How the keys of the parameters with `@Body()` begin. */
const BODY = '3:';
const HTTP_CODE = '__httpCode__';
const SSE = '__sse__';
/** Where `@RouteConfig` keeps what Nest passes to Fastify. */
const FASTIFY_CONFIG = '__fastify_route_config__';

export const hasHttpCode = (method: object): boolean => Reflect.hasMetadata(HTTP_CODE, method);

export const sendsEvents = (method: object): boolean => Reflect.hasMetadata(SSE, method);

export const interceptorsOf = (owner: object): unknown[] =>
  (Reflect.getMetadata(INTERCEPTORS, owner) ?? []) as unknown[];

/** Nest runs the last of a method's interceptors nearest to it. */
export function addInnermostInterceptor(method: object, interceptor: object): void {
  const others = interceptorsOf(method).filter((other) => other !== interceptor);
  Reflect.defineMetadata(INTERCEPTORS, [...others, interceptor], method);
}

export function addFastifyConfig(method: object, added: object): void {
  const config = Reflect.getMetadata(FASTIFY_CONFIG, method) as object | undefined;
  Reflect.defineMetadata(FASTIFY_CONFIG, { ...config, ...added }, method);
}

/** What Backcast asks of a `ValidationPipe`. */
export interface Pipe {
  /** It hands the method what class-transformer made. */
  readonly transforms: boolean;
  instanceOf(dto: object, value: object): object;
  validate(instance: object, forbidsUnlisted: boolean): ValidationError[];
  hasAsyncRule(dto: object): boolean;
  exceptionFor(errors: ValidationError[]): unknown;
}

interface Validator {
  validateSync(instance: object, options: object): ValidationError[];
  getMetadataStorage(): {
    getTargetValidationMetadatas(
      dto: object,
      schema: '',
      always: true,
      strict: false,
    ): { constraintCls?: object }[];
    getTargetValidatorConstraints(constraint?: object): { async: boolean }[];
  };
}

interface PipeMembers {
  readonly isTransformEnabled: boolean;
  readonly validatorOptions: { readonly whitelist?: boolean };
  readonly transformOptions?: object;
  exceptionFactory(errors: ValidationError[]): unknown;
  loadValidator(): Promise<Validator> | Validator;
  loadTransformer(): Promise<Transformer> | Transformer;
}

interface Transformer {
  plainToInstance(dto: object, value: object, options?: object): object;
}

/** The `ValidationPipe` nearest to a method's body: its parameter's, its own, its controller's or the app's. */
export async function validationPipeOf(
  context: ExecutionContext,
  globals: readonly unknown[],
): Promise<Pipe | undefined> {
  const [controller, method] = [context.getClass(), context.getHandler()];
  const parameters = (Reflect.getMetadata(PARAMETERS, controller, method.name) ?? {}) as Record<
    string,
    { pipes?: unknown[] }
  >;
  const found = [
    ...globals,
    ...[controller, method].flatMap((owner) => (Reflect.getMetadata(PIPES, owner) ?? []) as unknown[]),
    ...Object.entries(parameters).flatMap(([key, { pipes = [] }]) => (key.startsWith(BODY) ? pipes : [])),
  ].findLast(
    (pipe) =>
      pipe === ValidationPipe ||
      (typeof pipe === 'function' ? pipe.prototype : pipe) instanceof ValidationPipe,
  );
  if (!found) return undefined;
  const pipe = (typeof found === 'function' ? new (found as typeof ValidationPipe)() : found) as PipeMembers;
  const [validator, transformer] = [await pipe.loadValidator(), await pipe.loadTransformer()];
  const { validatorOptions: options } = pipe;
  const rules = validator.getMetadataStorage();
  return {
    // With any option besides its default `forbidUnknownValues`, the pipe hands on a plain copy of the instance.
    transforms: pipe.isTransformEnabled || Object.keys(options).length > 1,
    instanceOf: (dto, value) => transformer.plainToInstance(dto, value, pipe.transformOptions),
    validate: (instance, forbidsUnlisted) =>
      validator.validateSync(instance, {
        ...options,
        validationError: { value: true },
        ...(forbidsUnlisted && { forbidNonWhitelisted: true }),
      }),
    hasAsyncRule: (dto) =>
      rules
        .getTargetValidationMetadatas(dto, '', true, false)
        .some(({ constraintCls }) =>
          rules.getTargetValidatorConstraints(constraintCls).some((rule) => rule.async),
        ),
    exceptionFor: (errors) => pipe.exceptionFactory(errors),
  };
}
