import { sameValue } from '../../../values.js';
import {
  LAYOUT_KEYWORDS,
  mapNodesIn,
  mapValuesOf,
  type History,
  type Lock,
  type Locked,
  type LockedRoute,
  type LockedSchema,
} from './lock.js';

function schemaInFormat1(schema: Locked): Locked {
  if (!schema) return schema;
  const { default: _default, rules, [LAYOUT_KEYWORDS.csv]: _rows, ...kept } = schema;
  return mapNodesIn(kept, schemaInFormat1);
}

function schemasInFormat1(history: History<LockedSchema>): History<LockedSchema> {
  return history.map(({ request, ...entry }) => {
    if (entry.schema === undefined) return entry;
    const [schema, body] = [entry.schema, request ?? entry.schema].map(schemaInFormat1);
    return { ...entry, schema, ...(!sameValue(schema, body) && { request: body }) };
  });
}

function routeInFormat1(history: History<LockedRoute>): History<LockedRoute> {
  return history.map(({ accepts, ...route }) => ({
    ...route,
    ...(accepts !== undefined && { accepts: schemaInFormat1(accepts) }),
  }));
}

/** Today's lock without what format 1 did not record, which would all look new beside a lock of that format. */
export function inFormat1({ steps, ...lock }: Lock): Lock {
  return {
    ...lock,
    lockFormat: 1,
    routes: mapValuesOf(lock.routes, routeInFormat1),
    models: mapValuesOf(lock.models, schemasInFormat1),
    definitions: mapValuesOf(lock.definitions, schemasInFormat1),
  };
}
