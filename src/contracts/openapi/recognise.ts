import type { Catalog } from '../../model/catalog.js';
import type { JsonSchema } from '../../schema/publish.js';
import { fieldsOf, type Shape } from '../../schema/shape.js';
import { resolve } from '../../schema/walk.js';
import { flagged, isTaken } from '../../schema/marks.js';
import { asRecord } from './schemas.js';

/** Says which model a schema of a team's document is, given its name among the components if it has one. */
export type Recogniser = (schema: JsonSchema, name?: string) => string | undefined;

const keyOf = (names: readonly string[]): string => JSON.stringify(names.toSorted());

/**
 * By name, title or `$id`. Generators also inline schemas and call them `def-0` or `CreatePersonDto`,
 * so an object with exactly the fields of one model with steps is that model too.
 */
export function recogniser(catalog: Catalog): Recogniser {
  const byFields = new Map<string, string | undefined>();
  for (const model of catalog.definitions) {
    const chain = catalog.chain(model);
    for (const stage of [chain.newest, chain.at(catalog.versions.newest)]) {
      const shape = resolve(stage.shape);
      const fields = shape.kind === 'value' ? [...fieldsOf(shape)] : [];
      for (const travels of [() => true, isTaken, (field: Shape) => !flagged(field, 'writeOnly')]) {
        const names = fields.filter(([, field]) => travels(field)).map(([name]) => name);
        const key = keyOf(names);
        const isOwn = chain.steps.length > 0 && (!byFields.has(key) || byFields.get(key) === model.name);
        if (names.length > 1) byFields.set(key, isOwn ? model.name : undefined);
      }
    }
  }

  return (schema, name) => {
    // Pydantic and others title every field, so a title counts only on an object, a union or an enum.
    const hasParts = ['properties', 'allOf', 'anyOf', 'oneOf', 'enum'].some((keyword) => keyword in schema);
    const names = [name, ...(name !== undefined || hasParts ? [schema.title, schema.$id] : [])];
    return (
      names.find((each): each is string => typeof each === 'string' && !!catalog.named(each)) ??
      byFields.get(keyOf(Object.keys(asRecord(schema.properties))))
    );
  };
}
