/** The module of each table, in the order that they run. A case's process loads only its own. */
export const MODULES = [
  'writing',
  'reading',
  'updating',
  'formats',
  'negotiation',
  'scaling',
  'refusing',
  'check',
  'http',
  'endurance',
];

export const tablesIn = async (name) => (await import(`./cases/${name}.js`)).tables;

export const cell = (value) =>
  typeof value === 'number' ? value.toFixed(value < 10 ? 2 : 1) : (value ?? '–');

/** Markdown that is aligned, so that it also reads well in a terminal. */
export function markdown(corner, rows) {
  const columns = [...new Set(Object.values(rows).flatMap(Object.keys))];
  const lines = [
    [corner, ...columns],
    ...Object.entries(rows).map(([name, row]) => [name, ...columns.map((column) => cell(row[column]))]),
  ];
  const widths = lines[0].map((_, index) => Math.max(3, ...lines.map((line) => line[index].length)));
  const pad = (line) =>
    line.map((text, index) => (index ? text.padStart(widths[index]) : text.padEnd(widths[0])));
  const rule = widths.map((width, index) => '-'.repeat(width - 1) + (index ? ':' : '-'));
  return [pad(lines[0]), rule, ...lines.slice(1).map(pad)]
    .map((line) => `| ${line.join(' | ')} |`)
    .join('\n');
}
