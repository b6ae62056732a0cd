import { createApi, model } from 'backcast';
import { definitions } from '../github.js';
import type { Conversions } from './document.js';

const text = { type: 'string' };

/** Three releases, some of whose changes lose information. */
const STEPS: Record<string, (declared: any) => any> = {
  user: (user) =>
    user
      .version('3', (v: any) => v.rename('login', 'handle').without('node_id', { default: '' }))
      .version('2', (v: any) =>
        v.mapValues('type', { Bot: 'User', Organization: 'Org' }).rename('url', 'links.self'),
      )
      .version('1', (v: any) => v.retype('id', text, { down: String, up: Number })),
  repository: (repository) =>
    repository
      .version('3', (v: any) =>
        v.without('topics', { default: [] }).had('owner_login', text, ({ owner }: any) => owner.login),
      )
      .version('2', (v: any) =>
        v.rename('owner', 'people.owner').mapValues('visibility', { internal: 'private' }),
      )
      .version('1', (v: any) =>
        v.replace(
          ['name', 'full_name'],
          { slug: text },
          {
            down: ({ full_name }: any) => ({ slug: full_name.toLowerCase() }),
            up: ({ slug }: any) => ({ name: slug.split('/').at(-1), full_name: slug }),
          },
        ),
      ),
  label: (label) =>
    label
      .version('3', (v: any) =>
        v.retype('color', text, { down: (hex: string) => `#${hex}`, up: (color: string) => color.slice(1) }),
      )
      .version('1', (v: any) => v.rename('name', 'title').without('description', { default: null })),
};

/** The same releases by hand, newest first. */
const BY_HAND: Conversions[] = [
  {
    user: ({ login, node_id, ...rest }) => ({ ...rest, handle: login }),
    repository: ({ topics, ...rest }, original) => ({ ...rest, owner_login: original.owner.login }),
    label: (label) => ({ ...label, color: `#${label.color}` }),
  },
  {
    user: ({ type, url, ...rest }) => ({
      ...rest,
      type: type === 'Organization' ? 'Org' : 'User',
      links: { self: url },
    }),
    repository: ({ owner, visibility, ...rest }) => ({
      ...rest,
      people: { owner },
      visibility: visibility === 'public' ? 'public' : 'private',
    }),
  },
  {
    user: (user) => ({ ...user, id: `${user.id}` }),
    repository: ({ name, full_name, ...rest }) => ({ ...rest, slug: full_name.toLowerCase() }),
    label: ({ name, description, ...rest }) => ({ ...rest, title: name }),
  },
];

export const VERSIONS = ['1', '2', '3', '4'];

export const conversionsTo = (version: string): Conversions =>
  Object.fromEntries(
    Object.keys(STEPS).map((name) => [
      name,
      (value, original) =>
        BY_HAND.slice(0, 4 - +version).reduce(
          (newer, release) => release[name]?.(newer, original) ?? newer,
          value,
        ),
    ]),
  );

/** Every one of GitHub's definitions as a model, with steps on `user`, `repository` and `label`. */
export function githubApi(): { api: any; models: Record<string, any> } {
  const models = Object.fromEntries(
    Object.entries(definitions).map(([name, schema]) => {
      const declared = model(name, schema as object);
      return [name, STEPS[name]?.(declared) ?? declared];
    }),
  );
  return { models, api: createApi({ vendor: 'github', versions: VERSIONS, models: Object.values(models) }) };
}
