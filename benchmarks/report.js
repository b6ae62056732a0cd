// Rewrites the performance page's figures and chart: `report.js node20.json node24.json node26.json`.
import { readFileSync, writeFileSync } from 'node:fs';
import { chart } from './chart.js';
import { cell, markdown } from './tables.js';

const PAGE = new URL('../docs/performance.md', import.meta.url);
const runs = process.argv.slice(2).map((file) => JSON.parse(readFileSync(file, 'utf8')));
const nameOf = ({ node }) => `Node ${node.slice(1)}`;
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

/** One table for all runs, with each run's figure in every cell. */
const merged = (id) =>
  markdown(
    '',
    mapValues(runs[0].tables[id].rows, (row, name) =>
      mapValues(row, (_, column) =>
        runs.map(({ tables }) => cell(tables[id].rows[name][column])).join(' / '),
      ),
    ),
  );

function targets() {
  const rows = {};
  for (const id of ['renames', 'functions', 'faults', 'reading']) {
    for (const run of runs) {
      for (const { what, value, wanted, isMet } of run.tables[id].targets)
        (rows[`${id}: ${what}`] ??= {})[nameOf(run)] =
          `${isMet ? cell(value) : `**${cell(value)}**`} (${wanted})`;
    }
  }
  return markdown('', rows);
}

const sections = {
  targets,
  renames: () => runs.map((run) => markdown(nameOf(run), run.tables.renames.rows)).join('\n\n'),
};
const page = readFileSync(PAGE, 'utf8').replace(
  /<!-- (\w+) -->[^]*?<!-- end -->/g,
  (_, id) => `<!-- ${id} -->\n\n${(sections[id] ?? merged)(id)}\n\n<!-- end -->`,
);
writeFileSync(PAGE, page);
writeFileSync(new URL('performance.svg', PAGE), chart(runs));
