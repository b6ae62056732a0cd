import { createApi } from 'backcast';
import { check } from 'backcast/contracts';
import { expect } from 'chai';
import { flag, list, object, text, untyped } from '../support/models.js';
import { Document } from '../support/oracle/document.js';
import { deepFreeze } from '../support/oracle/plain.js';
import { readShared } from '../support/shared.js';

type Step = (v: any) => any;
const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
const nameOf = ({ $ref }: any): string => $ref.split('/').at(-1);

const hide =
  (...names: string[]): Step =>
  (v) =>
    names.reduce((verbs, name) => verbs.without(name), v);
const all =
  (...steps: Step[]): Step =>
  (v) =>
    steps.reduce((verbs, step) => step(verbs), v);
const each = (names: string[], step: Step) => Object.fromEntries(names.map((name) => [name, step]));

/** Version 4 has `[{ Account: account }]` where later ones have `[account]`. Some of its own examples leave the wrapper out. */
const wrap =
  (field: string, name: string): Step =>
  (v) =>
    v.retype(
      `${field}[]`,
      { properties: { [name]: ref(name) }, additionalProperties: true },
      { down: (value) => ({ [name]: value }), up: (wrapper) => wrapper?.[name] ?? wrapper },
    );
const submittedAsync: Step = (v) => v.had('submittedAsync', flag, () => false, { optional: true });
const response = all(hide('invalidFields'), submittedAsync);
const holderResponse = all(hide('primaryCurrency'), wrap('invalidFields', 'ErrorFieldType'), submittedAsync);
const payout = hide('bankAccountUUID', 'metadata', 'payoutMethodCode', 'payoutSpeed');
const checks = list(ref('KYCCheckStatusData'));

const TO_5: Record<string, Step> = {
  AccountHolderDetails: hide('legalArrangements'),
  BusinessDetails: hide('stockExchange', 'stockNumber', 'stockTicker'),
  ...each(
    [
      'CreateAccountHolderRequest',
      'CreateAccountHolderResponse',
      'GetAccountHolderResponse',
      'UpdateAccountHolderRequest',
      'UpdateAccountHolderResponse',
    ],
    (v) =>
      v
        .without('verificationProfile')
        .mapValues('legalEntity', { Partnership: 'Business', PublicCompany: 'Business' }),
  ),
  DocumentDetail: (v) =>
    hide(
      'legalArrangementCode',
      'legalArrangementEntityCode',
    )(v).mapValues('documentType', { CONSTITUTIONAL_DOCUMENT: 'SUPPORTING_DOCUMENTS' }),
  KYCShareholderCheckResult: hide('legalArrangementCode', 'legalArrangementEntityCode'),
  KYCVerificationResult: (v) =>
    hide(
      'legalArrangements',
      'legalArrangementsEntities',
      'ultimateParentCompany',
    )(v)
      .had(
        'bankAccounts',
        list(object({ 'bankAccountUUID?': text, 'checks?': checks })),
        ({ payoutMethods }) => payoutMethods?.map(({ checks }) => ({ checks })),
        { optional: true },
      )
      .rename('payoutMethods', 'cards'),
};

