import { Type, type Static } from '@sinclair/typebox';
import Fastify from 'fastify';

const Author = Type.Object({
  id: Type.Integer(),
  name: Type.String({ minLength: 1 }),
  bio: Type.Optional(Type.String()),
});
const Book = Type.Object({
  id: Type.Integer(),
  title: Type.String({ minLength: 1 }),
  pages: Type.Integer({ minimum: 1 }),
  format: Type.Union([Type.Literal('paper'), Type.Literal('ebook')], { default: 'paper' }),
  authorId: Type.Integer(),
});
const NewAuthor = Type.Omit(Author, ['id']);
const NewBook = Type.Omit(Book, ['id']);
const BookChanges = Type.Partial(Type.Pick(Book, ['title', 'pages']));
const params = Type.Object({ id: Type.Integer() });
const querystring = Type.Object({ limit: Type.Integer({ default: 20, maximum: 100 }) });

type Author = Static<typeof Author> & { passwordHash?: string };
type Book = Static<typeof Book>;
type ById = { Params: Static<typeof params> };

export async function build() {
  const authors = new Map<number, Author>([[1, { id: 1, name: 'Ada', passwordHash: 'x' }]]);
  const books = new Map<number, Book>([
    [1, { id: 1, title: 'Notes', pages: 60, format: 'paper', authorId: 1 }],
  ]);
  let lastId = 1;

  function find<Row>(table: Map<number, Row>, id: number): Row {
    const row = table.get(id);
    if (!row) throw Object.assign(new Error(`Nothing has the id ${id}`), { statusCode: 404 });
    return row;
  }

  function save<Row extends { id: number }>(table: Map<number, Row>, row: Row): Row {
    table.set(row.id, row);
    return row;
  }

  const app = Fastify();

  app.route({
    method: 'GET',
    url: '/authors',
    schema: { response: { 200: Type.Array(Author) } },
    handler: async () => [...authors.values()],
  });

  app.route<ById>({
    method: 'GET',
    url: '/authors/:id',
    schema: { params, response: { 200: Author } },
    handler: async (request) => find(authors, request.params.id),
  });

  app.route<{ Body: Static<typeof NewAuthor> }>({
    method: 'POST',
    url: '/authors',
    schema: { body: NewAuthor, response: { 201: Author } },
    async handler(request, reply) {
      if ([...authors.values()].some(({ name }) => name === request.body.name))
        return reply.code(409).send({ error: 'That name is taken' });
      return reply.code(201).send(save(authors, { ...request.body, id: ++lastId }));
    },
  });

  app.route<ById>({
    method: 'GET',
    url: '/authors/:id/books',
    schema: { params, response: { 200: Type.Array(Book) } },
    handler: async (request) => [...books.values()].filter((book) => book.authorId === request.params.id),
  });

  app.route<{ Querystring: Static<typeof querystring> }>({
    method: 'GET',
    url: '/books',
    schema: { querystring, response: { 200: Type.Array(Book) } },
    handler: async (request, reply) =>
      reply.header('x-total', books.size).send([...books.values()].slice(0, request.query.limit)),
  });

  app.route<ById>({
    method: 'GET',
    url: '/books/:id',
    schema: { params, response: { 200: Book } },
    handler: async (request) => find(books, request.params.id),
  });

  app.route<{ Body: Static<typeof NewBook> }>({
    method: 'POST',
    url: '/books',
    schema: { body: NewBook, response: { 201: Book } },
    async handler(request, reply) {
      const book = save(books, { ...request.body, id: ++lastId });
      return reply.code(201).header('location', `/books/${book.id}`).send(book);
    },
  });

  app.route<ById & { Body: Static<typeof NewBook> }>({
    method: 'PUT',
    url: '/books/:id',
    schema: { params, body: NewBook, response: { 200: Book } },
    async handler(request) {
      const book = find(books, request.params.id);
      return save(books, { ...request.body, id: book.id });
    },
  });

  app.route<ById & { Body: Static<typeof BookChanges> }>({
    method: 'PATCH',
    url: '/books/:id',
    schema: { params, body: BookChanges, response: { 200: Book } },
    async handler(request) {
      const book = find(books, request.params.id);
      return save(books, { ...book, ...request.body });
    },
  });

  app.route<ById>({
    method: 'DELETE',
    url: '/books/:id',
    schema: { params },
    async handler(request, reply) {
      books.delete(find(books, request.params.id).id);
      return reply.code(204).send();
    },
  });

  return app;
}
