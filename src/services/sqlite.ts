import { Database } from "bun:sqlite";
import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { UserError } from "../base/errors.ts";

const BUSY_MILLISECONDS = 20_000;

/** Opens a database and lets `prepare` bring it into shape. What is committed survives the death of the process. */
export function openDatabase(path: string, readonly: boolean, prepare: (database: Database) => void): Database {
  try {
    if (!readonly) mkdirSync(dirname(path), { recursive: true });
    const database = new Database(path, { readonly, create: !readonly, strict: true });
    database.run(`PRAGMA busy_timeout = ${BUSY_MILLISECONDS}`);
    if (readonly) {
      prepare(database);
    } else {
      database.run("PRAGMA synchronous = NORMAL; PRAGMA journal_mode = WAL");
      database.transaction(prepare).immediate(database);
    }
    return database;
  } catch (error) {
    throw new UserError(`cannot open the database: ${(error as Error).message}`, { file: path, line: 0 });
  }
}

export function tableNames(database: Database): string[] {
  const sql = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite_%'";
  return database
    .query<{ name: string }, []>(sql)
    .all()
    .map(({ name }) => name);
}
