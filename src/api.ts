import { BackcastError, misconfigured } from './errors.js';
import { textOf } from './formats/chunks.js';
import type { Encoder } from './formats/encoder.js';
import { LIFECYCLE_HEADERS } from './http/negotiate/lifecycle.js';
import { modelIn, RoutePlan, type RouteOptions } from './http/route-plan.js';
import { createRoute } from './http/route.js';
import type { Settings } from './http/settings.js';
import { resolveTarget, type Target } from './http/negotiate/targets.js';
import type { Route } from './http/types.js';
import type { Simplify } from './model/types/infer.js';
import type { AnyModel, Context, Schema } from './model/types/model.js';
import type { BodyOf, Given, InVersion, Newest } from './model/types/views.js';
import { resolveOptions, type ApiOptions, type VersionsOption } from './options.js';
import type { JsonSchema } from './schema/publish.js';
import { refTo } from './schema/shape.js';
import { BoundedCache, remember } from './values.js';

export interface ConvertOptions {
  /** What converters get as their second argument. */
  readonly context?: Context;
}

type Streamed<Value> = Value extends readonly (infer Item)[] ? AsyncIterable<Item> : never;

/** The types of a route's handler, from its options. */
type TypesOf<Options, OmitsNulls> = Simplify<{
  readonly returns: Options extends { readonly returns: infer S }
    ? Given<S, OmitsNulls> | Streamed<Given<S, OmitsNulls>>
    : void | undefined;
  readonly body: Options extends { readonly method: 'PATCH' | 'patch' }
    ? undefined
    : Options extends { readonly accepts: infer S }
      ? BodyOf<S>
      : undefined;
  readonly query: Options extends { readonly query: infer S } ? BodyOf<S> : undefined;
  readonly stored: Options extends { readonly accepts: infer S } ? Given<S, OmitsNulls> : never;
  readonly updated: Options extends { readonly accepts: infer S } ? Newest<S> : never;
}>;

/**
 * What `createApi` returns. A `target` is a version's label, or a media type that names a version and a format.
 *
 * @example
 * const labelOf = (api: Api) => api.contentType('1');
 */
export interface Api<Versions = VersionsOption, Models = AnyModel, OmitsNulls = false> {
  readonly '~types'?: { readonly versions: Versions; readonly models: Models };
  /** The response headers that CORS must expose for scripts to read them. */
  readonly exposedHeaders: string[];

  /** The plain older value, checked and filtered. */
  convert<const S extends Schema, const Label extends string>(
    model: S,
    value: NoInfer<Given<S, OmitsNulls>>,
    target: Label,
    options?: ConvertOptions,
  ): InVersion<Versions, Models, S, Label>;
  /** The older value as text. */
  stringify<const S extends Schema>(
    model: S,
    value: NoInfer<Given<S, OmitsNulls>>,
    target: string,
    options?: ConvertOptions,
  ): string;
  /** The older value as bytes, which are the caller's to keep. */
  serialize<const S extends Schema>(
    model: S,
    value: NoInfer<Given<S, OmitsNulls>>,
    target: string,
    options?: ConvertOptions,
  ): Uint8Array<ArrayBuffer>;
  /** As `convert`, for a version with a `lookUp`. */
  convertAsync<const S extends Schema, const Label extends string>(
    model: S,
    value: NoInfer<Given<S, OmitsNulls>>,
    target: Label,
    options?: ConvertOptions,
  ): Promise<InVersion<Versions, Models, S, Label>>;
  /** As `stringify`, for a version with a `lookUp`. */
  stringifyAsync<const S extends Schema>(
    model: S,
    value: NoInfer<Given<S, OmitsNulls>>,
    target: string,
    options?: ConvertOptions,
  ): Promise<string>;
  /** As `serialize`, for a version with a `lookUp`. */
  serializeAsync<const S extends Schema>(
    model: S,
    value: NoInfer<Given<S, OmitsNulls>>,
    target: string,
    options?: ConvertOptions,
  ): Promise<Uint8Array<ArrayBuffer>>;
  /** What to label those bytes. `model` is needed only if the media type template has `{model}`. */
  contentType(target: string, model?: Schema): string;
  /** An older value, validated and in the newest shape. With `current`, what its version cannot see is kept from that. */
  upgrade<const S extends Schema>(
    model: S,
    older: unknown,
    target: string,
    options: ConvertOptions & { readonly current: NoInfer<Given<S, OmitsNulls>> },
  ): Newest<S>;
  upgrade<const S extends Schema>(
    model: S,
    older: unknown,
    target: string,
    options?: ConvertOptions & { readonly current?: NoInfer<Given<S, OmitsNulls>> },
  ): BodyOf<S>;
  /** A version's self-contained draft-07 JSON Schema. */
  schema(model: Schema, target: string): JsonSchema;
  /** Declares what a route returns and accepts, for an adapter to serve. */
  route<const Options extends RouteOptions = Record<never, never>>(
    options?: Options,
  ): Route<TypesOf<Options, Options extends { readonly omitNulls: infer Own } ? Own : OmitsNulls>>;
  /**
   * Generates now all the code that the routes declared so far can need. Cloudflare Workers need that at start-up;
   * elsewhere it spares the first requests the wait.
   */
  compile(): void;
  /** The URL without the version that `fromPath` finds in it, so that one route serves all versions. */
  stripVersion(url: string): string;
}

