import type { ErrorObject, ValidateFunction } from 'ajv';
import type { DataValidateFunction } from 'ajv/dist/types/index.js';
import { getField } from '../values.js';
import { isExplaining, oncePerRun, quietly } from './ajv.js';
import { fieldsOf, typeOf, allows, type Shape, type UnionShape } from './shape.js';
import type { Discriminators } from './discriminator.js';
import { alternativesOf, type ShapeOf } from './walk.js';

export interface JudgedUnion {
  readonly union: UnionShape;
  readonly isExclusive: boolean;
  readonly shapeOf: ShapeOf;
  readonly discriminators: Discriminators;
  /** Stops at the first fault, and stands for one branch. */
  readonly validatorOf: (branch: Shape) => ValidateFunction;
}

/**
 * Stands in for `anyOf` where a discriminator names the branch, or where the union contains itself. Ajv would
 * check each level of a tree once for every way to reach it.
 */
export function judge(judged: JudgedUnion): DataValidateFunction {
  const { union, isExclusive, discriminators, validatorOf } = judged;
  const validate: DataValidateFunction = (value: unknown, place) => {
    const named = union.branches[discriminators.pick(union, value)];
    const passes = (branch: Shape): boolean => quietly(() => validatorOf(branch)(value, place));
    const count = (): number =>
      named
        ? Number(passes(named))
        : isExclusive
          ? union.branches.filter(passes).length
          : Number(union.branches.some(passes));
    const fitting = typeof value === 'object' && value !== null ? oncePerRun(union, value, count) : count();
    if (fitting === 1) return true;

    const likeliest = fitting === 0 && isExplaining() ? (named ?? likeliestBranch(judged, value)) : undefined;
    const explain = likeliest && validatorOf(likeliest);
    const own: Partial<ErrorObject> = {
      keyword: 'anyOf',
      params: {},
      message: fitting === 0 ? 'fits no branch of its union' : 'fits more than one branch of its union',
    };
    validate.errors =
      explain && !explain(value, place) ? explain.errors! : [{ ...own, instancePath: place?.instancePath }];
    return false;
  };
  return validate;
}

function likeliestBranch({ union, shapeOf }: JudgedUnion, value: unknown): Shape | undefined {
  const type = typeOf(value);
  const likeness = (branch: Shape): number => {
    const shapes = alternativesOf(branch, shapeOf).filter((shape) => type && allows(shape, type));
    return Math.max(
      -1,
      ...shapes.map(
        (shape) => [...fieldsOf(shape).keys()].filter((name) => getField(value, name) !== undefined).length,
      ),
    );
  };
  const likenesses = union.branches.map(likeness);
  const best = Math.max(...likenesses);
  return best < 0 ? undefined : union.branches[likenesses.indexOf(best)];
}
