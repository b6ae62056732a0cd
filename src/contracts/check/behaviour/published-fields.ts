import { keysOf } from '../../../model/path.js';
import type { Path } from '../../../values.js';
import type { VersionChange } from '../change.js';
import type { Contract } from '../lock/lock.js';
import { isCarried, SchemaReader } from '../lock/schema-reader.js';
import type { Span } from './span.js';
import { fieldOfChange } from './value-changes.js';

const REMEDY =
  'If it is private, hide it in every version with .always((v) => v.without(…)). If not, run with --update.';

/** The fields that the newest locked version hid, and that today's newest version sends. */
export function publishedFields(
  { model, version: { was }, lockedVerbs, verbs }: Span,
  newest: Contract,
): VersionChange[] {
  const isSent = (contract: Contract, path: Path): boolean =>
    new SchemaReader(contract, 'response')
      .at([{ $ref: model }], path)
      .some((field) => isCarried(field, 'response'));
  // Format 1 holds no steps. A field that today's step hides may then be a private one, or just a new one.
  const isCertain = was.lock.steps !== undefined;
  return (isCertain ? lockedVerbs : verbs)
    .flatMap(({ verb, path }) => (verb === 'without' ? [keysOf(path!)] : []))
    .filter((path) => was.isModel(model) && isSent(newest, path) && !isSent(was, path))
    .map((path) => ({
      kind: 'published',
      breaks: isCertain,
      model,
      version: newest.label,
      field: fieldOfChange({ path }),
      detail: `is now sent, and version ${was.label} hid it`,
      ...(isCertain && { remedy: REMEDY }),
    }));
}
