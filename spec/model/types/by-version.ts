import { byVersion, createApi, model, problem, reply } from 'backcast';
import { handler } from 'backcast/fetch';
import { loadVersions } from 'backcast/node';

const Note = model('Note', {
  type: 'object',
  properties: { text: { type: 'string' }, mood: { enum: ['good', 'bad'] } },
  required: ['text'],
});
const api = createApi({ vendor: 'acme', versions: ['1', '2', '3', '4'], models: [Note] });
const route = api.route({ accepts: Note, returns: Note });

// Each handler may answer in a way of its own.
handler(
  route,
  byVersion({
    '1': () => ({ text: 'a', mood: 'good' }),
    '2': async ({ body, request }) => reply({ text: body.text + request.url }, { status: 201 }),
    '3': () => problem(409),
    '4': ({ applyTo }) => applyTo({ text: 'a' }),
  }),
);

const plain = () => ({ text: 'a' });
const created = async () => reply({ text: 'a' }, { status: 201 });
handler(route, byVersion({ '1': plain, '2': created }));

// @ts-expect-error One of them does not return a Note.
handler(route, byVersion({ '1': plain, '2': () => ({ text: 2 }) }));

// @ts-expect-error The body has no such field.
handler(route, byVersion({ '1': ({ body }) => ({ text: body.words }) }));

handler(route, byVersion(await loadVersions('handlers', 'notes')));

const apart = byVersion({ '1': plain, '2': created, '3': ({ version }) => ({ text: version.label }) });
handler(route, apart);
