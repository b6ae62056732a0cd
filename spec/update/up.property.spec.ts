import { deepFreeze, expectSame, getAt, setAt } from '../support/oracle/plain.js';
import { forAllScenarios, type Scenario } from '../support/oracle/scenario.js';
import { isScalar } from '../support/oracle/shapes.js';

/** A stored value, and a client that has read it. Everything is frozen, so that a write to it throws. */
function clientOf(scenario: Scenario) {
  const { oracle, shape, schema, version, label } = scenario;
  const api = scenario.api();
  const stored = deepFreeze(scenario.note('stored', scenario.values('stored').value(shape)));
  const read = oracle.down(shape, stored, version);
  return {
    stored,
    read,
    write: (body: unknown) =>
      scenario.note(
        'updated',
        api.upgrade(schema, deepFreeze(scenario.note('body', body)), label, { current: stored }),
      ),
  };
}

/** Each scalar that the client wrote is what it reads back. */
function expectReadsAs({ oracle, shape, version }: Scenario, updated: unknown, body: unknown): void {
  const read = oracle.down(shape, updated, version, { secrets: true });
  for (const { path, shape: written, value } of oracle.places(shape, body, version))
    if (isScalar(written)) expectSame(setAt({}, [path.join()], getAt(read, path)), { [path.join()]: value });
}

// The laws of an update are in laws.spec.ts. These have the odd names, maps, tuples and bigints that it lacks.
describe('random schemas, chains and values, going up', () => {
  it('gives what the interpreter gives when nothing is stored, whatever fields a client adds', () => {
    forAllScenarios('create', 25, (scenario) => {
      const { oracle, shape, schema, version, label, dice } = scenario;
      const values = scenario.values('wire');
      let body = oracle.down(shape, values.value(shape), version, { secrets: true });
      for (const { path, shape: object } of oracle.places(shape, body, version)) {
        if (object.kind !== 'object' || object.rest === false || (object.rest && !isScalar(object.rest)))
          continue;
        const name = dice.name(new Set(object.fields.map((field) => field.name)));
        body = setAt(body, [...path, name], object.rest ? values.value(object.rest) : 'forged');
      }
      deepFreeze(scenario.note('body', body));
      expectSame(scenario.api().upgrade(schema, body, label), oracle.up(shape, body, version));
    });
  });

  it('gives the stored value when a client writes back what it read', () => {
    forAllScenarios('update', 30, (scenario) => {
      const { stored, read, write } = clientOf(scenario);
      expectSame(write(read), stored);
    });
  });

  it('reads back a wholly different value that is written over the stored one', () => {
    forAllScenarios('create', 15, (scenario) => {
      const { oracle, shape, version } = scenario;
      const { write } = clientOf(scenario);
      const body = oracle.down(shape, scenario.values('wire').value(shape), version, { secrets: true });
      expectReadsAs(scenario, write(body), body);
    });
  });
});
