import { createApi, model } from 'backcast';
import { handler } from 'backcast/fetch';

const errors: unknown[] = [];
const Tag = model('Tag', { type: 'object', properties: { name: { type: 'string' } } });
const api = createApi({
  vendor: 'acme',
  versions: ['1'],
  defaultVersion: '1',
  models: [Tag],
  onError: (error) => void errors.push(error),
});
const read = handler(api.route({ returns: Tag }), () => ({ name: 'urgent' }));
const replace = handler(api.route({ accepts: Tag }), () => undefined);

export default {
  fetch(request: Request) {
    if (request.url.endsWith('/error')) return new Response(String(errors.pop()));
    return request.method === 'PUT' ? replace(request) : read(request);
  },
};
