import { doublePrecision, integer, pgTable, serial, text } from 'drizzle-orm/pg-core';

export const people = pgTable('people', {
  id: serial().primaryKey(),
  firstName: text('first_name').notNull(),
  lastName: text('last_name').notNull(),
  email: text(),
  // The ETag. The model does not declare it, so no body shows it or sets it.
  revision: integer().notNull().default(1),
});

export const products = pgTable('products', {
  id: serial().primaryKey(),
  name: text().notNull(),
  description: text(),
  price: doublePrecision().notNull(),
});

export const orders = pgTable('orders', {
  id: serial().primaryKey(),
  status: text({ enum: ['open', 'shipped'] }).notNull(),
  customerId: integer('customer_id').notNull(),
});

export const orderLines = pgTable('order_lines', {
  orderId: integer('order_id').notNull(),
  productId: integer('product_id').notNull(),
});
