import { isRecord, lazy, pointerOf, sameValue, valueAt, type Fields } from '../../values.js';
import { freeName, SCHEMAS } from './components.js';
import type { Paths } from './paths.js';
import { operationsOf } from './rewrite.js';
import { asRecord, mapFields, mapRecords, pickFields, schemasIn } from './schemas.js';
import type { Scope } from './scope.js';
import { pointerIn } from './team-document.js';

/**
 * Mends the team's references to what this version has moved, rewritten or dropped. Bundlers write such references
 * as `#/paths/~1me/get/responses/200/content/application~1json/schema`, and both the path and the media type change.
 */
export function relink({ team, components }: Scope, paths: Paths, draft: Fields): Fields {
  const own = asRecord(asRecord(draft.components).schemas);
  const schemas = lazy(() => schemasIn(team.document));
  const operationIds = new Set(operationsOf(draft).map(({ operationId }) => operationId));
  const hoisted: Fields = {};
  const names = new Map<Fields, string>();
  const inlining = new Set<Fields>();

  const staysValid = (pointer: string[]): boolean => {
    // The operation, or the component, that it points into.
    const start = pointer.slice(0, 3);
    const container = valueAt(team.document, start);
    if (pointer[0] === 'paths')
      return sameValue(container, valueAt(draft, start)) && team.modelsIn(container).length === 0;
    // Around a model, `oneOf` becomes `anyOf` and examples are dropped.
    return (
      !pointer.slice(3).some((key) => /^(oneOf|examples?)$/.test(key)) ||
      team.modelsIn(container).length === 0
    );
  };

  const hoist = (schema: Fields, pointer: string[]): string => {
    if (names.has(schema)) return names.get(schema)!;
    const words =
      pointer
        .slice(1, 3)
        .join(' ')
        .match(/[a-z\d]+/gi) ?? [];
    const name = freeName(
      `${words.map((word) => word[0]!.toUpperCase() + word.slice(1)).join('')}Part`,
      (each) => each in own || team.hasSchemaName(each) || [...names.values()].includes(each),
    );
    names.set(schema, name);
    hoisted[name] = mapRecords(schema, mend);
    return name;
  };

  const mendReference = (record: Fields): Fields => {
    const { $ref, ...beside } = record;
    const pointer = pointerIn($ref);
    const target = pointer && valueAt(team.document, pointer);
    if (!pointer || !isRecord(target)) return record;
    // Inside schemas, references to models have been replaced already. One that is left stands in an `x-` extension.
    const model = pointer.length === 3 && pointer[1] === 'schemas' && team.models.get(pointer[2]!)?.model;
    if (model) return { ...components.schema({ $ref: model }, 'response'), ...beside };
    if (staysValid(pointer)) return record;
    if (schemas().has(target)) return { ...record, $ref: SCHEMAS + hoist(target, pointer) };
    if (inlining.has(target)) return beside;
    inlining.add(target);
    const inlined = mapRecords(target, mend);
    inlining.delete(target);
    return { ...inlined, ...beside };
  };

  const newPathOf = (operationRef: unknown): string | undefined | false => {
    const [section, path, method] = pointerIn(operationRef) ?? [];
    return section === 'paths' ? (paths.publishedPath(method!, path!) ?? false) : undefined;
  };

  /** Whether a link leads to an operation that this version lacks. */
  const isDead = (link: unknown): boolean => {
    const pointer = pointerIn(asRecord(link).$ref);
    const { operationId, operationRef } = asRecord(pointer ? valueAt(team.document, pointer) : link);
    if (typeof operationId === 'string')
      return team.hasOperationId(operationId) && !operationIds.has(operationId);
    return newPathOf(operationRef) === false;
  };

  const mendLink = (link: Fields): Fields => {
    const path = newPathOf(link.operationRef);
    const [, given, method] = pointerIn(link.operationRef) ?? [];
    return path && path !== given
      ? { ...link, operationRef: `#${encodeURI(pointerOf(['paths', path, method!]))}` }
      : link;
  };

  const mend = (record: Fields): Fields => {
    if (typeof record.$ref === 'string') return mendReference(record);
    if (!isRecord(record.links)) return record;
    const alive = pickFields(record.links, (_, link) => !isDead(link));
    return { ...record, links: mapFields(alive, (link) => (isRecord(link) ? mendLink(link) : link)) };
  };

  const document = mapRecords(draft, mend);
  const sections = asRecord(document.components);
  return { ...document, components: { ...sections, schemas: { ...asRecord(sections.schemas), ...hoisted } } };
}
