import type { Dice } from '../oracle/dice.js';
import { OBJECT_STYLES, STYLES, wrapped, type Converter } from './converters.js';
import {
  constantOf,
  fieldSchemaOf,
  isLeaf,
  leaf,
  objectOf,
  schemaOf,
  type Field,
  type Leaf,
  type ObjectType,
  type Type,
} from './types.js';

/** An object that a verb's path can reach. `prefix` is that path, with its final dot. */
interface Site {
  object: ObjectType;
  prefix: string;
  isBranch: boolean;
}

function sitesIn(type: Type, path = '', isBranch = false): Site[] {
  if (type.kind === 'list') return sitesIn(type.item, `${path}[]`);
  if (type.kind === 'union') return type.branches.flatMap((branch) => sitesIn(branch, path, true));
  if (type.kind !== 'object') return [];
  const prefix = path && `${path}.`;
  return [
    { object: type, prefix, isBranch },
    ...type.fields.flatMap((each) => sitesIn(each.type, prefix + each.name)),
  ];
}

const isPlain = ({ role, mark }: Field) => !role && !mark;
const isAlways = ({ isOptional, isNullable }: Field) => !isOptional && !isNullable;
const fieldsIn = ({ type }: Field) => (type.kind === 'object' ? type.fields : []);

/** Writes the source of one model's steps, and keeps `type` as the last of them left it. */
export class Steps {
  private hiddenNow: [ObjectType, Field][] = [];
  private restorable: [ObjectType, Field][] = [];

  constructor(
    private readonly dice: Dice,
    private readonly newName: () => string,
    public type: Type,
  ) {}

  next(isLast: boolean): string {
    const { without, restore, rename, group, moveIn, moveOut, flatten, mapValues, defaulted } = this;
    const { had, alias, lookUp, retype, convert, join } = this;
    const verbs = [
      without,
      without,
      restore,
      restore,
      rename,
      group,
      moveIn,
      moveOut,
      flatten,
      mapValues,
      defaulted,
    ];
    verbs.push(had, alias, lookUp, retype, retype, retype, retype, convert, convert, join);
    const calls = this.dice.times(1, 3, () => {
      for (let tries = 0; tries < 4; tries++) {
        const call = this.dice.pick(verbs)(this.dice.pick(sitesIn(this.type)));
        if (call) return call;
      }
      return '';
    });
    if (isLast && this.dice.oneIn(3)) calls.push(this.embed(this.dice.pick(sitesIn(this.type))) ?? '');
    this.restorable.push(...this.hiddenNow.splice(0));
    return `(v) => v${calls.join('') || `.describe('Nothing.')`}`;
  }

  private field = ({ object }: Site, test: (field: Field) => unknown): Field | undefined =>
    this.dice.pick(object.fields.filter((field) => field.role !== 'tag' && test(field)));

  private remove(object: ObjectType, ...fields: Field[]): void {
    object.fields = object.fields.filter((field) => !fields.includes(field));
  }

  private without = (site: Site) => {
    const field = this.field(site, ({ role }) => !role);
    if (!field || site.object.fields.length < 2) return;
    this.remove(site.object, field);
    this.hiddenNow.push([site.object, field]);
    const isNeeded = !field.isOptional && field.mark !== 'readOnly';
    return `.without('${site.prefix}${field.name}'${isNeeded ? `, { default: ${constantOf(field.type)} }` : ''})`;
  };

  private restore = ({ object, prefix }: Site) => {
    const index = this.restorable.findIndex(([holder]) => holder === object);
    if (index < 0) return;
    const [, field] = this.restorable.splice(index, 1)[0]!;
    object.fields.push(field);
    return `.restore('${prefix}${field.name}')`;
  };

  private renaming({ prefix }: Site, field: Field, from: string, into: string): string {
    const old = field.name;
    field.name = this.newName();
    return `.rename('${prefix}${from}${old}', '${prefix}${into}${field.name}')`;
  }

  private rename = (site: Site) => {
    const field = this.field(site, ({ role }) => !role || !site.isBranch);
    return field && this.renaming(site, field, '', '');
  };

  private group = (site: Site) => {
    const field = this.field(site, ({ role }) => !role);
    if (!field) return;
    const name = this.newName();
    this.remove(site.object, field);
    site.object.fields.push({ name, type: objectOf([field]), isOptional: field.isOptional });
    return this.renaming(site, field, '', `${name}.`);
  };

  /**
   * Two fields as an object that is an entity only to the client. It comes last: if a later verb hid a field of
   * it, a new key would have to keep that by law 3, and drop it by law 4.
   */
  private embed = (site: Site) => {
    const [key, other] = this.dice.shuffle(
      site.object.fields.filter((each) => isPlain(each) && each.type.kind === 'leaf'),
    );
    if (!other || !isLeaf(key!.type, 'text') || !isAlways(key!)) return;
    const name = this.newName();
    this.remove(site.object, key!, other);
    site.object.fields.push({ name, type: objectOf([{ ...key!, name: 'id', role: 'key' }, other]) });
    return `.rename('${site.prefix}${key!.name}', '${site.prefix}${name}.id')${this.renaming(site, other, '', `${name}.`)}`;
  };

  private moveIn = (site: Site) => {
    const holder = this.field(site, (field) => isPlain(field) && !field.isNullable && fieldsIn(field).length);
    const field = this.field(site, (each) => !each.role && each !== holder);
    if (!holder || !field || fieldsIn(holder).some(({ role }) => role === 'key')) return;
    this.remove(site.object, field);
    // An optional object is at times made just to hold this field.
    if (holder.isOptional) for (const sibling of fieldsIn(holder)) sibling.isOptional = true;
    holder.isOptional &&= field.isOptional;
    fieldsIn(holder).push(field);
    return this.renaming(site, field, '', `${holder.name}.`);
  };