const TO_4: Record<string, Step> = {
  ...each(['Account', 'CreateAccountRequest', 'UpdateAccountRequest'], payout),
  ...each(['CreateAccountResponse', 'UpdateAccountResponse'], all(payout, response)),
  ...each(
    [
      'CloseAccountHolderResponse',
      'GenericResponse',
      'GetAccountHolderStatusResponse',
      'GetTaxFormResponse',
      'SuspendAccountHolderResponse',
      'UnSuspendAccountHolderResponse',
    ],
    response,
  ),
  AccountHolderDetails: all(
    hide('bankAggregatorDataReference', 'payoutMethods', 'storeDetails'),
    wrap('bankAccountDetails', 'BankAccountDetail'),
  ),
  AccountHolderStatus: wrap('events', 'AccountEvent'),
  AccountPayoutState: hide('notAllowedReason'),
  BankAccountDetail: hide('bankAccountReference'),
  BusinessDetails: all(
    wrap('listedUltimateParentCompany', 'UltimateParentCompany'),
    wrap('shareholders', 'ShareholderContact'),
    wrap('signatories', 'SignatoryContact'),
  ),
  CloseAccountResponse: all(hide('accountCode'), response),
  CreateAccountHolderResponse: holderResponse,
  DeleteLegalArrangementRequest: wrap('legalArrangements', 'LegalArrangementRequest'),
  // Version 4 has no word for these two, so any of its own is a guess.
  DocumentDetail: (v) =>
    v.mapValues('documentType', {
      COMPANY_REGISTRATION_SCREENING: 'BANK_STATEMENT',
      SUPPORTING_DOCUMENTS: 'BANK_STATEMENT',
    }),
  GetAccountHolderResponse: all(
    hide('migrationData', 'systemUpToDateTime'),
    wrap('accounts', 'Account'),
    response,
  ),
  GetUploadedDocumentsResponse: all(wrap('documentDetails', 'DocumentDetail'), response),
  KYCCheckSummary: (v) =>
    v
      .had('code', { type: 'integer', format: 'int32' }, ({ kycCheckCode = 0 }) => kycCheckCode)
      .without('kycCheckCode')
      .rename('kycCheckDescription', 'description'),
  KYCVerificationResult: hide('cards'),
  ShareholderContact: hide('shareholderReference'),
  UpdateAccountHolderRequest: hide('legalEntity'),
  UpdateAccountHolderResponse: (v) =>
    holderResponse(v).had(
      'updatedFields',
      list(object({ 'FieldType?': ref('FieldType') })),
      () => undefined,
      { optional: true },
    ),
  UploadDocumentRequest: (v) =>
    ['accountHolderCode', 'bankAccountUUID', 'shareholderCode'].reduce(
      (verbs, name) =>
        verbs.had(name, text, ({ documentDetail }) => documentDetail[name], {
          optional: true,
          up: (code) => ({ documentDetail: { [name]: code } }),
        }),
      v,
    ),
  ViasPersonalData: (v) =>
    wrap(
      'documentData',
      'PersonalDocumentData',
    )(
      v.had('idNumber', text, ({ documentData }) => documentData?.find(({ type }) => type === 'ID')?.number, {
        optional: true,
        up: (number) => ({ documentData: [{ type: 'ID', number }] }),
      }),
    ),
};

const KEYS = {
  BankAccountDetail: 'bankAccountUUID',
  ShareholderContact: 'shareholderCode',
  SignatoryContact: 'signatoryCode',
};

function published(version: string) {
  const { paths, components } = deepFreeze(readShared(`data/adyen/AccountService-v${version}.json`));
  const { schemas } = components;
  const document = new Document({ components: { schemas } }, schemas);
  const isValid = (name: string, value: unknown) => document.isValid(schemas[name], value);
  const messages = Object.entries<any>(paths).flatMap(([path, { post }]) =>
    Object.entries<any>({ request: post.requestBody, ...post.responses }).flatMap(([role, message]) => {
      const content = message.content?.['application/json'];
      return content ? { path, role, name: nameOf(content.schema), examples: content.examples ?? {} } : [];
    }),
  );
  const examples = messages
    .flatMap(({ examples, ...message }) =>
      Object.values(examples).map((example) => ({
        ...message,
        title: nameOf(example),
        value: components.examples[nameOf(example)].value,
      })),
    )
    .filter(({ name, value }) => isValid(name, value));
  return { paths, schemas, messages, examples, isValid };
}

const DOCUMENTS = { 4: published('4'), 5: published('5'), 6: published('6') };

/** An API with a model for each schema of a document, and a route for each of its paths. */
function build(
  { paths, schemas, messages }: ReturnType<typeof published>,
  versions: string[],
  steps: Record<string, Record<string, Step>> = {},
) {
  const models = Object.fromEntries(
    Object.entries(schemas).map(([name, schema]) => [
      name,
      versions
        .toReversed()
        .reduce(
          (declared, version) =>
            steps[version]?.[name] ? declared.version(version, steps[version][name]) : declared,
          untyped(name, schema, { key: KEYS[name] }),
        ),
    ]),
  );
  const api: any = createApi({
    vendor: 'adyen',
    versions,
    models: Object.values(models),
    defaultVersion: 'required',
    strict: true,
  });
  for (const path of Object.keys(paths)) {
    const own = messages
      .filter((message) => message.path === path)
      .map(({ role, name }) => [role, models[name]]);
    const { request: accepts, 200: returns, 202: _accepted, ...errors } = Object.fromEntries(own);
    api.route({
      method: 'POST',
      path,
      accepts,
      returns,
      errors,
      since: versions.find((version) => DOCUMENTS[version].paths[path]),
    });
  }
  return { api, models };
}

