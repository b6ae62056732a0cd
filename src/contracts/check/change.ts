import type { Side } from '../../schema/shape.js';
import { remember } from '../../values.js';

/** What sort of change it is. Later releases may add to these. */
export type ChangeKind =
  | 'added'
  | 'changed'
  | 'removed'
  | 'renamed'
  | 'retyped'
  | 'nullable'
  | 'optional'
  | 'required'
  | 'tightened'
  | 'enum-value-added'
  | 'enum-value-removed'
  | 'model-removed'
  | 'route-removed'
  | 'route-changed'
  | 'format-removed'
  | 'version-removed'
  | 'sunset-moved'
  | 'default-moved'
  | 'setting-changed'
  | 'conversion-changed'
  | 'published'
  | 'example-drifted'
  | 'example-failed'
  | 'example-skipped';

/**
 * One way in which an API differs from its lock file.
 *
 * @example
 * for (const { message, remedy } of check(api, lock).breaks) console.log(message, remedy);
 */
export interface Change {
  readonly kind: ChangeKind;
  /** Oldest first. Empty for a change to the API as a whole. */
  readonly versions: readonly string[];
  readonly sides: readonly ('request' | 'response')[];
  readonly model?: string;
  readonly route?: string;
  /** A path in the model: dotted, with `[]` for each element of a list and `*` for each value of a map. */
  readonly field?: string;
  readonly message: string;
  /** What to do about a break that no step mends. */
  readonly remedy?: string;
}

/** A change in one version, on one side. `changesOf` joins those that say the same. */
export interface VersionChange extends Pick<Change, 'kind' | 'model' | 'route' | 'field' | 'remedy'> {
  readonly breaks: boolean;
  readonly version?: string;
  readonly side?: Side;
  /** The message's last words, which follow `field`: `was removed`. */
  readonly detail: string;
}

/** A change that no step mends. It breaks a client if it has a remedy. */
export function plainChange(
  kind: ChangeKind,
  detail: string,
  remedy?: string,
  subject?: Pick<VersionChange, 'model' | 'route' | 'version'>,
): VersionChange {
  return { kind, ...subject, detail, breaks: !!remedy, ...(remedy && { remedy }) };
}

function sentenceOf(
  { model, route, field, detail }: VersionChange,
  versions: string[],
  sides: Side[],
): string {
  const inVersions = versions.length > 0 && `version${versions.length > 1 ? 's' : ''} ${versions.join(', ')}`;
  const where = [model ?? route ?? 'The API', inVersions].filter(Boolean).join(', ');
  const onSides = sides.length > 0 ? ` (${sides.map((side) => `${side}s`).join(' and ')})` : '';
  return `${where}: ${field === undefined ? '' : `${field} `}${detail}${onSides}.`;
}

/** Lists each change once, with all the versions and sides that have it. */
export function changesOf(changes: readonly VersionChange[]): Change[] {
  const groups = new Map<string, VersionChange[]>();
  for (const change of changes) {
    const { kind, model, route, field, detail } = change;
    remember(groups, JSON.stringify([kind, model, route, field, detail]), () => []).push(change);
  }
  return [...groups.values()].map((group) => {
    const { breaks, version, side, detail, ...rest } = group[0]!;
    const versions = [...new Set(group.flatMap((each) => each.version ?? []))];
    const sides = [...new Set(group.flatMap((each) => each.side ?? []))];
    return { ...rest, versions, sides, message: sentenceOf(group[0]!, versions, sides) };
  });
}
