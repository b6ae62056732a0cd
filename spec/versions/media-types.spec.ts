import { BackcastError, json, listOf, model, reply, type ApiOptions } from 'backcast';
import { expect } from 'chai';
import { apiWith, Note, outcome, routeWith, typedOutcome, yaml } from '../support/ask.js';

describe('media type templates', () => {
  const real: [type: string, label: string, options: Partial<ApiOptions>][] = [
    ['application/vnd.github.v3+json', '3', { vendor: 'github' }],
    [
      'application/vnd.heroku+json; version=3',
      '3',
      { vendor: 'heroku', mediaType: 'application/vnd.{vendor}+{format}; version={version}' },
    ],
    [
      'application/vnd.hmrc.1.0+json',
      '1.0',
      { vendor: 'hmrc', mediaType: 'application/vnd.{vendor}.{version}+{format}' },
    ],
    [
      'application/vnd.atlas.2023-01-01+json',
      '2023-01-01',
      { vendor: 'atlas', mediaType: 'application/vnd.{vendor}.{version}+{format}' },
    ],
    ['application/vnd.acme-v1+json', '1', { mediaType: 'application/vnd.{vendor}-v{version}+{format}' }],
    [
      'application/vnd.elasticsearch+json; compatible-with=8',
      '8',
      { vendor: 'elasticsearch', mediaType: 'application/vnd.{vendor}+{format}; compatible-with={version}' },
    ],
    ['application/vnd.spring-boot.actuator.v3+json', '3', { vendor: 'spring-boot.actuator' }],
    [
      'application/vnd.docker.distribution.manifest.v2+json',
      '2',
      { vendor: 'docker', mediaType: 'application/vnd.{vendor}.distribution.{model}.v{version}+{format}' },
    ],
    [
      'application/x.zalando.cart+json; version=2',
      '2',
      { vendor: 'zalando', mediaType: 'application/x.{vendor}.cart+{format};version={version}' },
    ],
  ];

  for (const [type, label, spelling] of real) {
    describe(type, () => {
      const Manifest = model('Manifest', {
        type: 'object',
        properties: { name: { type: 'string' } },
      }).version(type, (v) => v.rename('name', 'title'));
      const options = { ...spelling, versions: [label, '99'], models: [Manifest], defaultVersion: 'latest' };
      const ask = routeWith(
        options,
        { accepts: Manifest, returns: Manifest },
        ({ body }) => body ?? { name: 'a' },
      );

      it('names a step, and is served as Accept in any case and spacing', async () => {
        for (const accept of [type, type.toUpperCase().replace(' ', '')]) {
          const answer = await ask({ accept });
          expect([typedOutcome(answer), answer.json]).to.deep.equal([`${label} ${type}`, { title: 'a' }]);
        }
      });

      it('is read as Content-Type', async () => {
        const answer = await ask(
          { 'content-type': type, accept: '*/*;v=99' },
          { method: 'POST', body: '{"title":"b"}' },
        );
        expect(answer.json).to.deep.equal({ name: 'b' });
      });

      it('is a target', () => {
        expect(apiWith(options).contentType(label, Manifest)).to.equal(type);
        expect(apiWith(options).stringify(Manifest, { name: 'a' }, type)).to.equal('{"title":"a"}');
      });

      it('is suggested when its version is unknown', async () => {
        const { json } = await ask({ accept: type.replace(label, '77') });
        expect(json.code).to.equal('UnsupportedApiVersion');
        expect(json.supported).to.include(type);
      });
    });
  }

  it('offers the type without its version', async () => {
    for (const mediaType of [
      'application/vnd.{vendor}-v{version}+{format}',
      'application/vnd.{vendor}.{version}+json',
    ]) {
      const ask = routeWith({ mediaType });
      expect(typedOutcome(await ask({ accept: 'application/vnd.acme+json;v=2' }))).to.equal(
        '2 application/vnd.acme+json; v=2',
      );
    }
  });

  it('reads versionParameter beside the usual names', async () => {
    const ask = routeWith({ versionParameter: 'Ver' });
    expect(typedOutcome(await ask({ accept: 'application/json;ver=2' }))).to.equal(
      '2 application/json; ver=2',
    );
    expect(outcome(await ask({ accept: 'application/json;v=3' }))).to.equal('3');
    expect(outcome(await routeWith()({ accept: 'application/json;ver=2' }))).to.equal('1');
  });

  describe('{model}', () => {
    const Draft = model('Draft', { type: 'object', properties: { text: { type: 'string' } } });
    const options = {
      mediaType: 'application/vnd.{model}.v{version}+{format}',
      models: [Note, Draft],
      formats: [json(), yaml],
    };
    const NOTE = 'application/vnd.note.v2+json';
    const DRAFT = 'application/vnd.draft.v2+json';

    for (const [accept, expected] of Object.entries({
      [NOTE]: `2 ${NOTE}`,
      'application/vnd.note+yaml': '1 application/vnd.note+yaml',
      'application/*+json': '1 application/vnd.note.v1+json',
      [DRAFT]: '406 NotAcceptable',
    })) {
      it(`Accept: ${accept}, for a Note and a list of them`, async () => {
        expect(typedOutcome(await routeWith(options)({ accept }))).to.equal(expected);
        expect(
          typedOutcome(await routeWith(options, { returns: listOf(Note) }, () => [])({ accept })),
        ).to.equal(expected);
      });
    }

    it("gives the body and the response each its own model's type", async () => {
      const ask = routeWith(options, { accepts: Draft, returns: Note });
      const post = (type: string) =>
        ask({ 'content-type': type, accept: NOTE }, { method: 'POST', body: '{}' });
      expect(typedOutcome(await post(DRAFT))).to.equal(`2 ${NOTE}`);
      const { status, json } = await post(NOTE);
      expect(status).to.equal(415);
      expect(json.supported).to.include(DRAFT);
    });

    it("gives an error its own model's type", async () => {
      const ask = routeWith(options, { returns: Note, errors: { 409: Draft } }, () =>
        reply({}, { status: 409 }),
      );
      expect((await ask({ accept: NOTE })).headers['content-type']).to.equal(DRAFT);
    });

    it('finds the version after a name that holds its separator', () => {
      const type = 'application/vnd.gift-voucher-v1+json';
      const Voucher = model('gift-voucher', {
        type: 'object',
        properties: { code: { type: 'string' } },
      }).version(type, (v) => v.without('code'));
      const api = apiWith({ mediaType: 'application/vnd.{model}-v{version}+{format}', models: [Voucher] });
      expect(api.stringify(Voucher, { code: 'a' }, type)).to.equal('{}');
    });

    it('must be known to label bytes', () => {
      expect(apiWith(options).contentType('2', listOf(Draft))).to.equal(DRAFT);
      expect(() => apiWith(options).contentType('2')).to.throw(BackcastError, 'contentType(target, model)');
    });
  });

  describe('start-up refuses', () => {
    for (const [options, message] of [
      [{ mediaType: 'vnd.{vendor}.v{version}+{format}' }, 'is no template'],
      [{ mediaType: 'application/vnd.{company}.v{version}+{format}' }, 'is no template'],
      [{ mediaType: 'application/vnd.{version}.{version}+{format}' }, 'is no template'],
      [{ vendor: 'Acme Inc' }, 'needs a vendor'],
      [{ versionParameter: 'q' }, 'cannot name a version'],
      [{ versionHeader: 'API Version' }, "header's name"],
    ] as const) {
      it(JSON.stringify(options), () => expect(() => apiWith(options)).to.throw(BackcastError, message));
    }
  });
});
