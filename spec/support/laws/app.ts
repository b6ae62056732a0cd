import { createApi, model } from 'backcast';
import { handler } from 'backcast/fetch';
import { integer, list, nullable, object, readOnly, text, writeOnly } from '../models.js';
import type { Dice } from '../oracle/dice.js';
import { Steps } from './steps.js';
import {
  copyOf,
  isLeaf,
  keyOf,
  leaf,
  mapOf,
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
    const self: ModelType = { kind: 'model', name: `{ $ref: '${name}' }`, newest, oldest: newest };
    if (keyOf(newest) && dice.oneIn(8))
      (newest as ObjectType).fields.push({
        name: this.newName(),
        type: { kind: 'list', item: self },
        isOptional: true,
      });
    const steps = new Steps(dice, this.newName, copyOf(newest));
    const followed = steps.type.kind === 'object' ? [...steps.type.fields] : [];
    const calls = ['always(', "version('2', ", "version('1', "].filter((_, index) => dice.int(0, 3) <= index);
    const source = calls
      .map((call, index) => `\n  .${call}${steps.next(index === calls.length - 1)})`)
      .join('');
    this.lines.push(`const ${name} = model('${name}', ${schemaOf(newest)})${source};`);
    self.oldest = steps.type;
    this.models.push({ ...self, name });
    if (!source.includes('.convert(') && dice.oneIn(3)) this.addPart(followed);
  }

  /**
   * An `omit` or `pick` of the last model, to use in its place. Its stored values are whole ones.
   * @param followed The model's newest fields, as its steps have left them.
   */
  private addPart(followed: Field[]): void {
    const whole = this.models.at(-1)!;
    const { newest, oldest } = whole;
    if (newest.kind !== 'object' || oldest.kind !== 'object') return;
    const left = followed.filter(
      (field, index) =>
        index > 0 && !field.hasAlias && field.type.kind === 'leaf' && oldest.fields.includes(field),
    );
    if (left.length === 0) return;
    const omitted = this.dice.pick(left);
    const own = newest.fields[followed.indexOf(omitted)]!.name;
    const added = oldest.fields.filter((field) => !followed.includes(field));
    const name = `${whole.name}Part`;
    const others = newest.fields.map((field) => field.name).filter((each) => each !== own);
    const [verb, names] = added.length === 0 && this.dice.oneIn(2) ? ['pick', others] : ['omit', [own]];
    this.lines.push(`const ${name} = ${whole.name}.${verb}('${name}', ${JSON.stringify(names)});`);
    this.models.push({
      ...whole,
      name,
      oldest: objectOf(oldest.fields.filter((field) => field !== omitted)),
    });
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
      () => this.models.at(-1) ?? this.object(depth - 1, true),
      () => (dice.oneIn(2) ? this.union(0) : leaf('text')),
    ])();
    if (dice.oneIn(6)) return mapOf(inner);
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
  ): Promise<{ status: number; updated?: any; changes?: any; problem?: string }>;
}

/** Runs the program, with one route. Throws whatever `strict` has against it. */
export function start({ lines, models: types }: Program): App {
  const scope = { model, object, list, text, integer, nullable, readOnly, writeOnly };
  const source = `${lines.join('\n')}\nreturn [${types.map(({ name }) => name)}];`;
  const models = new Function(...Object.keys(scope), source)(...Object.values(scope));
  let current: { stored: unknown; updated?: unknown; changes?: unknown; error?: unknown };
  const onError = (error: unknown) => void (current.error = error);
  const api: any = createApi({ vendor: 'acme', versions: ['1', '2', '3'], models, strict: true, onError });
  const serve = handler<any>(api.route({ accepts: models.at(-1) }), ({ applyTo, changes }: any) => {
    current.updated = applyTo(current.stored);
    current.changes = changes(current.stored);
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
        changes: current.changes,
        problem: `${current.error ?? (await answer.text())}`,
      };
    },
  };
}
