import { json, listOf } from 'backcast';
import { expect } from 'chai';
import { object, text, thing } from '../support/models.js';

const names = [...'abcdef'];
const schema = object(Object.fromEntries(names.map((name) => [`${name}?`, text])));
/** Every choice of the fields, with an undeclared one, and in the opposite order. */
const rows = Array.from({ length: 64 }, (_, bits) =>
  Object.fromEntries(
    [...names.filter((_, index) => (bits >> index) & 1), 'secret'].reverse().map((name) => [name, name]),
  ),
);
const older = ({ a, b, c, d, e, f }: any) => ({ first: a, b, c, d, e, f });

for (const writer of ['bytes', 'JSON.stringify'] as const)
  describe(`rows that each lack other fields, with the writer ${writer}`, () => {
    const written = (all: object[]) => {
      const { api, Thing } = thing(schema, (v) => v.rename('a', 'first'), [], {
        formats: [json({ writer })],
      });
      expect(api.stringify(listOf(Thing), all, '1')).to.equal(JSON.stringify(all.map(older)));
    };

    it("are filtered, and in the schema's order", () => written(rows));

    it('keep a getter of a class, and a field that is not enumerable', () => {
      class Row {
        get b() {
          return 'got';
        }
      }
      written([...rows, new Row(), Object.defineProperty({}, 'c', { value: 'hidden' })]);
    });
  });
