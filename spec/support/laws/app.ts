import { createApi, model } from 'backcast';
import { handler } from 'backcast/fetch';
import { integer, list, nullable, object, readOnly, text, writeOnly } from '../models.js';
import type { Dice } from '../oracle/dice.js';
import { Steps } from './steps.js';
import {
  copyOf,
  isLeaf,
  leaf,
  objectOf,
  schemaOf,
  type Field,
  type ModelType,
  type ObjectType,
  type Type,
} from './types.js';

/** Random models, as the source that a user would write. The last is the resource. */
export class Program {
  readonly lines: string[] = [];
  readonly models: ModelType[] = [];
  private names = 0;

  constructor(private readonly dice: Dice) {
    dice.times(1, 2, (index) => this.addModel(`M${index}`));
  }

  private newName = () => `f${this.names++}`;

  private addModel(name: string): void {
    const { dice } = this;
    const newest = dice.oneIn(10) ? this.union(1) : this.object(dice.int(1, 2), !dice.oneIn(4));
    const steps = new Steps(dice, this.newName, copyOf(newest));
    const calls = ['always(', "version('2', ", "version('1', "].filter((_, index) => dice.int(0, 3) <= index);
    const source = calls
      .map((call, index) => `\n  .${call}${steps.next(index === calls.length - 1)})`)
      .join('');
    this.lines.push(`const ${name} = model('${name}', ${schemaOf(newest)})${source};`);
    this.models.push({ kind: 'model', name, newest, oldest: steps.type });
  }

  private object(depth: number, hasKey: boolean): ObjectType {
    const { dice } = this;
    const key: Field = {
      name: dice.oneIn(5) ? '_id' : 'id',
      type: leaf(dice.pick(['integer', 'text'])),
      role: 'key',
      mark: dice.oneIn(3) ? 'readOnly' : undefined,
    };
    const first = hasKey ? key : { name: this.newName(), type: leaf('text') };
    return objectOf([first, ...dice.times(hasKey ? 1 : 0, 3, () => this.field(depth))]);
  }

  private field(depth: number): Field {
    const { dice } = this;
    const type = this.type(depth);
    const marks = isLeaf(type, 'text') ? (['readOnly', 'writeOnly'] as const) : (['readOnly'] as const);
    const mark = type.kind === 'leaf' && dice.oneIn(4) ? dice.pick(marks) : undefined;
    return {
      name: this.newName(),
      type,
      mark,
      isOptional: dice.oneIn(3),
      isNullable: !mark && dice.oneIn(6),
    };
  }

  private union(depth: number): Type {
    const hasKey = !this.dice.oneIn(3);
    const branches = ['a', 'b'].map((tag) =>
      objectOf([
        { name: 'kind', type: leaf('choice', [tag]), role: 'tag' },
        ...this.object(depth, hasKey).fields,
      ]),
    );
    return { kind: 'union', branches };
  }

  private type(depth: number): Type {
    const { dice } = this;
    if (depth === 0 || dice.int(1, 5) <= 2) {
      const of = dice.pick(['text', 'text', 'text', 'integer', 'choice', 'instant']);
      return leaf(of, of === 'choice' ? ['open', 'packed', 'sent'] : undefined);
    }
    const isList = dice.oneIn(2);
    const inner = dice.pick<() => Type>([
      () => this.object(depth - 1, isList ? !dice.oneIn(5) : dice.oneIn(2)),
      () => this.object(depth - 1, isList),
      () => this.models[0] ?? this.object(depth - 1, true),
      () => (dice.oneIn(2) ? this.union(0) : leaf('text')),
    ])();
    return isList ? { kind: 'list', item: inner } : inner;
  }
}

export interface App {
  /** What a client of the oldest version reads. */
  get(stored: unknown): Promise<any>;
  /** What the handler would store, or the problem that the client gets. */
  write(
    method: string,
    body: unknown,
    stored: unknown,
  ): Promise<{ status: number; updated?: any; problem?: string }>;
}

/** Runs the program, with one route. Throws whatever `strict` has against it. */
export function start({ lines, models: types }: Program): App {
  const scope = { model, object, list, text, integer, nullable, readOnly, writeOnly };
  const source = `${lines.join('\n')}\nreturn [${types.map(({ name }) => name)}];`;
  const models = new Function(...Object.keys(scope), source)(...Object.values(scope));
  let current: { stored: unknown; updated?: unknown; error?: unknown };
  const onError = (error: unknown) => void (current.error = error);
  const api: any = createApi({ vendor: 'acme', versions: ['1', '2', '3'], models, strict: true, onError });
  const serve = handler<any>(api.route({ accepts: models.at(-1) }), ({ applyTo }: any) => {
    current.updated = applyTo(current.stored);
  });
  return {
    get: (stored) => api.convertAsync(models.at(-1), stored, '1'),
    async write(method, body, stored) {
      current = { stored };
      const headers = { 'content-type': 'application/vnd.acme.v1+json' };
      const answer = await serve(
        new Request('http://localhost/', { method, headers, body: JSON.stringify(body) }),
      );
      return {
        status: answer.status,
        updated: current.updated,
        problem: `${current.error ?? (await answer.text())}`,
      };
    },
  };
}
