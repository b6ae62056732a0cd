import { misconfigured } from '../../errors.js';
import type { Catalog } from '../../model/catalog.js';
import { decode } from '../../schema/document.js';
import type { JsonSchema } from '../../schema/publish.js';
import { isList, isRecord, lazy, pathOf, valueAt, type Fields } from '../../values.js';
import { recogniser } from './recognise.js';
import {
  asRecord,
  isExtension,
  schemasIn,
  mapSubschemas,
  mapDocument,
  mapFields,
  METHODS,
  modernise,
  pickFields,
  recordsIn,
  type SchemaRewrite,
} from './schemas.js';

/** `{ [MODEL]: 'Person' }` stands for the team's schema of a model, until we know if it is in a request or a response. */
export const MODEL = 'x-backcast-model';

/** What may stand beside a reference to a model. */
const notesOn = (schema: JsonSchema): JsonSchema =>
  pickFields(schema, (key) => isExtension(key) || /^(description|readOnly|writeOnly|deprecated)$/.test(key));

export const pointerIn = (ref: unknown): string[] | undefined =>
  typeof ref === 'string' && ref.startsWith('#/') ? pathOf(decode(ref.slice(1))) : undefined;

/** A team's document for the newest version: a copy in OpenAPI 3.1, with a mark in the place of each model. */
export class TeamDocument {
  readonly document: Fields;
  /** The document before its models were marked. */
  readonly source: Fields;
  /** It is a full document with operations, and not a fragment that adds to what the routes say. */
  readonly isWhole: boolean;
  /** The components that are models: the model's name and the team's schema, by the component's name. */
  readonly models = new Map<string, { model: string; schema: JsonSchema }>();
  /** Whether an operation reaches a component, in the document as it was given. */
  readonly uses: (section: string, name: string) => boolean;
  private readonly operationIds: () => Set<unknown>;
  /** The name of the model that each of the source's schemas is. */
  private readonly recognised = new Map<unknown, string>();

  constructor(
    given: unknown,
    private readonly catalog: Catalog,
  ) {
    const source = (this.source = mapDocument(checked(given), modernise));
    this.isWhole = 'openapi' in source && Object.keys(asRecord(source.paths)).length > 0;
    const recognise = recogniser(catalog);
    for (const [name, schema] of Object.entries(asRecord(asRecord(source.components).schemas))) {
      const model = recognise(asRecord(schema), name);
      if (model !== undefined) this.models.set(name, { model, schema: asRecord(schema) });
    }
    for (const schema of schemasIn(source)) {
      const model = recognise(schema);
      if (model !== undefined) this.recognised.set(schema, model);
    }
    for (const { model, schema } of this.models.values()) this.recognised.set(schema, model);
    const mark = this.marker();
    this.document = mapDocument(source, (schema, [, section, name]) =>
      section === 'schemas' && this.models.has(name!)
        ? { [MODEL]: this.models.get(name!)!.model }
        : mark(schema),
    );
    const used = reachedFrom({ ...source, components: undefined }, source);
    this.uses = (section, name) => used.has(valueAt(source, ['components', section, name]) as Fields);
    this.operationIds = lazy(() => {
      const items = Object.values(asRecord(source.paths));
      return new Set(
        items.flatMap((item) => Object.values(asRecord(item))).map((each) => asRecord(each).operationId),
      );
    });
  }

  /** Whether the team or a model has this name among the schemas. */
  hasSchemaName(name: string): boolean {
    return name in asRecord(asRecord(this.source.components).schemas) || !!this.catalog.named(name);
  }

  hasOperationId(id: string): boolean {
    return this.operationIds().has(id);
  }

  /** The path item, parameter, body or response behind any references. */
  resolve(value: unknown, document = this.document): Fields {
    const seen = new Set<unknown>();
    let found = asRecord(value);
    for (let pointer; (pointer = pointerIn(found.$ref)) && !seen.has(found.$ref);) {
      const { $ref, ...beside } = found;
      const target = valueAt(document, pointer);
      if (!isRecord(target))
        misconfigured(`The document's $ref '${String($ref)}' points to nothing. Correct it.`);
      seen.add($ref);
      found = { ...target, ...beside };
    }
    return found;
  }

  /** An operation with its references to shared parameters, bodies and responses replaced by copies. */
  operation(value: unknown, document = this.document): Fields {
    const resolve = (part: unknown): Fields => this.resolve(part, document);
    return mapFields(asRecord(value), (part, key) => {
      if (key === 'parameters') return recordsIn(part).map(resolve);
      if (key === 'responses')
        return mapFields(asRecord(part), (response, status) =>
          isExtension(status) ? response : resolve(response),
        );
      return key === 'requestBody' ? resolve(part) : part;
    });
  }

