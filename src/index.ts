export { createApi, type Api, type VersionOf } from './api.js';
export { BackcastError, InvalidValueError, type BodyIssue, type ErrorCode } from './errors.js';
export type { Format, FormatInput, FormatReader, FormatSubject, FormatWriter } from './formats/format.js';
export { json } from './formats/json/index.js';
export type { BodySource } from './http/request/body.js';
export { byVersion } from './http/by-version.js';
export {
  fromHeader,
  fromPath,
  fromQuery,
  type RequestHead,
  type VersionReader,
} from './http/negotiate/readers.js';
export { problem, reply, type Problem, type ProblemDetails, type Reply } from './http/response/results.js';
export type { RouteOptions } from './http/route-plan.js';
export type { ExchangeReport } from './http/settings.js';
export type {
  Exchange,
  ExchangeRequest,
  ExchangeResponse,
  Handler,
  HandlerInput,
  HandlerOptions,
  HandlerResult,
  Route,
  RouteTypes,
} from './http/types.js';
export { listOf, model, type ListOf } from './model/model.js';
export type { AnyModel, Context, Model, Register, Schema, Verbs } from './model/types/model.js';
export type { BodyOf, Newest } from './model/types/views.js';
export type { ApiOptions } from './options.js';
export type { JsonSchema } from './schema/publish.js';
export type { Version } from './versions/version-list.js';

// Inferred types mention these, so a project that emits declarations must be able to name them.

export type { Flagged, Nested } from './model/types/infer.js';
export type { Field, Whole } from './model/types/state.js';
