/** A request as the framework-free exchange takes it. */
export const requestWith = (headers, method = 'GET', body) => ({
  request: undefined,
  method,
  url: '/',
  header: (name) => headers[name],
  body: () => body,
});