  private movingOut(site: Site, holder: Field, field: Field): string {
    this.remove(holder.type as ObjectType, field);
    site.object.fields.push(field);
    field.isOptional ||= !isAlways(holder);
    field.isFilledIn ||= holder.isFilledIn;
    if (field.role === 'key') field.role = undefined;
    return this.renaming(site, field, `${holder.name}.`, '');
  }

  private moveOut = (site: Site) => {
    const holder = this.field(site, (field) => isPlain(field) && fieldsIn(field).length > 1);
    return holder && this.movingOut(site, holder, this.dice.pick(fieldsIn(holder)));
  };

  private flatten = (site: Site) => {
    const holder = this.field(site, (field) => isPlain(field) && fieldsIn(field).length);
    if (!holder) return;
    this.remove(site.object, holder);
    const moves = fieldsIn(holder).map((field) => this.movingOut(site, holder, field));
    return moves.join('');
  };

  private mapValues = (site: Site) => {
    const field = this.field(
      site,
      ({ type, role }) => !role && typeof (type as Leaf).choices?.[1] === 'string',
    );
    if (!field) return;
    const [first, ...others] = this.dice.shuffle((field.type as Leaf).choices!);
    const older = this.dice.oneIn(3) ? this.newName() : others[0];
    field.type = leaf('choice', [...new Set([older, ...others])]);
    return `.mapValues('${site.prefix}${field.name}', { ${first}: '${older}' })`;
  };

  private defaulted = (site: Site) => {
    const field = this.field(site, (each) => isPlain(each) && each.type.kind === 'leaf');
    if (!field) return;
    field.isFilledIn = true;
    return `.defaulted('${site.prefix}${field.name}', ${constantOf(field.type)})`;
  };

  /** Adds a field that is made from another. */
  private adding(site: Site, more: Partial<Field>, write: (path: string, source: string) => string) {
    const source = this.field(
      site,
      (field) => field.mark !== 'writeOnly' && !field.role && isLeaf(field.type, 'text'),
    );
    if (!source || site.isBranch || (more.role && source.mark)) return;
    source.hasAlias ||= more.role === 'alias';
    const name = this.newName();
    site.object.fields.push({ name, type: leaf('text'), isOptional: true, ...more });
    return write(site.prefix + name, source.name);
  }

  private had = (site: Site) =>
    this.adding(
      site,
      { mark: 'readOnly' },
      (path, source) => `.had('${path}', text, (x) => x.${source}?.toUpperCase(), { optional: true })`,
    );

  private alias = (site: Site) =>
    this.adding(
      site,
      { role: 'alias' },
      (path, source) =>
        `.had('${path}', text, (x) => x.${source} ?? undefined, { optional: true, up: (x) => ({ ${source}: x }) })`,
    );

  private lookUp = (site: Site) =>
    this.adding(
      site,
      { mark: 'readOnly' },
      (path, source) =>
        `.lookUp('${path}', text, { key: (x) => x.${source}, load: (keys) => keys.map((key) => key + '!'), optional: true })`,
    );

  private converter(type: Type, styles: typeof STYLES): Converter | undefined {
    for (const style of this.dice.shuffle(styles)) {
      const converter = style(type, this.dice, this.newName);
      if (converter) return converter;
    }
  }

  /** As `retype`, or as `replace` under a new name. */
  private retype = (site: Site) => {
    const field = this.field(
      site,
      (each) => isPlain(each) && (each.type.kind !== 'leaf' || this.dice.oneIn(4)),
    );
    const converter = field && this.converter(field.type, STYLES);
    if (!field || !converter) return;
    const { name, isNullable } = field;
    const guarded = (source: string) => (isNullable ? `(y) => (y === null ? null : (${source})(y))` : source);
    const [down, up] = [guarded(converter.down), guarded(converter.up)];
    const optional = converter.isOptional ? ', optional: true' : '';
    field.type = converter.older;
    field.isOptional ||= converter.isOptional;
    if (!converter.isOptional && this.dice.oneIn(2))
      return `.retype('${site.prefix}${name}', ${fieldSchemaOf(field)}, { down: ${down}, up: ${up} })`;
    const older = (field.name = this.newName());
    return `.replace(['${site.prefix}${name}'], { ${older}: ${fieldSchemaOf(field)} }, { down: ({ ${name} }) => ({ ${older}: (${down})(${name}) }), up: ({ ${older} }) => ({ ${name}: (${up})(${older}) })${optional} })`;
  };

  private convert = () => {
    const converter = this.converter(this.type, this.dice.oneIn(20) ? [wrapped] : OBJECT_STYLES);
    if (!converter) return;
    this.type = converter.older;
    return `.convert(${schemaOf(this.type)}, { down: ${converter.down}, up: ${converter.up} })`;
  };

  private join = ({ object, prefix }: Site) => {
    const [first, last] = object.fields.filter(
      (each) => isPlain(each) && isAlways(each) && isLeaf(each.type, 'text'),
    );
    if (!first || !last) return;
    const name = this.newName();
    this.remove(object, first, last);
    object.fields.push({ name, type: leaf('words') });
    return `.replace(['${prefix}${first.name}', '${prefix}${last.name}'], { ${name}: text }, { down: (x) => ({ ${name}: x.${first.name} + ' ' + x.${last.name} }), up: (x) => { const [first, ...rest] = x.${name}.split(' '); return { ${first.name}: first, ${last.name}: rest.join(' ') }; } })`;
  };
}
