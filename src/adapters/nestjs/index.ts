import {
  applyDecorators,
  createParamDecorator,
  Inject,
  Module,
  Optional,
  SetMetadata,
  UseFilters,
  UseInterceptors,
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
import { addHooks } from '../fastify/call.js';
import { ExchangeInterceptor, moduleCheck, RefusalFilter, ROUTE, routeOf, varyGuard } from './exchange.js';
import type { Versioning } from '../versioning.js';

export type { Versioning };

const OPTIONS = Symbol('backcast.options');
/** Where `@RouteConfig` keeps what Nest passes to Fastify. */
const FASTIFY_CONFIG = '__fastify_route_config__';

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
  return applyDecorators(
    SetMetadata(ROUTE, route),
    UseInterceptors(moduleCheck),
    UseFilters(new RefusalFilter()),
  );
}

/**
 * Gives a parameter of a versioned method `version`, `applyTo` and `ifMatch`.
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
    @Inject(ApplicationConfig) config: ApplicationConfig,
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
    @Inject(DiscoveryService) private readonly discovery: DiscoveryService,
    @Optional() @Inject(OPTIONS) options?: HandlerOptions<unknown>,
  ) {
    if (config.getGlobalGuards().includes(varyGuard))
      throw new BackcastError(
        'InvalidConfiguration',
        'BackcastModule is imported twice. Keep the one in the root module.',
      );
    // Added this early, they stand outside the app's own: its caches and serializers see only the newest shape.
    config.addGlobalGuard(varyGuard);
    config.addGlobalInterceptor(new ExchangeInterceptor(options?.context));
  }

  /** Nest calls this just before it declares the routes. */
  configure(): void {
    const { httpAdapter } = this.host;
    if (httpAdapter.getType() !== 'fastify') return;
    for (const { metatype } of this.discovery.getControllers()) {
      const methods = (metatype?.prototype ?? {}) as Record<string, object>;
      for (const name of new MetadataScanner().getAllMethodNames(methods)) passToFastify(methods[name]!);
    }
    httpAdapter.getInstance<FastifyInstance>().addHook('onRoute', (options) => {
      const route = (options.config as { [ROUTE]?: Route } | undefined)?.[ROUTE];
      if (route) addHooks(options, route);
    });
  }
}

/** Not in the decorator, since a `@RouteConfig` above it would replace what it set. */
function passToFastify(method: object): void {
  const route = routeOf(method);
  const config = Reflect.getMetadata(FASTIFY_CONFIG, method) as object | undefined;
  if (route) Reflect.defineMetadata(FASTIFY_CONFIG, { ...config, [ROUTE]: route }, method);
}
