import { refuseUnknownOptions } from '../../errors.js';
import type { ListedVersion, VersionList } from '../../versions/version-list.js';
import { toHeaderMap, type HeaderMap } from '../headers.js';
import type { NativeRequest } from '../settings.js';
import { checkStatus } from './results.js';

/** How a version, and every older one, answered. */
export interface OlderAnswer {
  /** The status of any success, or `{ newer: older }` for particular ones. */
  readonly status?: number | Readonly<Record<number, number>>;
  /** Headers that a success had; null for one that it did not have. */
  readonly headers?: Readonly<Record<string, string | null>>;
}

/** Is called for every response, errors too. Written as a method, so that `request` may be annotated more narrowly. */
export type OlderFunction = {
  answer(
    newer: { readonly status: number; readonly headers: Readonly<HeaderMap> },
    request: NativeRequest,
  ):
    | {
        readonly status?: number;
        readonly headers?: Readonly<Record<string, string | readonly string[] | null | undefined>>;
      }
    | undefined
    | void;
}['answer'];

export type OlderEntry = OlderAnswer | OlderFunction;
export type OlderOption = Readonly<Record<string, OlderEntry>>;

/** The `older` option of a route or an API, checked. */
export class OlderAnswers {
  private readonly entries: readonly (readonly [ListedVersion, OlderEntry])[];

  constructor(option: OlderOption, versions: VersionList, refuse: (message: string) => never) {
    this.entries = Object.entries(option)
      .map(([label, entry]) => {
        const version =
          versions.find(label) ??
          refuse(`older names '${label}', which is no version. The API has ${versions.labels}.`);
        if (entry?.constructor?.name === 'AsyncFunction')
          refuse(`older has an async function for '${label}'. It must answer at once.`);
        return [version, typeof entry === 'function' ? entry : checked(entry)] as const;
      })
      .sort(([left], [right]) => right.index - left.index);
  }

  /** What applies to a version, newest first. */
  in(version: ListedVersion): OlderEntry[] {
    return this.entries.filter(([changed]) => changed.index >= version.index).map(([, entry]) => entry);
  }
}

function checked(answer: OlderAnswer): OlderAnswer {
  refuseUnknownOptions("A route's older", answer, ['status', 'headers']);
  const { status = {}, headers = {} } = answer;
  for (const each of typeof status === 'number' ? [status] : Object.values(status))
    checkStatus("A route's older", each, 200);
  toHeaderMap(Object.entries(headers).map(([name, value]) => [name, value ?? ''] as const));
  return answer;
}

/** A status, and the headers to set on a response, with null for one to take off. */
export interface OlderHead {
  readonly status: number;
  readonly headers: Readonly<Record<string, string | string[] | null>>;
}

/** Runs the entries in turn. Each sees what those before it made of the response. */
export function olderHead(
  entries: readonly OlderEntry[],
  newest: number,
  headersOf: () => HeaderMap,
  request: NativeRequest,
): OlderHead {
  let status = newest;
  const headers: Record<string, string | string[] | null> = {};
  const current = (): HeaderMap =>
    Object.fromEntries(
      Object.entries({ ...headersOf(), ...headers }).filter(([, value]) => value !== null),
    ) as HeaderMap;
  for (const entry of entries) {
    const older =
      typeof entry === 'function'
        ? (entry({ status, headers: current() }, request) ?? {})
        : { status: declaredStatus(entry, status), headers: newest < 300 ? entry.headers : undefined };
    checkStatus('older', (status = older.status ?? status), 200);
    for (const [name, value] of Object.entries(older.headers ?? {}))
      Object.assign(
        headers,
        value === null ? { [name.toLowerCase()]: null } : toHeaderMap({ [name]: value }),
      );
  }
  return { status, headers };
}

/** Whether an entry may change an error or redirect that has this status. */
export function mayChange(entry: OlderEntry, status: number): boolean {
  return typeof entry === 'function' || declaredStatus(entry, status) !== undefined;
}

function declaredStatus({ status: older }: OlderAnswer, status: number): number | undefined {
  return typeof older === 'number' ? (status < 300 ? older : undefined) : older?.[status];
}
