import { grouping, joining, retypings, splitting, wrapping } from './converters.js';
import type { Dice } from './dice.js';
import type { Step } from './interpreter.js';
import { EACH, startsWith, type Path } from './plain.js';
import type { Outline, Purpose } from './random-shapes.js';
import { ValueMaker } from './random-values.js';
import {
  editAt,
  editFields,
  fieldsBelow,
  placeField,
  shapesAt,
  sitesOf,
  staysNull,
  takeField,
  type Site,
} from './reshape.js';
import { fieldNamed, hasPart, isLeaf, isScalar, leaf, notNull, type Field, type Shape } from './shapes.js';
import { had, mapValues, rename, replace, retype, without, type Verb } from './verbs.js';

/** Makes one model's steps, each verb fitting the shape that the one before it left. */
export class StepMaker {
  private vacated: Path[] = [];

  constructor(
    private readonly dice: Dice,
    private readonly purpose: Purpose,
    private readonly own: Outline,
    private shape: Shape,
  ) {}

  step(version: number): Step {
    const { without, rename, move, had, mapValues, retype, replace, convert } = this;
    const makers = [
      without,
      without,
      rename,
      rename,
      move,
      move,
      had,
      mapValues,
      mapValues,
      retype,
      replace,
      convert,
    ];
    const verbs = this.dice.times(1, 5, () => this.dice.pick(makers)() ?? []).flat();
    return { version, verbs: [...verbs, ...this.dropEmptied()], shape: this.shape };
  }

  private dropEmptied(): Verb[] {
    return this.vacated.splice(0).flatMap((path) => {
      const holder = sitesOf(this.shape).find(
        (site) => site.path.length === path.length - 1 && startsWith(path, site.path),
      );
      const field = holder && fieldNamed(holder.object, path.at(-1));
      const object = field && notNull(field.shape);
      if (object?.kind !== 'object' || object.fields.length > 0 || object.rest) return [];
      this.swap(holder!.path, field!.name, () => []);
      const empty = field!.shape.kind === 'nullable' ? null : {};
      return { ...without(path, field!.required ? empty : undefined), call: undefined };
    });
  }

  /** A converter's output is given its branch and its key anew, which an earlier verb may have blurred. */
  private canBeCarried(shape: Shape): boolean {
    const isDisguisedKey = ({ role, name }: Field) => role === 'key' && name !== 'id';
    return !hasPart(shape, (part) =>
      part.kind === 'union'
        ? !!part.isAmbiguous
        : this.purpose !== 'read' && part.kind === 'object' && part.fields.some(isDisguisedKey),
    );
  }

  private swap(path: Path, name: string, change: (field: Field) => Field[]): void {
    this.shape = editFields(this.shape, path, (fields) =>
      fields.flatMap((field) => (field.name === name ? change(field) : field)),
    );
  }

  private pickField(test: (field: Field, site: Site) => unknown): [Field, Site] | [] {
    const all = sitesOf(this.shape).flatMap((site) =>
      site.object.fields.map((field): [Field, Site] => [field, site]),
    );
    return this.dice.pick(all.filter(([field, site]) => test(field, site))) ?? [];
  }

  private without = (): Verb | undefined => {
    const mayDefault = (field: Field, site: Site) =>
      isScalar(field.shape) && !site.isBranch && field.access !== 'readOnly';
    const needsDefault = (field: Field) =>
      this.purpose !== 'read' && field.required && field.access !== 'readOnly';
    const isNeeded = (field: Field) =>
      field.isNeeded ||
      hasPart(field.shape, (part) => part.kind === 'object' && part.fields.some((each) => each.isNeeded));
    const [field, site] = this.pickField(
      (field, site) =>
        !field.role &&
        (this.purpose === 'read' || !isNeeded(field)) &&
        (!needsDefault(field) || mayDefault(field, site)),
    );
    if (!field || !site) return;
    const hasDefault =
      needsDefault(field) || (mayDefault(field, site) && site.path.length === 0 && this.dice.oneIn(3));
    this.swap(site.path, field.name, () => []);
    return without(
      [...site.path, field.name],
      hasDefault ? new ValueMaker(this.dice, 'wire').value(field.shape) : undefined,
    );
  };

  private rename = (): Verb | undefined => {
    const [field, site] = this.pickField(() => true);
    if (!field || !site) return;
    const name = this.dice.name(site.names);
    this.swap(site.path, field.name, (found) => [{ ...found, name }]);
    return rename(site.path, [field.name], [name]);
  };

