import { problem, reply } from 'backcast';
import { handler } from 'backcast/node';
import { and, eq, getTableColumns, gt, inArray } from 'drizzle-orm';
import { routes } from './api.js';
import type { Database } from './database.js';
import type { Loaders } from './models.js';
import { orderLines, orders, people, products } from './tables.js';
import { idOf, nextPage } from './url.js';

export function orderHandlers(db: Database) {
  const loaders: Loaders = {
    async peopleById(ids) {
      const rows = await db.select().from(people).where(inArray(people.id, ids));
      return new Map(rows.map((row) => [row.id, row]));
    },
  };

  return {
    list: handler(
      routes.listOrders,
      async ({ request, query: { status, after = 0, limit = 20 } }) => {
        const rows = await db
          .select()
          .from(orders)
          .where(and(gt(orders.id, after), status && eq(orders.status, status)))
          .orderBy(orders.id)
          .limit(limit + 1);
        if (rows.length <= limit) return rows;
        return reply(rows.slice(0, limit), { headers: { link: nextPage(request, rows[limit - 1]!.id) } });
      },
      { context: () => loaders },
    ),
    get: handler(routes.getOrder, async ({ request }) => {
      const [order] = await db
        .select({ id: orders.id, customer: people })
        .from(orders)
        .innerJoin(people, eq(people.id, orders.customerId))
        .where(eq(orders.id, idOf(request)));
      if (!order) return problem(404);
      const ordered = await db
        .select(getTableColumns(products))
        .from(orderLines)
        .innerJoin(products, eq(products.id, orderLines.productId))
        .where(eq(orderLines.orderId, order.id))
        .orderBy(products.id);
      return { ...order, products: ordered };
    }),
  };
}
