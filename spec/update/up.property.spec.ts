import { isDeepStrictEqual } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import type { Place } from '../support/oracle/interpreter.js';
import {
  deepFreeze,
  expectSame,
  differences,
  getAt,
  isPlain,
  setAt,
  startsWith,
} from '../support/oracle/plain.js';
import { forAllScenarios, type Scenario } from '../support/oracle/scenario.js';
import { isLeaf, isScalar } from '../support/oracle/shapes.js';

/** A stored value, and a client that has read it. Everything is frozen, so that a write to it throws. */
function clientOf(scenario: Scenario) {
  const { oracle, shape, schema, version, label } = scenario;
  const api = scenario.api();
  const stored = deepFreeze(scenario.note('stored', scenario.values('stored').value(shape)));
  const read = oracle.down(shape, stored, version);
  return {
    stored,
    read,
    places: oracle.places(shape, read, version),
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

  it('changes only the newer fields that an edited field stands for, and reads back as written', () => {
    forAllScenarios('update', 30, (scenario) => {
      const { oracle, shape, version, dice } = scenario;
      const { stored, read, places, write } = clientOf(scenario);
      const place = dice.pick(
        places.filter(({ shape, value, field }) => isScalar(shape) && value !== null && !field?.role),
      );
      fc.pre(place !== undefined);
      const value = scenario.values('wire').value(place.shape);
      fc.pre(value !== place.value);
      // An edited element without a key is a new one, so it must hold all that a new one needs.
      const element = place.keylessElement?.path;
      const whole = element && getAt(oracle.down(shape, stored, version, { secrets: true }), element);
      fc.pre(!element || (!hasLongInteger(whole) && differences(whole, getAt(read, element)).length === 0));
      const updated = write(setAt(read, scenario.note('edited', place.path), value));

      const { origins } = place.keylessElement ?? place;
      const strays = differences(stored, updated).filter(
        (path) => !origins.some((origin) => startsWith(path, origin)),
      );
      expect(strays, 'other changes').to.deep.equal([]);
      expectReadsAs(scenario, updated, setAt(read, place.path, value));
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

  it('removes only what an optional field stands for when a client leaves it out', () => {
    forAllScenarios('create', 15, (scenario) => {
      const { oracle, shape, version, dice } = scenario;
      const { stored, read, places, write } = clientOf(scenario);
      const isOptional = ({ field, shape, keylessElement }: Place) =>
        field && !field.required && !field.isNeeded && !field.role && isScalar(shape) && !keylessElement;
      const place = dice.pick(places.filter(isOptional));
      fc.pre(place !== undefined);
      const updated = write(setAt(read, scenario.note('removed', place.path), undefined));
      expectSame(getAt(oracle.down(shape, updated, version), place.path), undefined);
      // An object that held only this field may go with it.
      const strays = differences(stored, updated).filter(
        (path) =>
          !place.origins.some(
            (origin) =>
              startsWith(path, origin) ||
              (startsWith(origin, path) && isHollow(getAt(setAt(stored, origin, undefined), path))),
          ),
      );
      expect(strays, 'other changes').to.deep.equal([]);
    });
  });

  it('keeps hidden fields with their element when a list is reordered, shortened and added to', () => {
    forAllScenarios('create', 20, (scenario) => {
      const { oracle, shape, version, dice } = scenario;
      const { stored, read, places, write } = clientOf(scenario);
      const isLong = ({ shape, value, keylessElement }: Place) =>
        shape.kind === 'list' && value.length > 1 && !keylessElement;
      const list = dice.pick(places.filter(isLong));
      fc.pre(list !== undefined);
      const origin = list.origins[0]!;
      const elements: unknown[] = dice.shuffle(list.value).slice(dice.int(0, 1));

      // The new element copies a stored one, which must lend it nothing.
      const first = places.find(({ path }) => isDeepStrictEqual(path, [...list.path, 0]))!.shape;
      const key = first.kind === 'object' && first.fields.find(({ role }) => role === 'key');
      const withSecrets = oracle.down(shape, stored, version, { secrets: true });
      const newKey = key && (isLeaf(key.shape, 'string') ? 'new' : -1);
      const withNew = key && setAt(withSecrets, [...list.path, 0, key.name], newKey);
      const added = withNew ? getAt(withNew, [...list.path, 0]) : undefined;
      fc.pre(!hasLongInteger(added));
      if (added) elements.splice(dice.int(0, elements.length), 0, added);

      const updated = write(setAt(read, scenario.note('edited', list.path), elements));
      expectSame(setAt(updated, origin, []), setAt(stored, origin, []));
      expect(getAt(updated, origin)).to.have.length(elements.length);
      for (const [index, element] of elements.entries()) {
        const owners =
          element === added
            ? [getAt(oracle.up(shape, withNew, version), [...origin, 0])]
            : getAt(stored, origin).filter((_: unknown, at: number) =>
                isDeepStrictEqual(list.value[at], element),
              );
        const result = getAt(updated, [...origin, index]);
        expectSame(result, owners.find((owner: unknown) => isDeepStrictEqual(owner, result)) ?? owners[0]);
      }
    });
  });
});

const isHollow = (value: any): boolean => isPlain(value) && Object.values(value).every(isHollow);

/** Only a stored integer may be that long. */
const hasLongInteger = (value: unknown): boolean =>
  typeof value === 'bigint' || (typeof value === 'object' && Object.values(value ?? {}).some(hasLongInteger));
