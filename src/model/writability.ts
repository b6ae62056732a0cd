import { flatten, type Edit } from '../edits/edit.js';
import { isSent, isTaken } from '../schema/marks.js';
import { ANYTHING, LIBRARY, NATIVE, type Definition, type Shape } from '../schema/shape.js';
import { reaches } from '../schema/walk.js';
import type { ListedVersion } from '../versions/version-list.js';
import type { Catalog } from './catalog.js';
import { listFaults, writableShapes } from './keyless-lists.js';

/** What it takes to read a body of one version. */
export interface Writability {
  /** Why some bodies cannot be converted up, and the remedy. */
  readonly gap?: string;
  /** Why an update could lose the hidden fields of a list's element, and the remedy. */
  readonly keylessList?: string;
  /** The same for a marked field, a blurred value or what a converter hides. It is only a warning, since the first release took it. */
  readonly riskyList?: string;
  /** Generated code can convert a new value. If not, it is converted as an update of nothing. */
  readonly isCompiled: boolean;
  /** The version's schema does not guarantee a valid newest value, so that is validated too. */
  readonly loosened: boolean;
  readonly changed: boolean;
  /** A schema library has refinements or defaults to apply. */
  readonly usesLibrary: boolean;
}

const hasLibrary = (shape: Shape): boolean => LIBRARY in shape.keywords || NATIVE in shape.keywords;

/** The edits that touch something a client can write. */
function writableEdits(edit: Edit): Edit[] {
  const leaves = flatten(edit);
  const isIgnored = leaves.some(
    (part) =>
      (part.kind === 'field' && !isTaken(part.inner.newer)) ||
      (part.kind === 'replace' && part.olderNames.every((name) => !isTaken(part.older.fields!.get(name)!))),
  );
  return isIgnored ? [] : leaves;
}

export function writabilityOf(subject: Definition, version: ListedVersion, catalog: Catalog): Writability {
  const shapeOf = (target: Definition): Shape => catalog.stage(target, version).shape;
  const shapes = writableShapes(shapeOf(subject), subject, shapeOf);
  const definitions = new Set([
    subject,
    ...[...shapes.keys()].flatMap((shape) => (shape.kind === 'ref' ? [shape.target] : [])),
  ]);
  const owned = [...definitions].flatMap((owner) =>
    catalog
      .stage(owner, version)
      .edits.flatMap(writableEdits)
      .map((edit) => ({ edit, owner })),
  );
  const edits = owned.map(({ edit }) => edit);
  const conversions = owned.flatMap(({ edit, owner }) =>
    edit.kind === 'map' || edit.kind === 'replace' ? [[edit.conversion, owner] as const] : [],
  );

  return {
    gap: edits.find((edit) => edit.gap)?.gap,
    ...listFaults(shapes, conversions, version.label, shapeOf),
    loosened: edits.some((edit) => edit.loosens),
    changed: edits.length > 0,
    isCompiled: edits.every((edit) => edit.fusesUp),
    usesLibrary:
      [...shapes.keys()].some(hasLibrary) ||
      edits.some((edit) => edit.loosens && reaches(edit.newer, () => ANYTHING, hasLibrary)) ||
      [...definitions].some((definition) => usesLibrary(definition, catalog)),
  };
}

function usesLibrary(definition: Definition, catalog: Catalog): boolean {
  const original = catalog.originalOf(definition);
  return (
    !!catalog.libraryOf(definition) ||
    (!!original && usesLibrary(original, catalog)) ||
    definition.parts.some((part) => part.kind === 'ref' && usesLibrary(part.target, catalog))
  );
}

/** Why a version of a model cannot be sent, and the remedy. */
export function lacksDown(subject: Definition, version: ListedVersion, catalog: Catalog): string | undefined {
  let where: string | undefined;
  const shapeOf = (target: Definition): Shape => {
    const { shape, edits } = catalog.stage(target, version);
    for (const edit of edits.flatMap(flatten))
      if (
        (edit.kind === 'map' || edit.kind === 'replace') &&
        !edit.conversion.down &&
        isSent(edit.conversion.older)
      )
        where ??= edit.conversion.where;
    return shape;
  };
  reaches(shapeOf(subject), shapeOf, () => where !== undefined);
  return where && `${where} has no down, so this version cannot be sent. Add { down }.`;
}
