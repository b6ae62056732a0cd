import { html, type Html } from './html.js';

/** Lines of both sides that are the same, or that stand for each other. */
interface Block {
  readonly isSame: boolean;
  readonly left: string[];
  readonly right: string[];
}

/** A longer run of unchanged lines is folded, down to its ends. */
const [MAX_SAME, CONTEXT] = [10, 3];

function blocksOf(left: readonly string[], right: readonly string[]): Block[] {
  // The length of the longest common subsequence of what follows each pair of places.
  const common = Array.from({ length: left.length + 1 }, () => new Uint16Array(right.length + 1));
  const at = (row: number, column: number): number => common[row]![column]!;
  for (let row = left.length - 1; row >= 0; row--) {
    for (let column = right.length - 1; column >= 0; column--) {
      common[row]![column] =
        left[row] === right[column]
          ? at(row + 1, column + 1) + 1
          : Math.max(at(row + 1, column), at(row, column + 1));
    }
  }

  const blocks: Block[] = [];
  for (let [row, column] = [0, 0]; row < left.length || column < right.length;) {
    const isSame = left[row] === right[column];
    const isRemoved =
      column === right.length || (row < left.length && at(row + 1, column) >= at(row, column + 1));
    if (blocks.at(-1)?.isSame !== isSame) blocks.push({ isSame, left: [], right: [] });
    if (isSame || isRemoved) blocks.at(-1)!.left.push(left[row++]!);
    if (isSame || !isRemoved) blocks.at(-1)!.right.push(right[column++]!);
  }
  return blocks;
}

function rowsOf({ isSame, left, right }: Block): Html[] {
  const rows = (left.length > right.length ? left : right).map((_, index) => {
    const [was, is] = [left[index], right[index]];
    if (isSame)
      return html`<tr>
        <td>${was}</td>
        <td>${is}</td>
      </tr>`;
    return html`<tr>
      <td>${was && html`<del>${was}</del>`}</td>
      <td>${is && html`<ins>${is}</ins>`}</td>
    </tr>`;
  });
  if (isSame && rows.length > MAX_SAME) {
    const count = rows.length - 2 * CONTEXT;
    rows.splice(
      CONTEXT,
      count,
      html`<tr class="fold">
        <td colspan="2">${count} unchanged lines</td>
      </tr>`,
    );
  }
  return rows;
}

/** Table rows with the older lines on the left and the newer on the right. */
export function sideBySide(older: readonly string[], newer: readonly string[]): Html[] {
  return blocksOf(older, newer).flatMap(rowsOf);
}