  private move = (): Verb | undefined => {
    const { dice } = this;
    const site = dice.pick(sitesOf(this.shape).filter(({ isBranch }) => !isBranch));
    const below = site ? fieldsBelow(site.object) : [];
    const source = dice.pick(below.filter(({ field }) => !field.role && field.access !== 'writeOnly'));
    if (!site || !source) return;
    const [rest, field] = takeField(site.object, source.path);
    const targets = below.filter(({ path, field, isAlways }) => {
      const object = notNull(field.shape);
      if (object.kind !== 'object' || field.access || startsWith(path, source.path)) return false;
      return (
        isAlways ||
        (this.purpose !== 'create' &&
          !hasPart(object, (part) => part.kind === 'object' && part.fields.some(({ role }) => role)))
      );
    });
    const parent = dice.pick([[], ...targets.map(({ path }) => path)]);
    const siblings = shapesAt(site.object, parent).flatMap((object) =>
      object.kind === 'object' ? object.fields : [],
    );
    const to = [
      ...parent,
      dice.name(new Set(siblings.map(({ name }) => name))),
      ...dice.times(0, 2, () => dice.name(new Set())),
    ];
    this.shape = editFields(this.shape, site.path, () => placeField(rest, to, field).fields);
    for (
      let depth = source.path.length - 1;
      depth > 0 && !startsWith(to, source.path.slice(0, depth));
      depth--
    )
      this.vacated.push([...site.path, ...source.path.slice(0, depth)]);
    const nullable = below.filter(({ path, field }) => startsWith(parent, path) && staysNull(field));
    return rename(
      site.path,
      source.path,
      to,
      parent.length,
      nullable.map(({ path }) => path),
    );
  };

  private had = (): Verb | undefined => {
    if (this.shape.kind !== 'object') return;
    const [source, site] = this.pickField(
      (field, { path }) =>
        path.length === 0 && field.access !== 'writeOnly' && this.canBeCarried(field.shape),
    );
    if (!source || !site) return;
    const field: Field = { ...source, name: this.dice.name(site.names), access: 'computed', role: undefined };
    this.shape = editFields(this.shape, [], (fields) => [...fields, field]);
    return had(field, source.name);
  };

  /** The path of a field, or of its elements. */
  private pickPath(test: (shape: Shape) => boolean): [Path, Shape] | [] {
    const inList = (shape: Shape) => shape.kind === 'list' && test(shape.item);
    const [field, site] = this.pickField(({ role, shape }) => !role && (test(shape) || inList(shape)));
    if (!field || !site) return [];
    const path = [...site.path, field.name];
    return field.shape.kind === 'list' && !test(field.shape)
      ? [[...path, EACH], field.shape.item]
      : [path, field.shape];
  }

  private mapValues = (): Verb | undefined => {
    const [path, shape] = this.pickPath((shape) => notNull(shape).kind === 'enum');
    const newer = shape && notNull(shape);
    if (!path || newer?.kind !== 'enum') return;
    const mapped = this.dice.shuffle(newer.values).slice(0, this.dice.int(1, 3));
    const table = new Map(
      mapped.map((value) => [value, this.dice.pick([...newer.values, 'old', 'o"lder', 9])]),
    );
    const older: Shape = {
      kind: 'enum',
      values: [...new Set(newer.values.map((value) => table.get(value) ?? value))],
    };
    this.shape = editAt(this.shape, path, (found) =>
      found.kind === 'nullable' ? { ...found, inner: older } : older,
    );
    return mapValues(path, newer.values, table);
  };

  private retype = (): Verb | undefined => {
    const wraps = this.dice.oneIn(3);
    const [path, shape] = this.pickPath((shape) =>
      wraps ? this.canBeCarried(shape) : retypings(shape).length > 0,
    );
    if (!path || !shape) return;
    const [older, converter] = wraps ? wrapping(shape) : this.dice.pick(retypings(shape));
    this.shape = editAt(this.shape, path, () => older);
    return retype(path, older, converter);
  };

  private replace = (): Verb | undefined => {
    if (this.shape.kind !== 'object') return;
    const { dice } = this;
    const usable = dice.shuffle(
      this.shape.fields.filter(({ role, access, shape }) => !role && !access && this.canBeCarried(shape)),
    );
    const strings = usable.filter(({ shape }) => isLeaf(shape, 'string'));
    const integer = usable.find(({ shape, required }) => required && isLeaf(shape, 'integer'));
    const inputs =
      strings.length > 1 ? strings.slice(0, 2) : integer ? [integer] : usable.slice(0, dice.int(1, 2));
    if (inputs.length === 0) return;
    const names = inputs.map(({ name }) => name);
    const kept = this.shape.fields.filter((field) => !inputs.includes(field));
    // An output may take the name of an input.
    const taken = new Set(kept.map(({ name }) => name));
    const [name, second] = [dice.name(taken), dice.name(taken)];
    const required = inputs.some((field) => field.required);
    if (integer && strings.length < 2) {
      const outputs: Field[] = [
        { name, shape: { kind: 'enum', values: ['+', '-'] }, required, role: 'part' },
        { name: second, shape: leaf('integer'), required, role: 'part' },
      ];
      this.shape = { ...this.shape, fields: [...kept, ...outputs] };
      return replace(names, outputs, splitting(integer.name, name, second));
    }
    const [shape, converter] =
      strings.length > 1 ? joining(names[0]!, names[1]!, name) : grouping(inputs, name);
    this.shape = { ...this.shape, fields: [...kept, { name, shape, required }] };
    return replace(names, [{ name, shape, required }], converter);
  };

  private convert = (): Verb | undefined => {
    if (this.own.form !== 'free' || !this.canBeCarried(this.shape)) return;
    const [older, converter] = this.dice.pick([...retypings(this.shape), wrapping(this.shape)]);
    this.shape = older;
    return retype([], older, converter);
  };
}
