import { Ajv } from 'ajv';
import { expect } from 'chai';
import fc from 'fast-check';
import { check } from 'backcast/contracts';
import { Dice } from '../support/oracle/dice.js';
import { editModel, History, migrated, pasting, release } from './check-history.js';
import { messages } from './check-support.js';

const PUBLISHED = ['1', '2'];
const ROOT = { $ref: 'Root' };
const ajv = new Ajv({ strict: false, validateSchema: false });

/** A client ignores the fields that it does not know. */
function holds(now: any, was: any): boolean {
  if (typeof was !== 'object' || was === null) return now === was;
  if (typeof now !== 'object' || now === null || now.length !== was.length) return false;
  return Object.keys(was).every((key) => holds(now[key], was[key]));
}

/** What the clients of every published version read and wrote, to be replayed against a later API. */
class Traffic {
  private readonly recorded;

  constructor(
    private readonly api: any,
    stored: any[],
  ) {
    this.recorded = PUBLISHED.flatMap((version) =>
      stored.map((value, index) => {
        const other = api.convert(ROOT, stored[(index + 1) % stored.length], version);
        return { version, value, other, ...this.exchange(api, version, value, other) };
      }),
    );
  }

  /** Describes the first exchange that goes otherwise. */
  replay(api: any, migrate = (value: any) => value, novel?: (value: any) => unknown): string | undefined {
    for (const { version, value, other, ...was } of this.recorded) {
      try {
        const current = migrate(value);
        const now = this.exchange(api, version, current, other);
        if (!holds(now, was))
          return `version ${version} had ${JSON.stringify(was)}, and has ${JSON.stringify(now)}`;
        expect(api.upgrade(ROOT, was.read, version, { current })).to.eql(current);
        if (
          novel &&
          !ajv.validate(this.api.schema(ROOT, version), api.convert(ROOT, novel(current), version))
        )
          return ajv.errorsText();
      } catch (error) {
        return `version ${version}: ${(error as Error).message}`;
      }
    }
    return undefined;
  }

  /** A write is judged by what the clients of version 2 read afterwards. */
  private exchange(api: any, version: string, current: unknown, body: unknown) {
    return {
      read: api.convert(ROOT, current, version),
      posted: api.convert(ROOT, api.upgrade(ROOT, body, version), '2'),
      put: api.convert(ROOT, api.upgrade(ROOT, body, version, { current }), '2'),
    };
  }
}

/** To search further: `SEED=2 RUNS=2000 npx mocha <file>`. */
function forAllHistories(runs: number, test: (published: ReturnType<typeof publish>) => void): void {
  const { SEED = 1, RUNS = runs } = process.env;
  fc.assert(
    fc.property(fc.gen(), (draw) => test(publish(new Dice(draw)))),
    {
      seed: +SEED,
      numRuns: +RUNS,
      endOnFailure: true,
      reporter({ failed, errorInstance }) {
        if (failed) throw errorInstance;
      },
    },
  );
}

function publish(dice: Dice) {
  const history = new History(dice);
  const step = history.step();
  const api = release(history.schemas, step, PUBLISHED);
  const stored = ['red', 'green', 'blue'].map((colour, index) => ({
    ...history.value(),
    colour,
    shade: 'green',
    cents: 1234 * (index + 1),
  }));
  return { dice, history, step, lock: check(api).lock, traffic: new Traffic(api, stored) };
}

export function judgeByOldClients(runs: number): void {
  it('fails after an edit to a step exactly if an exchange goes otherwise', () => {
    forAllHistories(runs / 2, ({ dice, history, step, lock, traffic }) => {
      // One verb is taken from another step.
      const [position, other] = [dice.int(0, 5), history.step()];
      const [mine, theirs] = [step, other].map((each) => {
        const calls: [string, unknown[]][] = [];
        const recorder: any = new Proxy(
          {},
          {
            get:
              (_, verb: string) =>
              (...args: unknown[]) =>
                calls.push([verb, args]) && recorder,
          },
        );
        each(recorder);
        return calls;
      });
      const isTaken = (index: number) =>
        position === 3 ? index === 3 || index === 4 : index === (position > 3 ? position + 1 : position);
      const edited = (v: any) =>
        mine!
          .map((call, index) => (isTaken(index) ? theirs![index]! : call))
          .reduce((chain, [verb, args]) => chain[verb](...args), v);
      const api = release(history.schemas, edited, PUBLISHED);
      const [difference, { ok, breaks }] = [traffic.replay(api), check(api, lock)];
      expect(ok, difference ?? messages(breaks).join()).to.equal(difference === undefined);
    });
  });

  it('fails after an edit to a model that an old client notices, and prints a step after which none does', () => {
    forAllHistories(runs, ({ dice, history, step, lock, traffic }) => {
      const { schemas, edit, name, mark } = editModel(dice, history.schemas);
      const [migrate, novel] = [edit.forth, edit.novel].map(
        (change) => change && ((value: unknown) => migrated(value, mark, (holder) => change(holder, name))),
      );
      // Version 1's step may name the edited field, so the steps are printed for an API that lacks it.
      const { steps } = check(
        release(schemas, (v) => v.describe(''), ['1', '2', '3']),
        lock,
      );
      const printed = steps.filter(({ version }) => version === '2');
      const told = `${edit.title} ${name} in ${JSON.stringify(history.schemas)}\n${printed.map(({ code }) => code).join('\n')}`;
      if (name !== 'cents') {
        const unmended = release(schemas, step, PUBLISHED);
        if (traffic.replay(unmended, migrate, novel)) expect(check(unmended, lock).ok, told).to.equal(false);
      }

      const mended = release(schemas, step, ['1', '2', '3'], pasting(printed, edit, mark, name));
      const [difference, { breaks }] = [traffic.replay(mended, migrate, novel), check(mended, lock)];
      // Version 1 has a converter that reads the nested model's name. No step can mend that, so check must name it.
      if (name === 'name' && difference)
        expect(
          breaks.map(({ model, versions }) => `${model} ${versions}`),
          `${difference}\n${told}`,
        ).to.include('Root 1');
      else expect([difference, ...messages(breaks)], told).to.eql([undefined]);
    });
  });
}
