import { handler } from 'backcast/fetch';
import { expect } from 'chai';
import fc from 'fast-check';
import { object, text, thing } from '../support/models.js';
import { deepFreeze, expectSame, get, isPlain, setAt } from '../support/oracle/plain.js';
import { callFetch } from '../support/serve.js';
import { writable } from '../support/writes.js';

/** What RFC 7396 asks for. */
const merged = (target: any, patch: any): unknown =>
  isPlain(patch)
    ? Object.entries(patch).reduce(
        (result, [name, part]) =>
          setAt(result, [name], part === null ? undefined : merged(get(result, name), part)),
        isPlain(target) ? target : {},
      )
    : patch;

describe('a merge patch', () => {
  const { api, Thing } = thing({});
  const route = api.route({ accepts: Thing, method: 'PATCH' });

  async function patched(target: unknown, patch: unknown): Promise<unknown> {
    let updated;
    const answer = await callFetch(
      handler(route, ({ applyTo }: any) => void (updated = applyTo(deepFreeze(target)))),
      {
        method: 'PATCH',
        headers: { 'content-type': 'application/merge-patch+json' },
        body: JSON.stringify(patch),
      },
    );
    expect(answer.status, answer.text).to.equal(204);
    return updated;
  }

  const rules: [rule: string, target: unknown, patch: unknown, result: unknown][] = [
    ['replaces a member and keeps the others', { x: 1, y: 2 }, { x: 3 }, { x: 3, y: 2 }],
    ['adds a member', { x: 1 }, { y: 2 }, { x: 1, y: 2 }],
    ['deletes a member with null', { x: 1, y: 2 }, { x: null }, { y: 2 }],
    ['ignores the deletion of a missing member', { x: 1 }, { y: null }, { x: 1 }],
    ['keeps a null that it does not name', { x: null }, { y: 1 }, { x: null, y: 1 }],
    ['merges objects at any depth', { o: { x: 1, y: 2 } }, { o: { x: null, z: 3 } }, { o: { y: 2, z: 3 } }],
    ['leaves no null in an object that it makes', {}, { o: { p: { x: null } } }, { o: { p: {} } }],
    ['replaces an array whole', { list: [{ id: 1, x: 1 }] }, { list: [{ id: 1 }] }, { list: [{ id: 1 }] }],
    ['keeps the nulls inside an array', {}, { list: [null, { x: null }] }, { list: [null, { x: null }] }],
    ['puts an object in the place of an array', [1], { x: 1, y: null }, { x: 1 }],
    ['replaces the target if it is an array', { x: 1 }, [2], [2]],
    ['replaces the target if it is a string', { x: 1 }, 'text', 'text'],
    ['replaces the target if it is null', { x: 1 }, null, null],
    ['changes nothing if it is empty', { x: 1 }, {}, { x: 1 }],
  ];
  for (const [rule, target, patch, result] of rules)
    it(rule, async () => expect(await patched(target, patch)).to.eql(result));

  it('follows RFC 7396 for random documents', async () => {
    const name = fc.constantFrom('a', 'b', 'id', '', '__proto__', 'constructor', 'toJSON');
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom(null, null, 0, 1, '', 'a', false),
        fc.array(tie('value'), { maxLength: 3 }),
        {
          weight: 4,
          arbitrary: fc.array(fc.tuple(name, tie('value')), { maxLength: 4 }).map(Object.fromEntries),
        },
      ),
    }));
    const property = fc.asyncProperty(value, value, async (target, patch) =>
      expectSame(await patched(target, patch), merged(target, patch)),
    );
    await fc.assert(property, { seed: 1, numRuns: +(process.env.RUNS ?? 200) });
  });
});

describe('a patch of a union with no tag', () => {
  const contact = { anyOf: [object({ 'email?': text }), object({ 'phone?': text })] };
  const { send, applied } = writable(object({ contact }));
  const stored = { contact: { email: 'e' } };

  it("is refused if the stored branch would drop the other's field", async () => {
    const answer = await send('PATCH', { contact: { phone: '1' } }, ({ applyTo }) => applyTo(stored));
    expect(answer.status).to.equal(422);
    expect(answer.text).to.include('/contact/phone');
  });

  it('changes the branch once the stored fields are cleared', async () => {
    expect(await applied('PATCH', { contact: { email: null, phone: '1' } }, stored)).to.eql({
      contact: { phone: '1' },
    });
  });
});