  /** A path item whose shared query parameters are copied into each operation, where a version can change them. */
  withOwnParameters(item: Fields): Fields {
    const isQuery = (parameter: Fields): boolean => this.resolve(parameter).in === 'query';
    const nameOf = (parameter: Fields): unknown => isQuery(parameter) && this.resolve(parameter).name;
    const shared = recordsIn(item.parameters);
    return mapFields(item, (part, key) => {
      if (key === 'parameters') return shared.filter((parameter) => !isQuery(parameter));
      if (!METHODS.includes(key)) return part;
      const own = recordsIn(asRecord(part).parameters);
      const inherited = shared.filter(
        (parameter) => isQuery(parameter) && !own.map(nameOf).includes(nameOf(parameter)),
      );
      return { ...asRecord(part), parameters: [...inherited, ...own] };
    });
  }

  /** The names of the models in a part of the document, and in all that it refers to. */
  modelsIn(part: unknown): string[] {
    return [...reachedFrom(part, this.document)].flatMap((each) => (each[MODEL] as string | undefined) ?? []);
  }

  private marker(): SchemaRewrite {
    const { source, recognised } = this;
    const inlining = new Set<unknown>();
    const mark: SchemaRewrite = (schema) => {
      const { $ref, ...beside } = schema;
      const pointer = pointerIn($ref) ?? [];
      const passed = pointer.map((_, index) => recognised.get(valueAt(source, pointer.slice(0, index + 1))));
      const named = passed.findLast((model) => model !== undefined);
      if (passed.at(-1) !== undefined) {
        const reference = { [MODEL]: named, ...notesOn(schema) };
        return beside.properties || beside.allOf ? { allOf: [reference, mark(beside)] } : reference;
      }
      // It points at a field of a model, which an older version may lack, so the field's schema is copied here.
      if (named !== undefined && !inlining.has($ref)) {
        inlining.add($ref);
        const inlined = mark({ ...asRecord(valueAt(source, pointer)), ...beside });
        inlining.delete($ref);
        return inlined;
      }
      const model = recognised.get(schema);
      if (model === undefined) return mapSubschemas(named === undefined ? schema : beside, mark);
      const isNullable = isList(schema.type) && schema.type.includes('null');
      return {
        ...(isNullable ? { anyOf: [{ [MODEL]: model }, { type: 'null' }] } : { [MODEL]: model }),
        ...notesOn(schema),
      };
    };
    return mark;
  }
}

/** Every object in a part of a document, and in all that it refers to. */
export function reachedFrom(part: unknown, document: Fields): Set<Fields> {
  const values = new Set<unknown>([part]);
  const found = new Set<Fields>();
  for (const value of values) {
    if (typeof value !== 'object' || value === null) continue;
    for (const member of Object.values(value)) if (typeof member === 'object') values.add(member);
    if (!isRecord(value)) continue;
    found.add(value);
    const mapped = Object.values(asRecord(asRecord(value.discriminator).mapping));
    for (const pointer of [value.$ref, ...mapped].map(pointerIn)) {
      // A reference into a component needs the whole of it.
      if (pointer) values.add(valueAt(document, pointer[0] === 'components' ? pointer.slice(0, 3) : pointer));
    }
  }
  return found;
}

export function asJson(value: unknown): unknown {
  return JSON.parse(
    JSON.stringify(value, (_, member: unknown) => (typeof member === 'bigint' ? Number(member) : member)),
  );
}

function checked(given: unknown): Fields {
  if (!isRecord(given) || typeof given.then === 'function')
    misconfigured('document must be an OpenAPI document as an object. Parse it, or await it, first.');
  if ('swagger' in given)
    misconfigured(
      `document is Swagger 2.0. Give OpenAPI 3.0 or 3.1; @fastify/swagger writes that with the option openapi: {}.`,
    );
  if ('openapi' in given && !/^3\.[01]\./.test(String(given.openapi)))
    misconfigured(`document is OpenAPI ${String(given.openapi)}. Give OpenAPI 3.0 or 3.1, such as '3.1.0'.`);
  try {
    return asJson(given) as Fields;
  } catch {
    return misconfigured('document holds itself. Give it with its $ref as written, not dereferenced.');
  }
}
