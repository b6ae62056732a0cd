// A library describes a pipe by its two ends. A mark in between is on neither.

/** How to walk a library's own schemas. */
export interface Tree<Node> {
  /** What a pipe hands the value to, in order. Absent for any other schema. */
  stagesOf(node: Node): readonly Node[] | undefined;
  childrenOf(node: Node): readonly Node[];
  isMarked(node: Node): boolean;
}

export const HIDDEN_MARK =
  'A readOnly or writeOnly mark stands in the middle of a pipe, where its schema library does not show it, so it is lost. Put the marked schema at the start or at the end of the pipe.';

export function hidesMark<Node>(root: Node, tree: Tree<Node>): boolean {
  const below = (start: Node, select: (stages: readonly Node[]) => readonly Node[]): Node[] => {
    const found = new Set([start]);
    for (const node of found) {
      const stages = tree.stagesOf(node);
      for (const inner of stages ? select(stages) : tree.childrenOf(node)) found.add(inner);
    }
    return [...found];
  };
  const outermostPipes = below(root, () => []).filter((node) => tree.stagesOf(node));
  return outermostPipes.some((pipe) => {
    const shown = new Set([
      ...below(pipe, (stages) => stages.slice(0, 1)),
      ...below(pipe, (stages) => stages.slice(-1)),
    ]);
    return below(pipe, (stages) => stages).some((node) => tree.isMarked(node) && !shown.has(node));
  });
}
