// Stored values as real ORMs give them. None connects to a database.
import { createRequire } from 'node:module';
import { expect } from 'chai';
import { integer, list, nullable, object, readOnly, text } from '../support/models.js';
import { tool } from '../support/package.js';
import { writable } from '../support/writes.js';

const load = createRequire(tool('index.js'));

const IBAN = 'NO9386011117947';
const MASKED = '***947';
const mask = ({ pinHash: _, ...shown }: any) => ({ ...shown, iban: `***${shown.iban.slice(-3)}` });
const columns = { title: 'Home', iban: IBAN, pinHash: 'h1', note: 'Old' };

/** The same promises for each ORM. `make` gives an instance that holds `columns`, and whose `toJSON` is `mask`. */
function itKeepsTheStateOf(make: () => unknown): void {
  const account = () =>
    writable(object({ title: text, iban: text, 'pinHash?': text, 'note?': nullable(text) }), (v) =>
      v.rename('title', 'name'),
    );
  const requests = [
    ['PUT', { name: 'Work', iban: MASKED, note: 'Old' }],
    ['PATCH', { name: 'Work' }],
  ] as const;

  for (const [method, body] of requests) {
    it(`keeps what toJSON hides and masks in a ${method}`, async () => {
      expect({ ...(await account().applied(method, body, await make())) }).to.include({
        ...columns,
        title: 'Work',
      });
      expect(await account().changes(method, body, await make())).to.eql({ title: 'Work' });
    });

    it(`sends none of that when the handler of a ${method} returns applyTo(stored)`, async () => {
      const stored = await make();
      const { json } = await account().send(method, body, ({ applyTo }) => applyTo(stored));
      expect(json).to.eql({ name: 'Work', iban: MASKED, note: 'Old' });
    });
  }

  it('sends none of it after a write that changes nothing', async () => {
    const stored = await make();
    const { json } = await account().send('PATCH', {}, ({ applyTo }) => applyTo(stored));
    expect(json).to.eql({ name: 'Home', iban: MASKED, note: 'Old' });
  });

  it('stores a new value of the masked field, and null for a removed one', async () =>
    expect(await account().changes('PATCH', { iban: 'NO1', note: null }, await make())).to.eql({
      iban: 'NO1',
      note: null,
    }));
}

describe('a Mongoose document', () => {
  const mongoose = load('mongoose');
  const Account = mongoose.model(
    'Account',
    new mongoose.Schema(
      { title: String, iban: String, pinHash: String, note: String },
      { toJSON: { transform: (_: unknown, fields: object) => mask(fields) } },
    ),
  );
  itKeepsTheStateOf(() => Account.hydrate({ _id: 'a'.repeat(24), ...columns }));

  describe('with subdocuments', () => {
    const toJSON = {
      virtuals: true,
      transform: (_: unknown, { _id, token: _token, ...shown }: any) => shown,
    };
    const device = new mongoose.Schema({ label: String, token: String }, { toJSON });
    const User = mongoose.model(
      'User',
      new mongoose.Schema(
        { name: String, devices: [device], home: { city: String, geo: String } },
        { toJSON },
      ),
    );
    const [first, second] = ['1', '2'].map((digit) => digit.repeat(24));
    const found = () =>
      User.hydrate({
        _id: 'a'.repeat(24),
        name: 'Ada',
        home: { city: 'Oslo', geo: '59,10' },
        devices: [
          { _id: first, label: 'Phone', token: 't1' },
          { _id: second, label: 'Laptop', token: 't2' },
        ],
      });
    const user = () =>
      writable(
        object({
          id: readOnly(text),
          name: text,
          home: object({ city: text }),
          devices: list(object({ id: readOnly(text), label: text, 'token?': text })),
        }),
      );
    const devicesOf = (doc: any) => doc.devices.map(({ id, label, token }: any) => [id, label, token]);
    const devices = [
      { id: second, label: 'Desk' },
      { id: first, label: 'Phone' },
    ];

    it('has only the edited path modified by set(applyTo(doc))', async () => {
      const doc = found();
      doc.set(await user().applied('PATCH', { name: 'Eve' }, doc));
      expect(doc.$getChanges()).to.eql({ $set: { name: 'Eve' } });
    });

    for (const way of ['applied', 'changes'] as const) {
      it(`keeps each one's _id and hidden fields when they are edited and reordered: ${way}`, async () => {
        const doc = found();
        doc.set(await user()[way]('PATCH', { devices, home: { city: 'Rome' } }, doc));
        expect(devicesOf(doc)).to.eql([
          [second, 'Desk', 't2'],
          [first, 'Phone', 't1'],
        ]);
        expect(doc.toObject().home).to.eql({ city: 'Rome', geo: '59,10' });
      });
    }

    it('sends none of their hidden fields when the handler returns applyTo(doc)', async () => {
      const { json } = await user().send('PATCH', { devices }, ({ applyTo }) => applyTo(found()));
      expect(json.devices).to.eql(devices);
    });
  });
});

