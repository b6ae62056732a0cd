import type { Settings } from '../../http/settings.js';
import { readMediaType } from '../../http/negotiate/media-types.js';
import { phraseOf } from '../../http/response/phrases.js';
import type { Fields } from '../../values.js';
import { parseMediaType } from '../../versions/media-type.js';
import type { OpenApiDocument } from '../openapi/index.js';
import { PROBLEM_TYPE } from '../openapi/problem.js';
import { operationsOf } from '../openapi/rewrite.js';
import { asRecord } from '../openapi/schemas.js';

const FORM = 'application/x-www-form-urlencoded';

/**
 * A copy whose bodies Swagger UI can send. It would send the JSON in its editor for a binary body, so that becomes a
 * file to choose. It encodes a form only if the type has no parameter, and the page names the version in Accept anyway.
 */
export function forSwaggerUi(given: OpenApiDocument, { formats, vendorTypes }: Settings): OpenApiDocument {
  const document = structuredClone(given);
  for (const { requestBody, responses } of operationsOf(document)) {
    for (const [status, response] of Object.entries(asRecord(responses)))
      addProblemExample(status, asRecord(response));
    const content = asRecord(asRecord(requestBody).content);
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

/** Swagger UI would make up `"status": 0`, with every optional field. */
function addProblemExample(key: string, { content }: Fields): void {
  const media = asRecord(asRecord(content)[PROBLEM_TYPE]);
  const status = Number(key) || 404;
  const isOurs = /\/Problem(_\d+)?$/.test(String(asRecord(media.schema).$ref));
  if (isOurs && !media.examples) media.example ??= { title: phraseOf(status), status };
}
