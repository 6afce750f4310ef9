/**
 * The hash equivalence database, in BitBake's schema.
 *
 * `unihashes_v3` maps a task hash to its unihash, and the first entry for a task hash stands. `outhashes_v2` records the
 * output that each task hash has given. Tasks with the same output share the unihash of the one reported first.
 */
import type { Database, SQLQueryBindings } from "bun:sqlite";
import { openDatabase, tableNames } from "../sqlite.ts";

/** What a client may add to a report. */
export const DETAILS = ["owner", "PN", "PV", "PR", "task", "outhash_siginfo"] as const;
const UNIHASH_COLUMNS = ["method", "taskhash", "unihash", "gc_mark"];
const OUTHASH_COLUMNS = ["method", "taskhash", "outhash", "created", ...DETAILS];
export const QUERY_COLUMNS = [...new Set([...UNIHASH_COLUMNS, ...OUTHASH_COLUMNS])].filter(
  (name) => name !== "created",
);

const ID = "id INTEGER PRIMARY KEY AUTOINCREMENT";
const SCHEMA = `
  CREATE TABLE IF NOT EXISTS unihashes_v3 (${ID}, method TEXT NOT NULL, taskhash TEXT NOT NULL,
    unihash TEXT NOT NULL, gc_mark TEXT NOT NULL, UNIQUE (method, taskhash));
  CREATE TABLE IF NOT EXISTS outhashes_v2 (${ID}, method TEXT NOT NULL, taskhash TEXT NOT NULL, outhash TEXT NOT NULL,
    created DATETIME, ${DETAILS.map((name) => `${name} TEXT`).join(", ")}, UNIQUE (method, taskhash, outhash));
  CREATE TABLE IF NOT EXISTS users (${ID}, username TEXT NOT NULL, token TEXT NOT NULL, permissions TEXT NOT NULL,
    UNIQUE (username));
  CREATE TABLE IF NOT EXISTS config (${ID}, name TEXT NOT NULL, value TEXT, UNIQUE (name));
  CREATE INDEX IF NOT EXISTS unihash_lookup_v1 ON unihashes_v3 (unihash);
  CREATE INDEX IF NOT EXISTS outhash_lookup_v3 ON outhashes_v2 (method, outhash);`;
const MARK = "coalesce((SELECT value FROM config WHERE name = 'gc-mark'), '')";
const JOINED = "SELECT o.*, u.unihash, u.gc_mark FROM outhashes_v2 o JOIN unihashes_v3 u USING (method, taskhash)";
const OLDEST = "ORDER BY o.created, o.id LIMIT 1";

export type Row = Record<string, string | number | null>;
export type Equivalence = { method: string; taskhash: string; unihash: string };
export type Conditions = Readonly<Record<string, string | null>>;

/** As Python's `isoformat()` writes a time in UTC. Times are compared as text. */
function timestamp(date: Date): string {
  return date.toISOString().replace("Z", "000+00:00");
}

function prepare(database: Database): void {
  database.run(SCHEMA);
  if (!tableNames(database).includes("unihashes_v2")) return;
  database.run(`INSERT OR IGNORE INTO unihashes_v3 (${UNIHASH_COLUMNS})
    SELECT method, taskhash, unihash, '' FROM unihashes_v2 ORDER BY id; DROP TABLE unihashes_v2`);
}

export class HashStore {
  readonly database: Database;

  constructor(path: string) {
    this.database = openDatabase(path, false, prepare);
  }

  private row<Result = Row>(sql: string, ...values: SQLQueryBindings[]): Result | null {
    return this.database.query<Result, SQLQueryBindings[]>(sql).get(...values);
  }

  private change(sql: string, ...values: SQLQueryBindings[]): number {
    return this.database.query(sql).run(...values).changes;
  }

  /** Runs `statement` on the rows that meet the conditions on `columns`. No such condition means no row. */
  private changeWhere(statement: string, columns: string[], conditions: Conditions): number {
    const used = columns.filter((name) => conditions[name] != null);
    if (used.length === 0) return 0;
    const clause = used.map((name) => `${name} = ?`).join(" AND ");
    return this.change(`${statement} WHERE ${clause}`, ...used.map((name) => conditions[name] ?? null));
  }

  atomically<Result>(work: () => Result): Result {
    return this.database.transaction(work).immediate();
  }

