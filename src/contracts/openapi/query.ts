import { alternativesOf, childrenOf } from '../../schema/walk.js';
import type { RoutePlan } from '../../http/route-plan.js';
import { fieldsOf, refTo, restOf, type Shape, type ValueShape } from '../../schema/shape.js';
import { isRequired, isTaken } from '../../schema/marks.js';
import type { Fields } from '../../values.js';
import type { ListedVersion } from '../../versions/version-list.js';
import { freeName } from './components.js';
import { pickFields } from './schemas.js';
import type { Scope } from './scope.js';

/** How OpenAPI says `address[city]=Oslo`. */
const BRACKETS = { style: 'deepObject', explode: true };

/** The object that a query or a form is in a version, or the objects if it is a union. */
function objectsOf({ settings }: Scope, given: unknown, version: ListedVersion): ValueShape[] {
  const catalog = settings.codecs.catalog('request');
  return alternativesOf(refTo(catalog.subject(given)), catalog.publishing(version).shapeOf);
}

/** Each field that a client may send. One that several branches have is a union of theirs. */
function fieldsToSend(objects: readonly ValueShape[]): [name: string, shape: Shape][] {
  const names = new Set(objects.flatMap((object) => [...fieldsOf(object).keys()]));
  return [...names].flatMap((name): [string, Shape][] => {
    const branches = [...new Set(objects.flatMap((object) => fieldsOf(object).get(name) ?? []))].filter(
      isTaken,
    );
    const union: Shape = { kind: 'union', branches, exclusive: false, keywords: {} };
    return branches.length === 0 ? [] : [[name, branches.length === 1 ? branches[0]! : union]];
  });
}

/** Text, numbers and lists of them are written the way that OpenAPI assumes: `tag=a&tag=b`. */
function needsBrackets({ settings, version }: Scope, field: Shape): boolean {
  const { shapeOf } = settings.codecs.catalog('request').publishing(version);
  const isObject = ({ types, fields }: ValueShape): boolean => types?.includes('object') ?? !!fields;
  const branches = alternativesOf(field, shapeOf);
  const elements = branches.flatMap(childrenOf).flatMap((element) => alternativesOf(element, shapeOf));
  return branches.some(isObject) || elements.some((element) => isObject(element) || !!element.items);
}

/** A form's `encoding`, if any of its fields needs one. */
export function encodingOf(scope: Scope, given: unknown): Fields | undefined {
  const nested = fieldsToSend(objectsOf(scope, given, scope.version)).filter(([, field]) =>
    needsBrackets(scope, field),
  );
  return nested.length > 0 ? Object.fromEntries(nested.map(([name]) => [name, BRACKETS])) : undefined;
}

/** The team's parameters, with the route's `query` as this version has it in the place of the newest version's. */
export function withQuery(scope: Scope, { options: { query } }: RoutePlan, own: readonly Fields[]): Fields[] {
  const { components, settings, version } = scope;
  const objects = objectsOf(scope, query, version);
  const ownNamed = (name: string): Fields =>
    own.find((each) => each.in === 'query' && each.name === name) ?? {};
  const parameters = fieldsToSend(objects).map(([name, field]): Fields => {
    const { description, deprecated } = field.keywords;
    return {
      name,
      in: 'query',
      description,
      deprecated,
      // The team's examples and style describe its own schema.
      ...pickFields(ownNamed(name), (key) => /^(description|deprecated|x-.*)$/.test(key)),
      required: objects.every((object) => isRequired(object, name, 'request')) || undefined,
      schema: components.part(field, 'create'),
      ...(needsBrackets(scope, field) && BRACKETS),
    };
  });

  const [rest] = objects.flatMap((object) => restOf(object) ?? []);
  const name = freeName('parameters', (taken) => [...parameters, ...own].some((each) => each.name === taken));
  const others = rest && {
    name,
    in: 'query',
    description: 'Any other parameters.',
    schema: { type: 'object', additionalProperties: components.part(rest, 'create') },
  };
  const newest = objectsOf(scope, query, settings.versions.newest);
  const isReplaced = (parameter: Fields): boolean =>
    parameter.in === 'query' &&
    [...objects, ...newest].some((object) =>
      // Some generators list `address[city]` as a parameter of its own.
      [String(parameter.name), String(parameter.name).replace(/\[.*/, '')].some((each) =>
        fieldsOf(object).has(each),
      ),
    );
  return [...own.filter((parameter) => !isReplaced(parameter)), ...parameters, ...(others ? [others] : [])];
}
