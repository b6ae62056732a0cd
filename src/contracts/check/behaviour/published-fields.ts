import { EACH, keysOf } from '../../../model/path.js';
import { isList, isPlainObject, type Path } from '../../../values.js';
import type { VersionChange } from '../change.js';
import type { Contract, LockedVerb } from '../lock/lock.js';
import { isCarried, SchemaReader } from '../lock/schema-reader.js';
import { fromLocked } from './sample-text.js';
import { modelOf } from './samples.js';
import type { Span } from './span.js';
import { fieldOfChange } from './value-changes.js';

const REMEDY =
  'If it is private, hide it in every version with .always((v) => v.without(…)). If not, run with --update.';

/** The path of each field in a sample, short of nested models. */
function pathsIn(value: unknown): string[][] {
  if (isList(value)) return value.flatMap(pathsIn).map((path) => [EACH, ...path]);
  if (!isPlainObject(value) || modelOf(value) !== undefined) return [];
  return Object.entries(value).flatMap(([name, field]) => [
    [name],
    ...pathsIn(field).map((path) => [name, ...path]),
  ]);
}

/**
 * The fields that the newest locked version hid, and that today's newest version sends. That is a break if a locked
 * `without` hid the field. It is a notice if a converter did, which may only have given it another form.
 */
export function publishedFields(
  { model, version: { was }, lockedSteps, lockedVerbs, verbs }: Span,
  newest: Contract,
): VersionChange[] {
  const isSent = (contract: Contract, path: Path): boolean =>
    new SchemaReader(contract, 'response')
      .at([{ $ref: model }], path)
      .some((field) => isCarried(field, 'response'));
  const hiddenBy = (some: readonly LockedVerb[]): (readonly string[])[] =>
    some.flatMap(({ verb, path }) => (verb === 'without' ? [keysOf(path!)] : []));
  const hidden = hiddenBy(lockedVerbs);
  // Format 1 holds no steps. A field that today's step hides may then be a private one, or just a new one.
  const perhapsHidden = was.lock.steps
    ? lockedSteps.flatMap(({ down = [] }) => down.flatMap(({ given }) => pathsIn(fromLocked(given))))
    : hiddenBy(verbs);
  const paths = new Map([...perhapsHidden, ...hidden].map((path) => [fieldOfChange({ path }), path]));
  return [...paths]
    .filter(([, path]) => was.isModel(model) && isSent(newest, path) && !isSent(was, path))
    .map(([field, path]) => ({
      kind: 'published',
      breaks: hidden.includes(path),
      model,
      version: newest.label,
      field,
      detail: `is now sent, and version ${was.label} hid it`,
      ...(hidden.includes(path) && { remedy: REMEDY }),
    }));
}
