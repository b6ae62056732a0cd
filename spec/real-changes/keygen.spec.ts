// Changes that real APIs published, each on a cut-down model. Version 3 is the one after the change.
import { problem, reply } from 'backcast';
import { expect } from 'chai';
import { apiOf, flag, integer, list, object, orNull, readOnly, text, untyped } from '../support/models.js';
import { endpoint, resource, table } from '../support/resource.js';

const link = object({ type: text, id: text });

describe("Keygen's changes", () => {
  it("1.5 machine-user: a machine showed its licence's user", async () => {
    const load = table({ l1: { type: 'users', id: 'u1' }, l2: null });
    const Machine = untyped(
      'Machine',
      object({ id: text, relationships: object({ license: link }) }),
    ).version('2', (v) =>
      v.lookUp('relationships.user', orNull(link), { key: ({ license }) => license.id, load }),
    );
    const { shows } = resource([Machine]);
    for (const [id, user] of [
      ['l1', { type: 'users', id: 'u1' }],
      ['l2', null],
    ]) {
      const license = { type: 'licenses', id };
      await shows(
        '2',
        { id: 'm', relationships: { license } },
        { id: 'm', relationships: { license, user } },
      );
    }
    expect(load.calls).to.eql([['l1'], ['l2']]);
  });

  it('1.3 id-headers: three headers had other names, on all routes', async () => {
    const names = ['account', 'bearer', 'token'];
    const api = apiOf([], {
      older: {
        2: ({ headers }: any) => ({
          headers: Object.fromEntries(
            names.flatMap((name) => [
              [`keygen-${name}-id`, headers[`keygen-${name}`]],
              [`keygen-${name}`, null],
            ]),
          ),
        }),
      },
    });
    const headers = { 'Keygen-Account': 'a', 'Keygen-Bearer': 'b', 'Keygen-Token': 't' };
    for (const result of [reply({}, { headers }), problem(404, { headers })]) {
      const ask = endpoint(api, { returns: object({}) }, () => result);
      const sent = async (version: string) =>
        Object.entries((await ask(version)).headers).filter(([name]) => name.startsWith('keygen'));
      expect(await sent('2')).to.eql(names.map((name) => [`keygen-${name}-id`, name[0]]));
      expect(await sent('3')).to.eql(names.map((name) => [`keygen-${name}`, name[0]]));
    }
  });

  it('1.2 heartbeat-on-create: only on create, a live machine had not started', async () => {
    const Machine = untyped(
      'Machine',
      object({ name: text, heartbeat: { enum: ['NOT_STARTED', 'ALIVE', 'DEAD'] } }),
    ).version('1', (v) => v.rename('name', 'label'));
    const Created = Machine.omit('CreatedMachine', []).version('2', (v) =>
      v.mapValues('heartbeat', { ALIVE: 'NOT_STARTED' }),
    );
    const { read } = resource([Machine, Created]);
    const machine = { name: 'm', heartbeat: 'ALIVE' };
    expect(await read('1', machine, Created)).to.eql({ label: 'm', heartbeat: 'NOT_STARTED' });
    expect(await read('1', machine)).to.eql({ label: 'm', heartbeat: 'ALIVE' });
    expect(await read('3', machine, Created)).to.eql(machine);
  });

  it('1.1 concurrent: a boolean stood beside the overage strategy', async () => {
    const Policy = untyped('Policy', object({ overage: { enum: ['NONE', 'DOUBLE', 'ALWAYS'] } })).version(
      '2',
      (v) =>
        v.defaulted('overage', 'NONE').had('concurrent', flag, ({ overage }) => overage !== 'NONE', {
          up: (concurrent) => ({ overage: concurrent ? 'ALWAYS' : 'NONE' }),
        }),
    );
    const { shows, create, put, patch } = resource([Policy]);
    const stored = { overage: 'DOUBLE' };
    await shows('2', stored, { overage: 'DOUBLE', concurrent: true });
    expect(await put('2', stored, { overage: 'DOUBLE', concurrent: false })).to.eql({ overage: 'NONE' });
    expect(await put('2', stored, { overage: 'NONE', concurrent: true })).to.eql({ overage: 'NONE' });
    expect(await patch('2', stored, { concurrent: true })).to.eql(stored);
    expect(await create('2', stored)).to.eql(stored);
    expect(await create('2', { concurrent: true })).to.eql({ overage: 'ALWAYS' });
    expect(await put('2', stored, { concurrent: true })).to.eql(stored);
  });

  it('1.0 release-has-one: a release pointed at one artifact', async () => {
    const artifact = { type: 'artifacts', id: 'a1' };
    const Release = untyped(
      'Release',
      object({ id: text, relationships: object({ 'artifacts?': readOnly(text) }) }),
    ).version('2', (v) =>
      v
        .lookUp('artifact', link, { key: ({ id }) => id, load: table({ r1: artifact }), optional: true })
        .rename('artifact', 'relationships.artifact')
        .without('relationships.artifacts'),
    );
    const { shows } = resource([Release]);
    await shows(
      '2',
      { id: 'r1', relationships: { artifacts: '/r1/artifacts' } },
      { id: 'r1', relationships: { artifact } },
    );
    await shows('2', { id: 'r2', relationships: {} }, { id: 'r2', relationships: {} });
  });

  it('1.0 release-artifact-attributes: a release carried six attributes of its artifact', async () => {
    const fields = {
      platform: text,
      filetype: text,
      filename: text,
      filesize: integer,
      signature: text,
      checksum: text,
    };
    const file = {
      platform: 'linux',
      filetype: 'gz',
      filename: 'a.gz',
      filesize: 9,
      signature: 's',
      checksum: 'c',
    };
    const load = table({ r1: { ...file, secret: 'x' }, r2: file });
    const Release = untyped('Release', object({ id: text, attributes: object({ version: text }) })).version(
      '2',
      (v) =>
        Object.keys(fields).reduce(
          (verbs, name) => verbs.rename(`artifact.${name}`, `attributes.${name}`),
          v.lookUp('artifact', object(fields), { key: ({ id }) => id, load }),
        ),
    );
    const { read, shows } = resource([Release]);
    const stored = ['r1', 'r2'].map((id) => ({ id, attributes: { version: '1.0' } }));
    const seen = stored.map(({ id }) => ({ id, attributes: { version: '1.0', ...file } }));
    expect(await read('2', stored, list(Release))).to.eql(seen);
    expect(load.calls).to.eql([['r1', 'r2']]);
    await shows('2', stored[0], seen[0]);
  });

  it('1.0 artifact-product: an artifact pointed at its product', async () => {
    const product = { type: 'products', id: 'p1' };
    const Artifact = untyped('Artifact', object({ id: text, releaseId: text })).version('2', (v) =>
      v.lookUp('product', link, {
        key: ({ releaseId }) => releaseId,
        load: (ids, { products }) => products(ids),
      }),
    );
    const stored = { id: 'a', releaseId: 'r1' };
    await resource([Artifact], { products: table({ r1: product }) }).shows('2', stored, {
      ...stored,
      product,
    });
  });
});
