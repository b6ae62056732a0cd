import { generateSchema } from '@nestjs/swagger';
import { BackcastError } from '../index.js';
import { judging, type Verdict } from './nestjs/judging.js';

/**
 * What {@link fromDto} returns: a Standard Schema whose type is the class.
 *
 * @example
 * const schema: DtoSchema<UserDto> = fromDto(UserDto);
 */
export interface DtoSchema<Dto> {
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: string;
    readonly types?: { readonly input: Dto; readonly output: Dto };
    readonly validate: (value: unknown) => Verdict;
    readonly jsonSchema: Record<'input' | 'output', () => Record<string, unknown>>;
  };
}

type Class<Instance = object> = new (...parameters: never[]) => Instance;

const COMPONENTS = '#/components/schemas/';

/** One for each class, so that a route which is given `fromDto(UserDto)` finds the model that was made from it. */
const schemas = new WeakMap<Class, unknown>();

/**
 * The schema of a NestJS class, as `@nestjs/swagger` describes it. A nested class is the model of that name.
 *
 * @example
 * const User = model('UserDto', fromDto(UserDto)).version('1', (v) => v.rename('name', 'fullName'));
 */
export function fromDto<Dto extends object>(dto: Class<Dto>): DtoSchema<Dto> {
  if (typeof dto !== 'function')
    throw new BackcastError('InvalidSchema', 'fromDto needs a class. Is it defined before this line runs?');
  judging.hasDtos = true;
  if (!schemas.has(dto)) {
    const whole = standard(
      (value) => judging.judge?.(dto, value) ?? { value },
      () => describe(dto),
    );
    // Backcast asks for one field's schema for a model that `pick`, `omit` or `partial` made.
    const fieldOf = (name: string): unknown =>
      standard(
        (value) => judgeField(dto, name, value),
        () => ({}),
      );
    schemas.set(dto, { ...whole, fieldOf });
  }
  return schemas.get(dto) as DtoSchema<Dto>;
}

function standard(
  validate: (value: unknown) => Verdict,
  json: () => Record<string, unknown>,
): DtoSchema<unknown> {
  return {
    '~standard': {
      version: 1,
      vendor: 'dto',
      validate,
      jsonSchema: { input: json, output: json },
    },
  };
}

function judgeField(dto: Class, name: string, value: unknown): Verdict {
  const verdict = judging.judge?.(dto, { [name]: value }, name);
  if (!verdict) return { value };
  return verdict.issues
    ? { issues: verdict.issues.map(({ message, path }) => ({ message, path: path.slice(1) })) }
    : { value: (verdict.value as Record<string, unknown>)[name] };
}

function describe(dto: Class): Record<string, unknown> {
  const { schemas: all } = generateSchema(dto as new () => object);
  // The class is described after those that it holds. `@ApiSchema` may have renamed it.
  const own = dto.name in all ? dto.name : Object.keys(all).at(-1)!;
  const { [own]: root, ...definitions } = all;
  for (const [name, { type, properties }] of Object.entries(all))
    if (type === 'object' && Object.keys(properties ?? {}).length === 0)
      throw new Error(
        `${name} has no fields. Give each @ApiProperty(), or turn on the plugin of Nest's CLI.`,
      );
  const relocated = (_name: string, value: unknown): unknown => {
    if (typeof value !== 'string' || !value.startsWith(COMPONENTS)) return value;
    return value === COMPONENTS + own ? '#' : value.replace(COMPONENTS, '#/definitions/');
  };
  return JSON.parse(JSON.stringify({ ...root, definitions }, relocated)) as Record<string, unknown>;
}
