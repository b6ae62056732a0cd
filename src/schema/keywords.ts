const words = (text: string): ReadonlySet<string> => new Set(text.split(' '));

/** They describe a value and never reject one. */
export const ANNOTATIONS = words(
  'title description default examples example deprecated readOnly writeOnly xml externalDocs $comment',
);

/** They reject values, and hold no schema. */
export const CONSTRAINTS = words(
  'format pattern minLength maxLength minimum maximum exclusiveMinimum exclusiveMaximum multipleOf ' +
    'minItems maxItems uniqueItems minProperties maxProperties contentMediaType contentEncoding',
);

/** They give a value its structure. */
export const STRUCTURE = words(
  'type enum const properties required additionalProperties patternProperties unevaluatedProperties items ' +
    'prefixItems additionalItems contains propertyNames not if dependencies dependentRequired dependentSchemas',
);

export const COMBINATORS = words('$ref allOf anyOf oneOf');

/** Draft-07, in which every version is published, cannot say these. Each has its remedy. */
export const REFUSED: ReadonlyMap<string, string> = new Map([
  ['$dynamicRef', 'Use $ref.'],
  ['$recursiveRef', 'Use $ref.'],
  ['unevaluatedItems', 'Use items.'],
  ['minContains', 'Check the count in the handler.'],
  ['maxContains', 'Check the count in the handler.'],
]);