const leavesOf = (value: any): unknown[] =>
  typeof value === 'object' ? Object.values(value).flatMap(leavesOf) : [value];

/** A value with every field that a schema declares, since the examples leave most out. */
function filled(schemas: any, schema: any): unknown {
  if (schema.$ref) return filled(schemas, schemas[nameOf(schema)]);
  // No gender fits both its enum and its maxLength.
  if (schema.enum) return schema.enum.findLast(({ length }) => !(length > schema.maxLength));
  if (schema.items) return [filled(schemas, schema.items)];
  if (schema.properties)
    return Object.fromEntries(
      Object.entries(schema.properties)
        .map(([name, field]) => [name, filled(schemas, field)])
        .filter(([, value]) => value !== undefined),
    );
  if (schema.type !== 'string') return { integer: 1, number: 1.5, boolean: true, object: {} }[schema.type];
  return (
    { 'date-time': '2020-01-01T00:00:00Z', byte: 'AAAA' }[schema.format] ?? 'x'.repeat(schema.minLength ?? 1)
  );
}

describe("Adyen's Account API, from version 6 to 5 and 4", () => {
  const newest = DOCUMENTS[6];
  let api: any, models: any;
  before(() => ({ api, models } = build(newest, ['4', '5', '6'], { 5: TO_5, 4: TO_4 })));

  it('has the valid examples that were counted', () =>
    expect(Object.values(DOCUMENTS).map(({ examples }) => examples.length)).to.eql([53, 66, 66]));

  for (const version of ['5', '4']) {
    const older = DOCUMENTS[version];
    const roundTrip = (name: string, value: unknown) => {
      const read = JSON.parse(api.stringify(models[name], value, version));
      expect(older.isValid(name, read), JSON.stringify(read)).to.equal(true);
      expect(api.upgrade(models[name], read, version, { current: value })).to.eql(value);
    };

    for (const { title, path, name, value } of newest.examples.filter(({ path }) => older.paths[path]))
      it(`sends ${title} of ${path} as valid version ${version}, and takes it back`, () =>
        roundTrip(name, value));

    for (const name of new Set<string>(older.messages.map((message) => message.name)))
      it(`does so with a ${name} that has every field, in version ${version}`, () => {
        const value = deepFreeze(filled(newest.schemas, ref(name)));
        expect(newest.isValid(name, value)).to.equal(true);
        roundTrip(name, value);
      });

    for (const { title, name, value } of older.examples.filter(({ role }) => role === 'request'))
      it(`accepts ${title} of version ${version}, and loses none of it`, () => {
        const body = api.upgrade(models[name], value, version);
        expect(newest.isValid(name, body)).to.equal(true);
        expect(leavesOf(body)).to.have.members(leavesOf(value));
      });

    it(`breaks nothing in a lock made from the document of version ${version}`, () => {
      const original = build(older, [version]).api;
      const { lock } = check(original);
      const breaks = (of: any) => check(of, lock).breaks.map(({ message }) => message);
      expect(breaks(original)).to.eql([]);
      expect(breaks(api)).to.eql([]);
      expect(breaks(build(newest, ['4', '5', '6']).api)).to.have.length.above(5);
    });
  }

  it('keeps the hidden reference of a wrapped element that version 4 edits and moves', () => {
    const accounts = ['a', 'b'].map((id) => ({
      bankAccountUUID: id,
      bankAccountReference: `ref-${id}`,
      iban: id,
    }));
    const current = { address: { country: 'NO' }, bankAccountDetails: accounts };
    const sent = ['b', 'a'].map((id) => ({ BankAccountDetail: { bankAccountUUID: id, iban: 'new' } }));
    expect(
      api.upgrade(models.AccountHolderDetails, { ...current, bankAccountDetails: sent }, '4', { current })
        .bankAccountDetails,
    ).to.eql(accounts.toReversed().map((account) => ({ ...account, iban: 'new' })));
  });

  it("takes version 4's older place for a code", () => {
    const body = { documentContent: 'AAAA', documentDetail: { documentType: 'PASSPORT' } };
    expect(api.upgrade(models.UploadDocumentRequest, { ...body, accountHolderCode: 'a' }, '4')).to.eql({
      ...body,
      documentDetail: { documentType: 'PASSPORT', accountHolderCode: 'a' },
    });
  });
});
