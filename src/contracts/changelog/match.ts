import { startsWith, type Keys } from '../keys.js';
import { allows, type JsonType, type Shape } from '../../schema/shape.js';
import { canonical } from '../../values.js';
import { ownBranchesOf, fieldAt, fieldsInside, wholeValueOf, type FieldAtPath } from './fields.js';
import type { Move } from './steps.js';

/** A field of the newer version, and what stands for it in the older one. */
export interface Match {
  readonly newer: FieldAtPath;
  /** Empty if the field is new. Several only if it replaced them. */
  readonly older: readonly FieldAtPath[];
  readonly isReplaced: boolean;
  /** The moves that change its value on the way to the older version. */
  readonly conversions: readonly Move[];
  /** The older version has a field of this name only through `without('a').had('a', …)`. */
  readonly isNamesake: boolean;
  readonly inside: readonly Match[];
  readonly referencesLeft: number;
}

/** Shapes that hold themselves would never end, so a comparison follows only this many references. */
const MAX_REFERENCES = 3;

interface Destination {
  paths: readonly Keys[];
  isReplaced: boolean;
  readonly conversions: Move[];
}

function follow(moves: readonly Move[], start: Keys): Destination {
  const trip: Destination = { paths: [start], isReplaced: false, conversions: [] };
  for (const move of moves) {
    const { from, to, convert, replaces } = move;
    const moved = trip.paths.flatMap((path) => {
      const source = from.find((each) => startsWith(path, each));
      if (!source) return [path];
      if (convert && source.length === path.length) trip.conversions.push(move);
      if (replaces) trip.isReplaced = true;
      return replaces ? to : to.map((target) => [...target, ...path.slice(source.length)]);
    });
    trip.paths = [...new Map(moved.map((path) => [canonical(path), path])).values()];
  }
  return trip;
}

/** The newer version's paths of the fields that are renamed. A move itself may name them as an earlier move left them. */
function renamedBy(moves: readonly Move[]): Keys[] {
  const renames = moves.filter(({ to, convert, replaces }) => to.length > 0 && !convert && !replaces);
  const undo = (path: Keys, { from: [from], to: [to] }: Move): Keys =>
    startsWith(path, to!) ? [...from!, ...path.slice(to!.length)] : path;
  return renames.map(({ from }, index) => renames.slice(0, index).reduceRight(undo, from[0]!));
}

/** Pairs the fields of two versions of a shape, by following each through the moves between them. */
export class Matcher {
  private readonly renamed: readonly Keys[];
  /** The older fields that stand for a newer one, and whether that accounts for all that is inside them. */
  private readonly claimed = new Map<string, { path: Keys; isWhole: boolean }>();

  readonly root: Match;

  constructor(
    private readonly older: Shape,
    newer: Shape,
    private readonly moves: readonly Move[],
  ) {
    this.renamed = renamedBy(moves);
    this.root = this.withNamesakes(this.match(wholeValueOf(newer), MAX_REFERENCES));
  }

  /** The older fields that nothing newer stands for. */
  removed(holder: FieldAtPath = wholeValueOf(this.older)): FieldAtPath[] {
    if (this.claimed.get(canonical(holder.path))?.isWhole) return [];
    return fieldsInside(holder).flatMap((field) => (this.isClaimed(field) ? this.removed(field) : [field]));
  }

  private isClaimed(field: FieldAtPath): boolean {
    return [...this.claimed.values()].some(({ path }) => startsWith(path, field.path));
  }

  private match(newer: FieldAtPath, referencesLeft: number, namesake?: FieldAtPath): Match {
    const { paths, isReplaced, conversions } = follow(this.moves, newer.path);
    const older = namesake ? [namesake] : paths.flatMap((path) => fieldAt(this.older, path) ?? []);
    const left = referencesLeft - Number(older.some(({ shapes }) => shapes.some(isReference)));
    const opens = !isReplaced && left >= 0 && !!older[0] && mayDifferInside(older[0], newer);
    for (const { path } of older) {
      const isWhole = !opens && (this.claimed.get(canonical(path))?.isWhole ?? true);
      this.claimed.set(canonical(path), { path, isWhole });
    }

    const holdsRenamed = (field: FieldAtPath): boolean =>
      this.renamed.some((path) => startsWith(path, field.path) && follow(this.moves, path).paths.length > 0);
    const fields = fieldsInside(newer);
    // A new object that holds an old field is told field by field.
    const shown =
      opens || (older.length === 0 && fields.some(holdsRenamed)) ? fields : fields.filter(holdsRenamed);
    const inside = shown.map((field) => this.match(field, left));
    return { newer, older, isReplaced, conversions, referencesLeft: left, isNamesake: !!namesake, inside };
  }

  /** `without('a').had('a', …)` neither adds nor removes `a`. This runs last, when the unclaimed fields are known. */
  private withNamesakes(match: Match): Match {
    const [holder] = match.older;
    const inside = match.inside.map((inner) => {
      const isNew = inner.older.length === 0 && inner.inside.length === 0;
      const namesake = isNew && holder && fieldAt(this.older, [...holder.path, inner.newer.path.at(-1)!]);
      const isFree = namesake && !this.isClaimed(namesake);
      return this.withNamesakes(isFree ? this.match(inner.newer, match.referencesLeft, namesake) : inner);
    });
    return { ...match, inside };
  }
}

function mayDifferInside(older: FieldAtPath, newer: FieldAtPath): boolean {
  // Steps share the shapes that they do not touch.
  if (
    older.shapes.length === newer.shapes.length &&
    older.shapes.every((shape, index) => shape === newer.shapes[index])
  )
    return false;
  const may = ({ shapes }: FieldAtPath, type: JsonType): boolean =>
    shapes.flatMap(ownBranchesOf).some((branch) => allows(branch, type));
  // Where an object became text or a list, its fields are not worth a line each.
  return (['object', 'array'] as const).some((type) => may(older, type) && may(newer, type));
}

function isReference(shape: Shape): boolean {
  return shape.kind === 'union' ? shape.branches.some(isReference) : shape.kind === 'ref';
}
