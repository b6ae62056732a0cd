import { readFileSync } from 'node:fs';
import { model } from 'backcast';
import { expect } from 'chai';
import { z } from 'zod';
import { check } from 'backcast/contracts';
import { apiOf, integer, object, refusal, text } from '../support/models.js';
import api from './check-format-1/api.js';
import { messages } from './check-support.js';

// Users have committed files like this one. It is never recorded anew: a later format gets a fixture of its own.
const FORMAT_1 = readFileSync(new URL('check-format-1/backcast.lock.json', import.meta.url), 'utf8');

describe('the lock file', () => {
  const { lock: current } = check(api);

  it('opens format 1 whole, and gives it in the current format', () => {
    expect(check(api, FORMAT_1)).to.eql({ ok: true, breaks: [], notices: [], steps: [], lock: current });
  });

  it('takes an object of format 1 for closed only if its author closed it', () => {
    const lock = JSON.parse(check(apiOf([model('A', z.strictObject({ a: z.string() }))])).lock);
    const format1 = JSON.stringify({ ...lock, lockFormat: 1, steps: undefined });
    const isOk = (schema: object) => check(apiOf([model('A', schema)]), format1).ok;
    const fields = { a: z.string(), b: z.string() };
    expect([isOk(z.object(fields)), isOk(z.strictObject(fields))]).to.eql([true, false]);
  });

  it('heeds each part of format 1', () => {
    const EDITS: [(lock: any) => unknown, string][] = [
      [(lock) => lock.versions.push({ label: '3' }), 'version-removed'],
      [(lock) => (lock.versions[0].sunset = '3000-01-01T00:00:00.000Z'), 'sunset-moved'],
      [(lock) => (lock.defaultVersion = null), 'default-moved'],
      [(lock) => lock.versionNamedBy.push('query v'), 'setting-changed'],
      [(lock) => (lock.versionHeader = 'V'), 'setting-changed'],
      [(lock) => lock.formats[1].mediaTypes.push('text/x-xml'), 'format-removed'],
      [(lock) => lock.limits.depth++, 'tightened'],
      [(lock) => (lock.routes['POST /orders'][0].older[0].status = 202), 'route-changed'],
      [(lock) => (lock.routes['POST /orders'][0].errors[409] = { type: 'string' }), 'retyped'],
      [(lock) => lock.routes['(returns OrderList)'].pop(), 'route-removed'],
      [(lock) => (lock.models.Order[1].schema.properties.notes.maxItems = 10), 'tightened'],
      [(lock) => (lock.models.Note[0].request.properties.text.type = 'integer'), 'retyped'],
      [(lock) => (lock.definitions['Order/Note'][0].schema.properties.by.type = 'string'), 'nullable'],
      [
        (lock) => (lock.examples.Order[0].versions[0].sent.id.$bigint = '4611686018427387905'),
        'example-drifted',
      ],
      [(lock) => (lock.examples.Order[0].versions[0].readBack.state = 'held'), 'example-drifted'],
    ];
    for (const [edit, kind] of EDITS) {
      const lock = JSON.parse(FORMAT_1);
      edit(lock);
      expect(check(api, JSON.stringify(lock)).breaks[0]?.kind, String(edit)).to.equal(kind);
    }
  });

  it('is taken, and kept, with a BOM, with CRLF or formatted otherwise', () => {
    for (const lock of [
      `\uFEFF${current}`,
      current.replaceAll('\n', '\r\n'),
      JSON.stringify(JSON.parse(current)),
    ])
      expect(check(api, lock)).to.deep.include({ ok: true, notices: [], lock });
  });

  it('is refused clearly if it is newer, damaged or in conflict', () => {
    for (const [lock, ...parts] of [
      ['{ "lockFormat": 3, "other": [] }', 'format 3', 'Upgrade'],
      ['', 'it is empty'],
      ['null', 'no valid lockFormat'],
      [FORMAT_1.slice(0, 500), 'no JSON', 'version control'],
      ['{ "lockFormat": 1 }', "must have required property 'versions'"],
      [FORMAT_1.replace('"type": "number"', '"type": 7'), '/models/Order/0/schema/properties/place'],
      [FORMAT_1.replace('"since": "2"', '"since": "9"'), "names the version '9'"],
      [FORMAT_1.replace('"$ref": "Note"', '"$ref": "Lost"'), "refers to 'Lost'"],
      [current.replace('"steps"', '"stops"'), "must have required property 'steps'"],
      [current.replace('"path": "state"', '"path": 7'), '/steps/Order/1/verbs/0/path'],
      [FORMAT_1.replace('2999-01-01', 'soon'), 'sunset'],
      [FORMAT_1.replace('\n', '\n<<<<<<< HEAD\n=======\n>>>>>>> topic\n'), 'merge conflict at line 2'],
    ])
      refusal(() => check(api, lock), 'InvalidConfiguration', ...parts);
  });

  it('holds a model once for each shape, and grows by one line for a field', () => {
    const versions = Array.from({ length: 50 }, (_, index) => String(index + 1));
    const lines = (fields: object) =>
      check(apiOf([model('A', object({ id: integer, ...fields }))], { versions })).lock.split('\n');
    const [before, after] = [lines({}), lines({ 'a?': text })];
    expect(before.filter((line) => line.includes('"id":'))).to.have.length(1);
    expect(after.filter((line) => !before.includes(line))).to.eql(['            "a": { "type": "string" },']);
  });

  it('takes any name for a model', () => {
    for (const name of ['__proto__', 'constructor', 'a/b', '#', '100%', '<<<<<<< a', '$bigint']) {
      const named = (field: object) => apiOf([model(name, object({ a: field }, { examples: [{}] }))]);
      const { lock } = check(named(text));
      expect(check(named(text), lock).lock, name).to.equal(lock);
      expect(messages(check(named(integer), lock).breaks), name).to.have.length(1);
    }
  });
});
