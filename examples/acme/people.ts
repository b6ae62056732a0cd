import type { IncomingMessage } from 'node:http';
import { problem, reply } from 'backcast';
import { handler } from 'backcast/node';
import { eq } from 'drizzle-orm';
import { routes } from './api.js';
import type { Database } from './database.js';
import { people } from './tables.js';
import { idOf } from './url.js';

type Row = typeof people.$inferSelect;
/** What the handlers of PUT and PATCH both get. */
interface Update {
  request: IncomingMessage;
  changes(stored: Row): Partial<Row>;
  ifMatch(tag: string): boolean;
}

const tagged = (row: Row) => reply(row, { headers: { etag: String(row.revision) } });

function refuseNul(fields: object): void {
  if (Object.values(fields).some((value) => String(value).includes('\0')))
    throw problem(422, { detail: 'PostgreSQL cannot store the character U+0000. Leave it out.' });
}

export function peopleHandlers(db: Database) {
  const update = ({ request, changes, ifMatch }: Update) =>
    db.transaction(async (tx) => {
      const byId = eq(people.id, idOf(request));
      // The lock keeps another writer from coming between the read and the write.
      const [stored] = await tx.select().from(people).where(byId).for('update');
      if (!stored) return problem(404);
      if (!ifMatch(String(stored.revision))) return problem(412);

      const changed = changes(stored);
      if (Object.keys(changed).length === 0) return tagged(stored);
      refuseNul(changed);
      const [row] = await tx
        .update(people)
        .set({ ...changed, revision: stored.revision + 1 })
        .where(byId)
        .returning();
      return tagged(row!);
    });

  return {
    list: handler(routes.listPeople, () => db.select().from(people).orderBy(people.id)),
    get: handler(routes.getPerson, async ({ request }) => {
      const [row] = await db
        .select()
        .from(people)
        .where(eq(people.id, idOf(request)));
      return row ? tagged(row) : problem(404);
    }),
    create: handler(routes.createPerson, async ({ body }) => {
      refuseNul(body);
      const [row] = await db.insert(people).values(body).returning();
      return reply(row!, { status: 201, headers: { location: `/people/${row!.id}` } });
    }),
    replace: handler(routes.replacePerson, update),
    patch: handler(routes.patchPerson, update),
  };
}
