import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { openapi } from 'backcast/contracts';
import { expect } from 'chai';

const validator = new Validator();
const metaAjv = new Ajv2020();

/** A version's document, once an independent validator has accepted it, and Ajv each of its schemas. */
export async function validDocument(api: any, version: string, document?: object): Promise<any> {
  const written = openapi(api, version, { document });
  // The validator takes a field that is named $ref for a reference.
  const respelled = JSON.parse(JSON.stringify(written).replaceAll('"$ref":{', '"ref":{'));
  expect(await validator.validate(respelled)).to.eql({ valid: true });
  expect(validator.version).to.equal('3.1');
  for (const [name, schema] of Object.entries(written.components.schemas))
    expect(metaAjv.validateSchema(schema), `${name}: ${metaAjv.errorsText()}`).to.equal(true);
  expect(JSON.stringify(written)).not.to.match(/backcast[:-]|x-pending/);
  return written;
}

/** Whether a value fits a schema that stands in a document. */
export function fitsIn({ components }: any): (schema: object, value: unknown) => boolean {
  const ajv = new Ajv2020({ strict: false, validateFormats: false, ownProperties: true });
  return (schema, value) => ajv.validate({ ...schema, components }, value);
}

export const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
