import { expect } from 'chai';
import { flag, integer, list, object, orNull, readOnly, text, untyped } from '../support/models.js';
import { blamed, resource, table } from '../support/resource.js';

const page = (item: unknown) => object({ data: list(item), has_more: flag });

describe("Stripe's changes", () => {
  const defaults: [string, string, object, unknown, unknown][] = [
    [
      '2024-04-10 capture-default',
      'capture_method',
      { enum: ['automatic', 'automatic_async', 'manual'], default: 'automatic_async' },
      'automatic',
      'manual',
    ],
    [
      '2023-08-16 apm-default',
      'automatic_payment_methods',
      object({ enabled: flag }),
      { enabled: false },
      { enabled: true },
    ],
    [
      '2023-08-16 no-cost-orders',
      'payment_method_collection',
      { enum: ['always', 'if_required'] },
      'always',
      'if_required',
    ],
    [
      '2022-08-01 customer-creation',
      'customer_creation',
      { enum: ['always', 'if_required'] },
      'always',
      'if_required',
    ],
  ];
  for (const [id, name, schema, former, stated] of defaults)
    it(`${id}: ${name} had another default`, async () => {
      const Params = untyped('Params', object({ amount: integer, [`${name}?`]: schema })).version('2', (v) =>
        v.defaulted(name, former),
      );
      const { create, patch, shows } = resource([Params]);
      const stored = { amount: 1, [name]: stated };
      expect(await create('2', { amount: 1 })).to.eql({ amount: 1, [name]: former });
      expect(await create('2', stored)).to.eql(stored);
      expect(await create('3', { amount: 1 })).to.eql({ amount: 1 });
      expect(await patch('2', stored, { amount: 2 })).to.eql({ ...stored, amount: 2 });
      await shows('2', stored, stored);
      await shows('2', { amount: 1 }, { amount: 1 });
    });

  it('2022-08-01 pending-items: an option lost a value and has another default', async () => {
    const Params = untyped('Params', object({ 'pending?': { enum: ['include', 'exclude'] } })).version(
      '2',
      (v) =>
        v
          .retype(
            'pending',
            { enum: ['include', 'exclude', 'include_and_require'] },
            { up: (value) => (value === 'exclude' ? value : 'include') },
          )
          .defaulted('pending', 'include_and_require'),
    );
    const { create } = resource([Params]);
    expect(await create('2', {})).to.eql({ pending: 'include' });
    expect(await create('2', { pending: 'include_and_require' })).to.eql({ pending: 'include' });
    expect(await create('2', { pending: 'exclude' })).to.eql({ pending: 'exclude' });
    expect(blamed(await create('3', { pending: 'include_and_require' }))).to.eql(['/pending']);
  });

  it('2023-08-16 fingerprints: a fingerprint was scoped to the account', async () => {
    const BankAccount = untyped('BankAccount', object({ id: text, fingerprint: readOnly(text) })).version(
      '2',
      (v) =>
        v
          .without('fingerprint')
          .lookUp('fingerprint', text, { key: ({ id }) => id, load: table({ ba: 'own' }) }),
    );
    const { shows } = resource([BankAccount]);
    const stored = { id: 'ba', fingerprint: 'platform' };
    await shows('2', stored, { id: 'ba', fingerprint: 'own' });
    await shows('3', stored, stored);
  });

  for (const [id, name] of [
    ['2022-11-15 refunds-expand', 'refunds'],
    ['2020-08-27 display-items', 'display_items'],
    ['2020-08-27 subscriptions-expand', 'subscriptions'],
    ['2020-08-27 tiers-expand', 'tiers'],
    ['2020-08-27 sources-expand', 'sources'],
    ['2020-08-27 tax-ids-expand', 'tax_ids'],
  ])
    it(`${id}: ${name} were embedded without being asked for`, async () => {
      const load = table({ p: { data: [{ id: 'c', amount: 5 }], has_more: false } });
      const Child = untyped('Child', object({ id: text, amount: integer })).version('1', (v) =>
        v.rename('amount', 'cents'),
      );
      // The newest version still has the field, for a client that expands it.
      const Parent = untyped('Parent', object({ id: text, [`${name}?`]: readOnly(page(Child)) })).version(
        '2',
        (v) => v.without(name).lookUp(name, page(Child), { key: (parent) => parent.id, load }),
      );
      const { shows } = resource([Parent, Child]);
      await shows('3', { id: 'p' }, { id: 'p' });
      expect(load.calls).to.eql([]);
      await shows('2', { id: 'p' }, { id: 'p', [name]: { data: [{ id: 'c', amount: 5 }], has_more: false } });
      await shows('1', { id: 'p' }, { id: 'p', [name]: { data: [{ id: 'c', cents: 5 }], has_more: false } });
    });

  it("2022-11-15 charges-list: a list of charges became the latest one's id", async () => {
    const [refunds, charges] = [
      table({ ch1: ['re1'], ch2: [] }),
      table({ pi: [{ id: 'ch2' }, { id: 'ch1' }] }),
    ];
    const Charge = untyped('Charge', object({ id: text })).version('2', (v) =>
      v.lookUp('refunds', list(text), { key: ({ id }) => id, load: refunds }),
    );
    const Intent = untyped('Intent', object({ id: text, latest_charge: readOnly(orNull(text)) })).version(
      '2',
      (v) =>
        v.lookUp('charges', list(Charge), { key: ({ id }) => id, load: charges }).without('latest_charge'),
    );
    await resource([Intent, Charge]).shows(
      '2',
      { id: 'pi', latest_charge: 'ch2' },
      {
        id: 'pi',
        charges: [
          { id: 'ch2', refunds: [] },
          { id: 'ch1', refunds: ['re1'] },
        ],
      },
    );
    expect([charges.calls, refunds.calls]).to.eql([[['pi']], [['ch2', 'ch1']]]);
  });

  for (const [id, name, kind, hiding, showing] of [
    ['2022-08-01 setup-intent', 'setup_intent', 'mode', 'subscription', 'setup'],
    ['2019-10-17 due-date', 'due_date', 'collection_method', 'charge_automatically', 'send_invoice'],
  ])
    it(`${id}: ${name} is null if ${kind} is ${hiding}, but still stored`, async () => {
      const Thing = untyped('Thing', object({ [kind]: text, [name]: readOnly(orNull(text)) }))
        .always((v) =>
          v
            .had('shown', orNull(text), (thing) => (thing[kind] === hiding ? null : thing[name]))
            .without(name)
            .rename('shown', name),
        )
        .version('2', (v) => v.without(name).restore(name));
      const { shows } = resource([Thing]);
      const stored = { [kind]: hiding, [name]: 'kept' };
      await shows('3', stored, { ...stored, [name]: null });
      await shows('3', { ...stored, [kind]: showing }, { ...stored, [kind]: showing });
      await shows('2', stored, stored);
    });

  for (const [id, name] of [
    ['2022-08-01 default-currency', 'default_currency'],
    ['2019-10-17 start', 'start'],
  ])
    it(`${id}: ${name} is no longer shown`, async () => {
      const Thing = untyped('Thing', object({ id: text, [name]: readOnly(text) }))
        .always((v) => v.without(name))
        .version('2', (v) => v.restore(name));
      const { shows, put } = resource([Thing]);
      const stored = { id: 't', [name]: 'kept' };
      await shows('3', stored, { id: 't' });
      await shows('1', stored, stored);
      expect(await put('1', stored, { id: 't', [name]: 'forged' })).to.eql(stored);
    });

  it('2020-08-27 tax-percent: a percentage that clients wrote became tax rates', async () => {
    const Rate = untyped('Rate', object({ 'id?': text, percentage: { type: 'number' } }));
    const Subscription = untyped('Subscription', object({ 'tax_rates?': list(Rate) })).version('2', (v) =>
      v.had(
        'tax_percent',
        orNull({ type: 'number' }),
        ({ tax_rates }) => (tax_rates?.length === 1 ? tax_rates[0].percentage : null),
        {
          up: (percentage) => ({ tax_rates: percentage === null ? [] : [{ percentage }] }),
        },
      ),
    );
    const { shows, create, patch, put } = resource([Subscription, Rate]);
    const stored = { tax_rates: [{ id: 'txr', percentage: 20 }] };
    await shows('2', stored, { ...stored, tax_percent: 20 });
    expect(await create('2', { tax_percent: 7 })).to.eql({ tax_rates: [{ percentage: 7 }] });
    expect(await patch('2', stored, { tax_percent: 7 })).to.eql({ tax_rates: [{ percentage: 7 }] });
    expect(await put('2', stored, { ...stored, tax_percent: null })).to.eql({ tax_rates: [] });
    expect(await patch('2', stored, { tax_percent: null })).to.eql({ tax_rates: [] });
  });

  it('2019-12-03 line-id: older clients see the former id', async () => {
    const Line = untyped('Line', object({ id: readOnly(text), former_id: readOnly(text), amount: integer }))
      .always((v) => v.without('former_id'))
      .version('2', (v) => v.rename('id', 'unique_id').restore('former_id').rename('former_id', 'id'));
    const { shows, put } = resource([untyped('Invoice', object({ lines: list(Line) })), Line]);
    const lines = [1, 2].map((n) => ({ id: `il_${n}`, former_id: `sli_${n}`, amount: n }));
    const seen = [1, 2].map((n) => ({ unique_id: `il_${n}`, id: `sli_${n}`, amount: n }));
    await shows('2', { lines }, { lines: seen });
    await shows('3', { lines: [lines[0]] }, { lines: [{ id: 'il_1', amount: 1 }] });
    expect(await put('2', { lines }, { lines: [{ ...seen[1], amount: 9 }] })).to.eql({
      lines: [{ ...lines[1], amount: 9 }],
    });
  });

  it('2019-12-03 out-of-band: an amount that was filled in is now required', async () => {
    const amounts = { amount: integer, refund: integer, out_of_band: integer };
    const Note = untyped('CreditNote', object({ ...amounts, 'memo?': text })).version('2', (v) =>
      v.replace(Object.keys(amounts), amounts, {
        optional: ['out_of_band'],
        down: (note) => note,
        up: (note) => ({ out_of_band: note.amount - note.refund, ...note }),
      }),
    );
    const { create, shows } = resource([Note]);
    const stored = { amount: 10, refund: 3, out_of_band: 7 };
    expect(await create('2', { amount: 10, refund: 3 })).to.eql(stored);
    expect(await create('2', { ...stored, out_of_band: 0 })).to.eql({ ...stored, out_of_band: 0 });
    expect(blamed(await create('3', { amount: 10, refund: 3 }))).to.eql(['/out_of_band']);
    await shows('2', stored, stored);
  });

  it('2019-12-03 tax-info: inline tax info became tax id objects', async () => {
    const info = object({ type: text, tax_id: text });
    const vat = { type: 'vat', tax_id: 'NO1' };
    // As in Stripe's newest version, a request says `tax_id_data`, and the ids are then stored elsewhere.
    const Params = untyped(
      'CustomerParams',
      object({ 'tax_id_data?': list(object({ type: text, value: text })) }),
    ).version('2', (v) =>
      v.replace(
        ['tax_id_data'],
        { tax_info: info },
        { up: ({ tax_info: { type, tax_id } }) => ({ tax_id_data: [{ type, value: tax_id }] }) },
      ),
    );
    const Customer = untyped('Customer', object({ id: text })).version('2', (v) =>
      v.lookUp('tax_info', orNull(info), { key: ({ id }) => id, load: table({ cus: vat }) }),
    );
    const { create, read } = resource([Params, Customer]);
    expect(await create('2', { tax_info: vat })).to.eql({ tax_id_data: [{ type: 'vat', value: 'NO1' }] });
    expect(await create('2', {})).to.eql({});
    expect(await read('2', { id: 'cus' }, Customer)).to.eql({ id: 'cus', tax_info: vat });
  });

  it('2019-11-05 requested-capabilities: capabilities must be given', async () => {
    const Account = untyped('Account', object({ capabilities: list(text) })).version('2', (v) =>
      v.defaulted('capabilities', ['card_payments']),
    );
    const { create } = resource([Account]);
    expect(await create('2', {})).to.eql({ capabilities: ['card_payments'] });
    expect(await create('2', { capabilities: [] })).to.eql({ capabilities: [] });
    expect(blamed(await create('3', {}))).to.eql(['/capabilities']);
  });

  it('2019-10-17 end-behavior: a field and its values were renamed, and an interval is gone', async () => {
    const Schedule = untyped(
      'Schedule',
      object({
        end_behavior: { enum: ['cancel', 'release'] },
        'renewal_interval?': object({ length: integer }),
      }),
    )
      .always((v) => v.without('renewal_interval'))
      .version('2', (v) =>
        v
          .mapValues('end_behavior', { cancel: 'none' })
          .rename('end_behavior', 'renewal_behavior')
          .restore('renewal_interval'),
      );
    const { shows, create, patch } = resource([Schedule]);
    const stored = { end_behavior: 'cancel', renewal_interval: { length: 3 } };
    const seen = { renewal_behavior: 'none', renewal_interval: { length: 3 } };
    await shows('2', stored, seen);
    await shows('3', stored, { end_behavior: 'cancel' });
    expect(await create('2', seen)).to.eql(stored);
    expect(await patch('2', stored, { renewal_interval: { length: 6 } })).to.eql({
      ...stored,
      renewal_interval: { length: 6 },
    });
  });
});
