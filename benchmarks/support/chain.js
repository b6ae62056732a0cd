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

/** The usual way by hand: a function for each step that spreads the rest, applied wherever the model stands. */
export function spreadChain(steps, places) {
  const functions = Object.fromEntries(
    steps.map(({ newer, older, isFunction }, index) => [
      `step${index}`,
      handWritten(
        `({ ${newer}, ...rest }) => ({ ...rest, ${older}: ${newer}${isFunction ? '.trim()' : ''} })`,
      ),
    ]),
  );
  const convert = handWritten(
    `(value) => ${Object.keys(functions).reduce((inner, name) => `${name}(${inner})`, 'value')}`,
    functions,
  );
  const rebuilt = (value, paths) => {
    if (paths[0].length === 0) return `convert(${value})`;
    if (paths[0][0] === '[]') return `${value}.map(convert)`;
    const changed = [...new Set(paths.map(([name]) => name))].map((name) => {
      const inner = paths.filter((path) => path[0] === name).map((path) => path.slice(1));
      return `${name}: ${rebuilt(`${value}.${name}`, inner)}`;
    });
    return `({ ...${value}, ${changed.join(', ')} })`;
  };
  return handWritten(`(value) => ${rebuilt('value', places)}`, { convert });
}
