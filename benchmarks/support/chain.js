import { createApi, listOf, model } from 'backcast';

export const NEWEST = 51;
export const VERSIONS = Array.from({ length: NEWEST }, (_, index) => String(index + 1));
export const labelAt = (back) => String(NEWEST - back);

/** Source as a person would type it, with the field names spelled out: computed keys would slow a peer down. */
export const handWritten = (source, scope = {}) =>
  new Function(...Object.keys(scope), `return ${source}`)(...Object.values(scope));

/** Fifty steps, newest first, each giving one field its older name. With `functions`, every third one runs user code. */
export function stepsOf({ fields }, functions = false) {
  const names = [...fields];
  return Array.from({ length: NEWEST - 1 }, (_, index) => {
    const slot = index % fields.length;
    const newer = names[slot];
    // No longer than the first name, so that every version is about as many bytes.
    const older = (names[slot] = `${fields[slot].slice(0, -2)}${String(index).padStart(2, '0')}`);
    return { label: labelAt(index + 1), newer, older, isFunction: functions && index % 3 === 2 };
  });
}

function declare(newest, { label, newer, older, isFunction }) {
  return newest.version(label, (v) =>
    isFunction
      ? v.replace(
          [newer],
          { [older]: { type: 'string' } },
          {
            down: handWritten(`({ ${newer} }) => ({ ${older}: ${newer}.trim() })`),
            up: handWritten(`({ ${older} }) => ({ ${newer}: ${older}.trim() })`),
          },
        )
      : v.rename(newer, older),
  );
}

/** The API for a workload, and its documents, each with the `subject` to serialize it as. */
export function apiFor(workload, steps, options) {
  const stepped = steps.reduce(declare, model(workload.name ?? 'Row', workload.schema));
  const others = new Map(
    Object.entries(workload.others ?? {}).map(([name, schema]) => [name, model(name, schema)]),
  );
  return {
    api: createApi({ vendor: 'acme', versions: VERSIONS, models: [stepped, ...others.values()], ...options }),
    documents: workload.documents.map((document) => ({
      ...document,
      subject: others.get(document.root) ?? (Array.isArray(document.value) ? listOf(stepped) : stepped),
    })),
  };
}

/** Where the model that has steps stands in a document: at the top of it, or wherever an object has its fields. */
function placesIn(value, { fields, others }, path = []) {
  if (Array.isArray(value))
    return value.flatMap((element) => placesIn(element, { fields, others }, [...path, '[]']));
  if (typeof value !== 'object' || value === null) return [];
  if (!others || fields.every((name) => name in value)) return [{ path, names: Object.keys(value) }];
  return Object.entries(value).flatMap(([name, inner]) =>
    placesIn(inner, { fields, others }, [...path, name]),
  );
}

/** A function that converts a document, given the source of one that converts the model from its fields' names. */
function byHand(workload, value, sourceFor) {
  const rebuilt = (source, places) => {
    if (places.length === 0) return source;
    if (places[0].path.length === 0)
      return sourceFor(source, [...new Set(places.flatMap(({ names }) => names))]);
    const below = (key) =>
      places.filter(({ path }) => path[0] === key).map((place) => ({ ...place, path: place.path.slice(1) }));
    if (places[0].path[0] === '[]') return `${source}.map((item) => ${rebuilt('item', below('[]'))})`;
    const changed = [...new Set(places.map(({ path }) => path[0]))].map(
      (name) => `${name}: ${rebuilt(`${source}.${name}`, below(name))}`,
    );
    return `({ ...${source}, ${changed.join(', ')} })`;
  };
  return `(value) => ${rebuilt('value', placesIn(value, workload))}`;
}

/** The usual way by hand: a function for each step that spreads the rest. */
export function spreadChain(workload, steps, value) {
  const functions = Object.fromEntries(
    steps.map(({ newer, older, isFunction }, index) => [
      `step${index}`,
      handWritten(
        `({ ${newer}, ...rest }) => ({ ...rest, ${older}: ${newer}${isFunction ? '.trim()' : ''} })`,
      ),
    ]),
  );
  const calls = (source) => Object.keys(functions).reduce((inner, name) => `${name}(${inner})`, source);
  return handWritten(byHand(workload, value, calls), functions);
}

/** The careful way by hand: one object literal for the version. It checks nothing, and filters only that model. */
export function literal(workload, steps, value) {
  const fieldOf = (source, name) => {
    const own = steps.reduce(
      (field, { newer, older, isFunction }) =>
        field.name === newer ? { name: older, calls: field.calls + (isFunction ? '.trim()' : '') } : field,
      { name, calls: '' },
    );
    return `${JSON.stringify(own.name)}: ${source}[${JSON.stringify(name)}]${own.calls}`;
  };
  return handWritten(
    byHand(
      workload,
      value,
      (source, names) => `({ ${names.map((name) => fieldOf(source, name)).join(', ')} })`,
    ),
  );
}
