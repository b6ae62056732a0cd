import type { Settings } from '../../http/settings.js';
import { readMediaType } from '../../http/negotiate/offers.js';
import { parseMediaType } from '../../versions/media-type.js';
import type { OpenApiDocument } from '../openapi/index.js';
import { operationsOf } from '../openapi/rewrite.js';
import { fieldsIn } from '../openapi/schemas.js';

const FORM = 'application/x-www-form-urlencoded';

/**
 * A copy whose bodies Swagger UI can send. It would send the JSON in its editor for a binary body, so that becomes a
 * file to choose. It encodes a form only if the type has no parameter, and the page names the version in Accept anyway.
 */
export function forSwaggerUi(given: OpenApiDocument, { formats, vendorTypes }: Settings): OpenApiDocument {
  const document = structuredClone(given);
  for (const { requestBody } of operationsOf(document)) {
    const content = fieldsIn(fieldsIn(requestBody).content);
    for (const type of Object.keys(content)) {
      const parsed = parseMediaType(type);
      if (parsed?.essence === FORM && type !== FORM) {
        content[FORM] = content[type];
        delete content[type];
      } else if (parsed && readMediaType(parsed, formats, vendorTypes)?.meanings[0]!.format.isBinary)
        content[type] = { schema: { type: 'string', format: 'binary' } };
    }
  }
  return document;
}
