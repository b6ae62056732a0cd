// Rewrites the performance page's tables and chart: `report.js node20.json node24.json node26.json`.
import { readFileSync, writeFileSync } from 'node:fs';
import { chart } from './chart.js';
import { geometricMean } from './support/timing.js';
import { cell, markdown } from './tables.js';

const PAGE = new URL('../docs/performance.md', import.meta.url);
const runs = process.argv.slice(2).map((file) => JSON.parse(readFileSync(file, 'utf8')));
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

function withMean(rows) {
  const all = Object.values(rows);
  const meanOf = (column) =>
    all.every((row) => column in row) ? geometricMean(all.map((row) => row[column])) : undefined;
  return { ...rows, 'geometric mean': mapValues(all[0], (_, column) => meanOf(column)) };
}

/** One table for all runs, with each run's figure in every cell. */
function merged(id) {
  const tables = runs.map(({ tables }) => (id === 'http' ? tables[id].rows : withMean(tables[id].rows)));
  const figures = (name, column) => tables.map((rows) => cell(rows[name][column])).join(' / ');
  return markdown(
    '',
    mapValues(tables[0], (row, name) => mapValues(row, (_, column) => figures(name, column))),
  );
}

const page = readFileSync(PAGE, 'utf8').replace(
  /<!-- (\w+) -->[^]*?<!-- end -->/g,
  (_, id) => `<!-- ${id} -->\n\n${merged(id)}\n\n<!-- end -->`,
);
writeFileSync(PAGE, page);
writeFileSync(new URL('performance.svg', PAGE), chart(runs));
