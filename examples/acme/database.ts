import { readFileSync } from 'node:fs';
import type { PgDatabase, PgQueryResultHKT } from 'drizzle-orm/pg-core';

export type Database = PgDatabase<PgQueryResultHKT>;

/** The PostgreSQL server at `url`. Without one, PGlite: a PostgreSQL in this process's memory. */
export async function openDatabase(url?: string): Promise<Database> {
  const db: Database = url
    ? (await import('drizzle-orm/node-postgres')).drizzle(url)
    : (await import('drizzle-orm/pglite')).drizzle();
  await db.execute(readFileSync(new URL('setup.sql', import.meta.url), 'utf8'));
  return db;
}