/**
 * A model's type in one version.
 *
 * @example
 * type PersonV1 = VersionOf<typeof api, typeof Person, '1'>;
 */
export type VersionOf<
  A extends { readonly '~types'?: { readonly versions: unknown; readonly models: unknown } },
  S,
  Label extends string,
> = InVersion<NonNullable<A['~types']>['versions'], NonNullable<A['~types']>['models'], S, Label>;

/** What the contract tools read of an API. */
export interface ApiInternals {
  readonly settings: Settings;
  readonly routes: readonly RoutePlan[];
  /** The warnings heard so far. */
  readonly warnings: readonly BackcastError[];
}

/** A registered symbol, since the command may be another copy of the package than the one that the API's module imports. */
const INTERNALS = Symbol.for('backcast.internals');

export function internalsOf(api: unknown): ApiInternals {
  return (
    (api as { [INTERNALS]?: ApiInternals } | undefined)?.[INTERNALS] ??
    misconfigured('Expected an API: what createApi returns.')
  );
}

/**
 * Checks every model and step, and returns the API. Nothing is compiled until it is used.
 *
 * @example
 * const api = createApi({ vendor: 'acme', versions: ['1', '2', '3'], models: [Person] });
 */
export function createApi<
  const Versions extends VersionsOption,
  const Models extends readonly AnyModel[],
  const OmitsNulls extends boolean = false,
>(
  options: ApiOptions<Versions, Models> & { readonly omitNulls?: OmitsNulls },
): Api<Versions, Models[number], OmitsNulls> {
  const settings = resolveOptions(options);
  const { codecs, versions } = settings;
  const routes: RoutePlan[] = [];
  const encoders = new WeakMap<object, BoundedCache<Encoder>>();
  const targets = new BoundedCache<Target>();

  const targetOf = (text: string): Target =>
    remember(targets, String(text), () => resolveTarget(text, settings));
  const createEncoder = (model: Schema, text: string): Encoder =>
    codecs.encoder(model, targetOf(text).version, targetOf(text).format);
  const encoderOf = (model: Schema, text: string): Encoder => {
    const known = encoders.get(model as object)?.get(text);
    if (known) return known;
    const encoder = createEncoder(model, text);
    if (typeof model !== 'boolean')
      remember(encoders, model, () => new BoundedCache()).set(String(text), encoder);
    return encoder;
  };

  const waiting =
    (method: 'convert' | 'stringify' | 'serialize') =>
    async (model: Schema, value: unknown, target: string, given?: ConvertOptions): Promise<never> =>
      encoderOf(model, target).whenLoaded(value, given?.context, () =>
        (api[method] as (...all: unknown[]) => never)(model, value, target, given),
      );

  const api: Api<Versions, Models[number], OmitsNulls> = {
    convertAsync: waiting('convert'),
    stringifyAsync: waiting('stringify'),
    serializeAsync: waiting('serialize'),
    exposedHeaders: [settings.versionHeader, ...LIFECYCLE_HEADERS, 'ETag'],
    convert: (model, value, target, given) =>
      encoderOf(model, target).convert(value, given?.context) as never,
    serialize: (model, value, target, given) =>
      encoderOf(model, target).encode(value, given?.context, true) as Uint8Array<ArrayBuffer>,
    stringify(model, value, target, given) {
      if (targetOf(target).format.isBinary)
        throw new BackcastError(
          'UnsupportedMediaType',
          `${targetOf(target).format.name} is not text. Use serialize.`,
        );
      return textOf(encoderOf(model, target).encode(value, given?.context));
    },
    contentType(target, model) {
      const name =
        model === undefined
          ? undefined
          : (modelIn(refTo(codecs.catalog('response').subject(model))) ?? settings.vendor);
      const { contentType } = name === undefined ? targetOf(target) : resolveTarget(target, settings, name);
      return contentType.includes('{model}')
        ? misconfigured(`This API's media types name the model. Call contentType(target, model).`)
        : contentType;
    },
    upgrade(model: Schema, older: unknown, target: string, given?: ConvertOptions & { current?: unknown }) {
      const upgrader = codecs.upgrader(model, targetOf(target).version);
      return upgrader.replace(upgrader.adjust(upgrader.receive(older)), given?.current, given?.context)
        .value as never;
    },
    schema: (model, target) =>
      codecs.catalog('response').schema(codecs.catalog('response').subject(model), targetOf(target).version),
    route(given) {
      const plan = new RoutePlan(given ?? {}, settings);
      routes.push(plan);
      return createRoute(plan) as never;
    },
    compile() {
      for (const plan of routes) plan.prepare();
      settings.generation.finish();
    },
    stripVersion(url) {
      const found = settings.readers
        .map((reader) => reader.locate?.(url))
        .find((place) => place && versions.looksLikeVersion(place.text));
      return found?.stripped ?? url;
    },
  };
  const internals: ApiInternals = {
    settings,
    routes,
    get warnings() {
      return settings.warnings.heard;
    },
  };
  return Object.defineProperty(api, INTERNALS, { value: internals });
}
