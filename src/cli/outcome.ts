/** What a command prints, as text and for `--json`. */
export interface Outcome {
  readonly text: string;
  readonly json: unknown;
  readonly exitCode?: number;
}
