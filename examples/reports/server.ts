// The major version is in the path and the minor in a header. Run: npx tsx examples/reports/server.ts
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { byVersion, createApi, fromHeader, fromPath, listOf, model, problem, reply } from 'backcast';
import { handler } from 'backcast/node';

const Report = model('Report', {
  type: 'object',
  properties: {
    id: { type: 'integer' },
    title: { type: 'string' },
    status: { enum: ['queued', 'running', 'done'] },
    pages: { type: 'integer' },
  },
  required: ['id', 'title', 'status'],
})
  .version('2.0', (v) => v.without('pages'))
  .version('1.0', (v) => v.rename('title', 'name').mapValues('status', { queued: 'running' }));

const api = createApi({
  vendor: 'reports',
  versions: [{ label: '1.0', deprecated: '2025-01-01', link: 'https://example.com/upgrade' }, '2.0', '2.1'],
  models: [Report],
  readers: [fromPath('/api/v{version}'), fromHeader('API-Version')],
  defaultVersion: 'required',
  reportVersions: true,
});

const reports = [
  { id: 1, title: 'Sales', status: 'done', pages: 12, revision: 3 },
  { id: 2, title: 'Stock', status: 'queued', revision: 1 },
] as const;

// Not only the shape changed: from 2.0 on, the list has only finished reports.
const listReports = handler(
  api.route({ returns: listOf(Report) }),
  byVersion({ '1.0': () => reports, '2.0': () => reports.filter(({ status }) => status === 'done') }),
);

const getReport = handler(api.route({ returns: Report }), ({ request }) => {
  const report = reports.find(({ id }) => id === Number(pathOf(request.url!).split('/').at(-1)));
  if (!report) return problem(404);
  return reply(report, { headers: { etag: report.revision, 'cache-control': 'max-age=60' } });
});

const listeners: Record<string, RequestListener> = {
  '/api/reports': listReports,
  '/api/reports/{id}': getReport,
};
const notFound = handler(api.route({ neutral: true }), () => problem(404));

// The router sees one path for all versions. The request keeps its own, for fromPath to read.
const pathOf = (url: string): string => api.stripVersion(url).split('?')[0]!;

const server = createServer((request, response) => {
  const isRead = request.method === 'GET' || request.method === 'HEAD';
  const listener = isRead ? listeners[pathOf(request.url!).replace(/\/\d+$/, '/{id}')] : undefined;
  (listener ?? notFound)(request, response);
}).listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  console.log(`The report API is at ${origin}. Try:

curl -i ${origin}/api/v1/reports
curl -i ${origin}/api/v2/reports/1
curl -i ${origin}/api/v2/reports/1 -H 'API-Version: 2.1'`);
});
