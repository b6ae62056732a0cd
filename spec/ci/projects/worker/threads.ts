// What the example API lacks, each of which generates code of its own: a schema library, a union, a model that
// holds itself, a list with keys, a model of an error, and a form.
import { createApi, json, model, reply } from 'backcast';
import { handler } from 'backcast/fetch';
import { form } from 'backcast/form';
import { xml } from 'backcast/xml';
import { z } from 'zod';

const attachment = z.union([
  z.object({ url: z.url(), title: z.string().optional() }),
  z.object({ path: z.string().regex(/^\//), bytes: z.int() }),
]);
const comment = z.object({
  id: z.int(),
  text: z.string().refine((text) => text !== 'spam'),
  note: z.string().nullable().optional(),
  flagged: z.boolean().optional(),
  attachment: attachment.optional(),
  get replies() {
    return z.array(comment).optional();
  },
});

const Comment = model('Comment', comment).version('1', (v) => v.without('flagged').rename('text', 'body'));
const Locked = model('Locked', z.object({ reason: z.string() })).version('1', (v) =>
  v.rename('reason', 'why'),
);

export const api = createApi({
  vendor: 'acme',
  versions: ['1', '2'],
  models: [Comment, Locked],
  formats: [json(), form(), xml()],
});

const stored: z.infer<typeof comment> = {
  id: 1,
  text: 'First',
  note: null,
  attachment: { url: 'https://example.com/' },
  replies: [{ id: 2, text: 'Second', flagged: true, attachment: { path: '/a', bytes: 1 } }],
};
/** A header shows all that would be stored, since the body hides from a version what it must not lose. */
const showing = (saved: typeof stored) => reply(saved, { headers: { saved: JSON.stringify(saved) } });
const update = { accepts: Comment, returns: Comment };

export const threads = {
  GET: handler(api.route({ method: 'GET', returns: Comment }), () => stored),
  POST: handler(api.route({ method: 'POST', ...update }), ({ body }) => body),
  PUT: handler(api.route({ method: 'PUT', ...update }), ({ applyTo }) => showing(applyTo(stored))),
  PATCH: handler(api.route({ method: 'PATCH', ...update }), ({ applyTo }) => showing(applyTo(stored))),
  DELETE: handler(api.route({ method: 'DELETE', errors: { 409: Locked } }), () =>
    reply({ reason: 'Archived' }, { status: 409 }),
  ),
};
