const SERIES = [
  { column: 'Backcast', label: 'Backcast, ten versions back', colour: '#1565c0' },
  { column: 'one literal', label: 'one hand-written literal', colour: '#90a4ae' },
  { column: 'spread chain', label: 'hand-written spread chain', colour: '#e0a458' },
];
const [LEFT, TOP, PANEL, GAP, BAR, ROW] = [160, 84, 230, 24, 11, 44];
const [LEAST, MOST] = [0.2, 32];

const text = (x, y, content, attributes = '') => `<text x="${x}" y="${y}" ${attributes}>${content}</text>`;

/** Bars grow from 1 on a log scale: to the left for a win, to the right for a loss. */
function panel({ node, tables }, left) {
  const xOf = (ratio) => Math.round(left + (PANEL * Math.log(ratio / LEAST)) / Math.log(MOST / LEAST));
  const rows = Object.values(tables.writing.rows);
  const bars = rows.flatMap((row, index) =>
    SERIES.map(({ column, colour }, series) => {
      const [ratio, y] = [row[column], TOP + index * ROW + series * BAR];
      const [from, to] = [xOf(Math.min(ratio, 1)), xOf(Math.max(ratio, 1))];
      const figure =
        ratio < 1
          ? text(from - 3, y + 9, ratio.toFixed(2), 'font-size="9" text-anchor="end"')
          : text(to + 3, y + 9, ratio.toPrecision(3), 'font-size="9"');
      return `<rect x="${from}" y="${y}" width="${to - from}" height="${BAR - 1}" fill="${colour}"/>${figure}`;
    }),
  );
  const axis = `<path d="M${xOf(1)} ${TOP - 6}v${rows.length * ROW}" stroke="#222"/>`;
  return [
    text(xOf(1), TOP - 12, `Node ${parseInt(node.slice(1))}`, 'font-weight="bold" text-anchor="middle"'),
    ...bars,
    axis,
  ];
}

/** An SVG of the time to bytes, with a panel for each run. */
export function chart(runs) {
  const names = Object.keys(runs[0].tables.writing.rows);
  const [width, height] = [LEFT + runs.length * (PANEL + GAP), TOP + names.length * ROW + 6];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    text(
      10,
      20,
      'Time to bytes against unversioned JSON.stringify, on a log scale. Left of the line is faster.',
      'font-size="14"',
    ),
    ...SERIES.map(
      ({ label, colour }, index) =>
        `<rect x="${10 + index * 240}" y="33" width="12" height="12" fill="${colour}"/>${text(27 + index * 240, 43, label)}`,
    ),
    ...names.map((name, index) => text(10, TOP + index * ROW + 20, name)),
    ...runs.flatMap((run, index) => panel(run, LEFT + index * (PANEL + GAP))),
    '</svg>\n',
  ].join('\n');
}
