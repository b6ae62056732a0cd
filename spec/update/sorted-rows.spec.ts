import { model } from 'backcast';
import { csv } from 'backcast/csv';
import { handler } from 'backcast/fetch';
import { expect } from 'chai';
import { apiOf, integer, list, object, text } from '../support/models.js';
import { callFetch } from '../support/serve.js';

describe('rows whose keys a spreadsheet rewrote, and which it then sorted', () => {
  const Part = model('Part', object({ id: text, count: integer }));
  const part = (id: string, count: number) => ({ id, count, supplier: `for ${id}` });

  async function put(stored: unknown, ...rows: string[]): Promise<unknown> {
    let updated: unknown;
    const route = apiOf([Part], { formats: [csv()] }).route({ accepts: list(Part) });
    const answer = await callFetch(
      handler<any>(route, ({ applyTo }: any) => void (updated = applyTo(stored))),
      { method: 'PUT', headers: { 'content-type': 'text/csv' }, body: ['id,count', ...rows].join('\r\n') },
    );
    expect(answer.status, answer.text).to.equal(204);
    return updated;
  }

  it('keep their keys and hidden fields, edited or not', async () =>
    expect(await put([part('007', 1), part('010', 1), part('002', 1)], '2,5', '7,1', '10,6')).to.eql([
      part('002', 5),
      part('007', 1),
      part('010', 6),
    ]));

  it('are told apart by their other cells where two keys came back the same', async () => {
    const twins = [part('007', 1), part('07', 2)];
    expect(await put(twins, '7,2', '7,1')).to.eql(twins.toReversed());
    const long = [part('12345678901234567', 1), part('12345678901234589', 2)];
    expect(await put(long, '12345678901234500,2', '12345678901234500,1')).to.eql(long.toReversed());
  });

  it('lend nothing to a new row that only has the same other cells', async () =>
    expect(await put([part('007', 1), part('008', 2)], '8,2', '9,1')).to.eql([
      part('008', 2),
      { id: '9', count: 1 },
    ]));
});
