import {
  applyDecorators,
  createParamDecorator,
  Inject,
  Module,
  Optional,
  SetMetadata,
  UseFilters,
  UseGuards,
  type DynamicModule,
  type NestModule,
} from '@nestjs/common';
import {
  ApplicationConfig,
  DiscoveryModule,
  DiscoveryService,
  HttpAdapterHost,
  MetadataScanner,
} from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { BackcastError, type HandlerOptions, type Route } from '../../index.js';
import { addHooks, afterOtherPlugins, keepHooksLast } from '../fastify/hooks.js';
import { methodCheck, moduleGuard } from './guards.js';
import { ExchangeInterceptor } from './interceptor.js';
import { addFastifyConfig, addInnermostInterceptor, interceptorsOf } from './internals.js';
import { ROUTE, routeOf } from './methods.js';
import { RefusalFilter } from './refusal.js';
import { replyKeeper } from './replies.js';
import type { Versioning } from '../versioning.js';

export type { Versioning };

const OPTIONS = Symbol('backcast.options');

/**
 * Makes a controller's method a versioned one. Its pipes and `@Body()` see the newest shape, and it returns the newest.
 *
 * @example
 * @Get(':id')
 * @Versioned(routes.getPerson)
 * read(@Param('id') id: string) {
 *   return this.people.find(id);
 * }
 */
export function Versioned(route: Route): MethodDecorator {
  const decorate = applyDecorators(
    SetMetadata(ROUTE, route),
    UseGuards(methodCheck),
    UseFilters(new RefusalFilter(route)),
  );
  return (prototype, name, descriptor) => {
    Reflect.defineMetadata(ROUTE, route, prototype, name);
    decorate(prototype, name, descriptor);
  };
}

/** A decorator above `@Versioned` may have replaced the function, and lost its metadata. The class still has the route. */
function versionedMethodsOf(prototype: object): object[] {
  return new MetadataScanner().getAllMethodNames(prototype).flatMap((name) => {
    let owner = prototype;
    while (!Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner) as object;
    const descriptor = Object.getOwnPropertyDescriptor(owner, name)!;
    const method = descriptor.value as object;
    const route = Reflect.getOwnMetadata(ROUTE, owner, name) as Route | undefined;
    if (route && !routeOf(method)) Versioned(route)(owner, name, descriptor);
    return routeOf(method) ? [method] : [];
  });
}

/**
 * Gives a parameter of a versioned method `version`, `query`, `applyTo`, `changes` and `ifMatch`.
 *
 * @example
 * replace(@Param('id') id: string, @Backcast() { applyTo }: Versioning) {
 *   return this.people.save(applyTo(this.people.find(id)));
 * }
 */
export const Backcast: () => ParameterDecorator = createParamDecorator(
  (_data, context) => context.switchToHttp().getRequest<{ backcast: Versioning }>().backcast,
);

/**
 * Serves the methods that are `@Versioned`. Import it once, in the root module.
 *
 * @example
 * @Module({ imports: [BackcastModule], controllers: [PeopleController] })
 * class AppModule {}
 */
@Module({ imports: [DiscoveryModule] })
export class BackcastModule implements NestModule {
  /** The module, with a `context` for converters. It is called after the guards. */
  static forRoot<Request>(options: HandlerOptions<Request> = {}): DynamicModule {
    return { module: BackcastModule, providers: [{ provide: OPTIONS, useValue: options }] };
  }

  constructor(
    @Inject(ApplicationConfig) private readonly config: ApplicationConfig,
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
    @Inject(DiscoveryService) private readonly discovery: DiscoveryService,
    @Optional() @Inject(OPTIONS) private readonly options?: HandlerOptions<unknown>,
  ) {
    if (config.getGlobalGuards().includes(moduleGuard))
      throw new BackcastError(
        'InvalidConfiguration',
        'BackcastModule is imported twice. Keep the one in the root module.',
      );
    // Added this early, they stand outside the app's own: its caches and serializers see only the newest shape.
    config.addGlobalGuard(moduleGuard);
    config.addGlobalInterceptor(new ExchangeInterceptor(config, options?.context));
  }

  /** Nest calls this just before it declares the routes. */
  configure(): void {
    const { config } = this;
    // One of the global interceptors is the module's own.
    const hasGlobalInterceptors =
      config.getGlobalInterceptors().length + config.getGlobalRequestInterceptors().length > 1;
    const methods: object[] = [];
    for (const { metatype: controller } of this.discovery.getControllers())
      for (const method of controller ? versionedMethodsOf(controller.prototype as object) : []) {
        methods.push(method);
        if (hasGlobalInterceptors || [controller!, method].flatMap(interceptorsOf).length > 0)
          addInnermostInterceptor(method, replyKeeper);
      }
    // For a problem that middleware throws. Nest tries the last filter first, so the app's own come before it.
    if (methods[0]) config.getGlobalFilters().unshift(new RefusalFilter(routeOf(methods[0])!));

    const { httpAdapter } = this.host;
    if (httpAdapter.getType() !== 'fastify') return;
    // Not in the decorator, since a `@RouteConfig` above it would replace what it set.
    for (const method of methods) addFastifyConfig(method, { [ROUTE]: routeOf(method) });
    const context = this.options?.context;
    httpAdapter.getInstance<FastifyInstance>().addHook('onRoute', function (options) {
      const route = (options.config as { [ROUTE]?: Route } | undefined)?.[ROUTE];
      if (!route) return;
      addHooks(options, route, context);
      afterOtherPlugins(this, () => keepHooksLast(options));
    });
  }
}