  unihash(method: string, taskhash: string): string | undefined {
    const sql = "SELECT unihash FROM unihashes_v3 WHERE method = ? AND taskhash = ?";
    return this.row<Equivalence>(sql, method, taskhash)?.unihash;
  }

  hasUnihash(unihash: string): boolean {
    return this.row("SELECT 1 FROM unihashes_v3 WHERE unihash = ? LIMIT 1", unihash) !== null;
  }

  reportOfTask(method: string, taskhash: string): Row | null {
    return this.row(`${JOINED} WHERE method = ? AND taskhash = ? ${OLDEST}`, method, taskhash);
  }

  reportOfOutput(method: string, outhash: string, withUnihash: boolean): Row | null {
    const source = withUnihash ? JOINED : "SELECT * FROM outhashes_v2 o";
    return this.row(`${source} WHERE method = ? AND outhash = ? ${OLDEST}`, method, outhash);
  }

  /** The unihash of the first other task that gave this output. */
  unihashOfOutput(method: string, outhash: string, taskhash: string): string | undefined {
    const sql = `SELECT u.unihash FROM outhashes_v2 o JOIN unihashes_v3 u USING (method, taskhash)
      WHERE method = ? AND outhash = ? AND taskhash != ? ${OLDEST}`;
    return this.row<Equivalence>(sql, method, outhash, taskhash)?.unihash;
  }

  /** Returns the unihash that stands. */
  addUnihash({ method, taskhash, unihash }: Equivalence): string {
    const sql = `INSERT OR IGNORE INTO unihashes_v3 (${UNIHASH_COLUMNS}) VALUES (?, ?, ?, ${MARK})`;
    return this.change(sql, method, taskhash, unihash) ? unihash : (this.unihash(method, taskhash) ?? unihash);
  }

  addOutput(report: Row): void {
    const row: Row = { ...report, created: report.created ?? timestamp(new Date()) };
    const sql = `INSERT OR IGNORE INTO outhashes_v2 (${OUTHASH_COLUMNS}) VALUES (${OUTHASH_COLUMNS.map(() => "?")})`;
    this.change(sql, ...OUTHASH_COLUMNS.map((name) => row[name] ?? null));
  }

  remove(conditions: Conditions): number {
    return this.atomically(
      () =>
        this.changeWhere("DELETE FROM outhashes_v2", OUTHASH_COLUMNS, conditions) +
        this.changeWhere("DELETE FROM unihashes_v3", UNIHASH_COLUMNS, conditions),
    );
  }

  /** Removes the outputs, reported before a time, of the tasks that have no unihash any more. */
  removeUnused(before: Date): number {
    const sql = `DELETE FROM outhashes_v2 AS o WHERE created < ?
      AND NOT EXISTS (SELECT 1 FROM unihashes_v3 u WHERE u.method = o.method AND u.taskhash = o.taskhash)`;
    return this.change(sql, timestamp(before));
  }

  currentMark(): string | null {
    return this.row<{ value: string | null }>("SELECT value FROM config WHERE name = 'gc-mark'")?.value ?? null;
  }

  private setMark(mark: string | null): void {
    this.change(
      "INSERT INTO config (name, value) VALUES ('gc-mark', ?1) ON CONFLICT (name) DO UPDATE SET value = ?1",
      mark,
    );
  }

  /** Starts or continues a collection, and keeps the matching unihashes. Those added meanwhile are kept too. */
  mark(mark: string, conditions: Conditions): number {
    return this.atomically(() => {
      this.setMark(mark);
      return this.changeWhere(`UPDATE unihashes_v3 SET gc_mark = ${MARK}`, UNIHASH_COLUMNS, conditions);
    });
  }

  markStatus(): Row {
    const sql = `SELECT total(gc_mark = ${MARK}) AS keep, total(gc_mark != ${MARK}) AS remove FROM unihashes_v3`;
    return { ...this.row(sql), mark: this.currentMark() };
  }

  sweep(mark: string): number {
    return this.atomically(() => {
      this.setMark(null);
      return this.change("DELETE FROM unihashes_v3 WHERE gc_mark != ?", mark);
    });
  }

  usage(): Record<string, Row | null> {
    const count = (table: string) => this.row(`SELECT count(*) AS rows FROM "${table.replaceAll('"', '""')}"`);
    return Object.fromEntries(tableNames(this.database).map((table) => [table, count(table)]));
  }
}
