import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { start } from './support/child.js';
import { markdown, MODULES, tablesIn } from './tables.js';

const { values: flags, positionals: filters } = parseArgs({
  options: { json: { type: 'boolean' }, all: { type: 'boolean' } },
  allowPositionals: true,
});
const isWanted = (title, { isExtra }) =>
  filters.length === 0
    ? flags.all || !isExtra
    : filters.some((filter) => title.toLowerCase().includes(filter.toLowerCase()));

const all = [];
for (const module of MODULES) {
  for (const [id, table] of Object.entries(await tablesIn(module)))
    all.push({
      ...table,
      module,
      id,
      names: Object.keys(table.cases).filter((name) => isWanted(`${id}: ${name}`, table)),
    });
}
const total = all.flatMap(({ names }) => names).length;
if (total === 0) {
  console.error(`No case has that in its name. The tables are ${all.map(({ id }) => id).join(', ')}.`);
  process.exit(2);
}

const results = { node: process.version, machine: `${cpus().length} × ${cpus()[0].model}`, tables: {} };
let started = 0;
for (const { module, id, title, cases, names, targets } of all.filter(({ names }) => names.length > 0)) {
  const rows = {};
  for (const name of names) {
    console.error(`[${++started}/${total}] ${id}: ${name}`);
    const worker = start(new URL('worker.js', import.meta.url), [module, id, name]);
    rows[name] = await worker.next();
    worker.stop();
  }
  // A target is about the whole table.
  const judged = names.length === Object.keys(cases).length ? targets(rows) : [];
  results.tables[id] = { title, rows, targets: judged };
  if (flags.json) continue;
  console.log(`\n${title}\n\n${markdown(id, rows)}\n`);
  for (const { what, value, wanted, isMet } of judged)
    console.log(`${isMet ? 'met   ' : 'missed'} ${what}: ${value.toFixed?.(2) ?? value}, wanted ${wanted}`);
}

const notRun = all.flatMap(({ id, names }) => (names.length > 0 ? [] : id)).join(', ');
const rounded = (_, value) => (typeof value === 'number' ? Number(value.toPrecision(3)) : value);
console.log(
  flags.json
    ? JSON.stringify(results, rounded, 2)
    : `\nNode ${results.node}, ${results.machine}${notRun && `\nNot run: ${notRun}. Name them, or pass --all.`}`,
);