describe('a Sequelize instance', () => {
  const { Sequelize, Model, DataTypes } = load('sequelize');
  class Account extends Model {
    toJSON() {
      return mask(this.get());
    }
  }
  Account.init(
    { title: DataTypes.TEXT, iban: DataTypes.TEXT, pinHash: DataTypes.TEXT, note: DataTypes.TEXT },
    { sequelize: new Sequelize({ dialect: 'postgres' }), timestamps: false },
  );
  const found = () => Account.build({ id: 1, ...columns }, { isNewRecord: false, raw: true });
  itKeepsTheStateOf(found);

  it('has only the edited column changed by set(changes(row))', async () => {
    const row = found();
    row.set(
      await writable(object({ title: text, iban: text })).changes(
        'PUT',
        { title: 'Work', iban: MASKED },
        row,
      ),
    );
    expect(row.changed()).to.eql(['title']);
  });
});

describe('a TypeORM entity', () => {
  const { DataSource, EntitySchema } = load('typeorm');
  class Account {
    toJSON() {
      return mask(this);
    }
  }
  const textColumns = Object.fromEntries(Object.keys(columns).map((name) => [name, { type: 'text' }]));
  let accounts: any;
  before(async () => {
    const entity = {
      name: 'Account',
      target: Account,
      columns: { id: { type: 'int', primary: true }, ...textColumns },
    };
    const source = new DataSource({ type: 'postgres', entities: [new EntitySchema(entity)] });
    await source.buildMetadatas();
    accounts = source.getRepository(Account);
  });
  const found = () => accounts.create({ id: 1, ...columns });
  itKeepsTheStateOf(found);

  it('has only the edited column changed by merge(row, applyTo(row))', async () => {
    const row = found();
    const updated = await writable(object({ title: text, iban: text })).applied(
      'PUT',
      { title: 'Work', iban: MASKED },
      row,
    );
    expect({ ...accounts.merge(row, updated) }).to.eql({ id: 1, ...columns, title: 'Work' });
  });
});

describe('a Drizzle row', () => {
  const core = load('drizzle-orm/pg-core');
  const users = core.pgTable('users', {
    id: core.integer().primaryKey(),
    name: core.text().notNull(),
    bio: core.text(),
    joined: core.timestamp().notNull(),
    hash: core.text().notNull(),
  });
  const db = load('drizzle-orm/pg-proxy').drizzle(async () => ({
    rows: [[1, 'Ada', 'Hello', '2024-05-01 12:00:00', 'h1']],
  }));

  async function updateFor(method: string, body: object): Promise<unknown[]> {
    const joined = { ...text, format: 'date-time' };
    const { changes } = writable(object({ id: readOnly(integer), name: text, bio: nullable(text), joined }));
    const [row] = await db.select().from(users);
    const { sql, params } = db
      .update(users)
      .set(await changes(method, body, row))
      .toSQL();
    return [sql, ...params];
  }

  it('gets an UPDATE of only the edited column from a whole PUT', async () =>
    expect(await updateFor('PUT', { name: 'Eve', bio: 'Hello', joined: '2024-05-01T12:00:00.000Z' })).to.eql([
      'update "users" set "name" = $1',
      'Eve',
    ]));

  it('has a nullable column cleared by null in a PATCH', async () =>
    expect(await updateFor('PATCH', { bio: null })).to.eql(['update "users" set "bio" = $1', null]));
});
