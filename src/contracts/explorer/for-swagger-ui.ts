import type { Settings } from '../../http/settings.js';
import { readMediaType } from '../../http/negotiate/offers.js';
import { parseMediaType } from '../../versions/media-type.js';
import type { OpenApiDocument } from '../openapi/index.js';
import { operationsOf } from '../openapi/rewrite.js';
import { fieldsIn } from '../openapi/schemas.js';

/** A copy in which a binary body is a file to choose, since Swagger UI would send the JSON in its editor. */
export function forSwaggerUi(given: OpenApiDocument, { formats, vendorTypes }: Settings): OpenApiDocument {
  const document = structuredClone(given);
  for (const { requestBody } of operationsOf(document)) {
    const content = fieldsIn(fieldsIn(requestBody).content);
    for (const type of Object.keys(content)) {
      const parsed = parseMediaType(type);
      if (parsed && readMediaType(parsed, formats, vendorTypes)?.meanings[0]!.format.isBinary)
        content[type] = { schema: { type: 'string', format: 'binary' } };
    }
  }
  return document;
}
