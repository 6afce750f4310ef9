/**
 * The PR service's database, which both of BitBake's formats share.
 *
 * BitBake 2.8 keeps each checksum's latest number in `PRMAIN_nohist`. BitBake 2.18 keeps every revision, as text, in
 * `PRMAIN`, and ignores the older table. We read and write both, so that numbering goes on under either of them.
 */
import type { Database } from "bun:sqlite";
import { openDatabase, tableNames } from "../sqlite.ts";

export const TABLE = "PRMAIN";
const OLDER_TABLE = "PRMAIN_nohist";
const KEY = "version TEXT NOT NULL, pkgarch TEXT NOT NULL, checksum TEXT NOT NULL";
const COLUMNS = {
  [TABLE]: `${KEY}, value TEXT, PRIMARY KEY (version, pkgarch, checksum, value)`,
  [OLDER_TABLE]: `${KEY}, value INTEGER, PRIMARY KEY (version, pkgarch, checksum)`,
};
const BOTH = `SELECT * FROM ${TABLE} UNION SELECT version, pkgarch, checksum, CAST(value AS TEXT) FROM ${OLDER_TABLE}`;

export type Package = { version: string; pkgarch: string };
export type Build = Package & { checksum: string };
export type Entry = Build & { value: string };

/** Orders revisions such as `9`, `10` and `10.0`. */
export function byRevision(a: string, b: string): number {
  const [left, right] = [a.split("."), b.split(".")];
  for (const [index, field] of left.slice(0, right.length).entries()) {
    const difference = Number(field) - Number(right[index]);
    if (difference) return difference;
  }
  return left.length - right.length;
}

export function isWholeNumber(revision: string): boolean {
  return /^\d+$/.test(revision);
}

export class RevisionStore {
  private readonly database: Database;

  constructor(
    path: string,
    private readonly readOnly: boolean,
  ) {
    this.database = openDatabase(path, readOnly, (database) => {
      const present = tableNames(database);
      for (const [table, columns] of Object.entries(COLUMNS)) {
        if (!present.includes(table)) database.run(`CREATE ${readOnly ? "TEMP" : ""} TABLE ${table} (${columns})`);
      }
    });
  }

  /** A package's entries, from the lowest revision to the highest. */
  entries({ version, pkgarch }: Package): Entry[] {
    const query = this.database.query<Entry, string[]>(`SELECT * FROM (${BOTH}) WHERE version = ? AND pkgarch = ?`);
    return query.all(version, pkgarch).sort((a, b) => byRevision(a.value, b.value));
  }

  packages(): Package[] {
    return this.database.query<Package, []>(`SELECT DISTINCT version, pkgarch FROM (${BOTH}) ORDER BY 1, 2`).all();
  }

  /** A read-only store keeps nothing. */
  add({ version, pkgarch, checksum, value }: Entry): void {
    if (this.readOnly) return;
    const row = [version, pkgarch, checksum, value];
    this.atomically(() => {
      this.database.run(`INSERT OR IGNORE INTO ${TABLE} VALUES (?, ?, ?, ?)`, row);
      if (!isWholeNumber(value)) return;
      this.database.run(
        `INSERT INTO ${OLDER_TABLE} VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET value = max(value, excluded.value)`,
        row,
      );
    });
  }

  atomically<Result>(work: () => Result): Result {
    return this.readOnly ? work() : this.database.transaction(work).immediate();
  }

  columns(): object[] {
    const sql = `SELECT name, type, "notnull", dflt_value, pk FROM pragma_table_info('${TABLE}')`;
    return this.database.query<object, []>(sql).all();
  }

  close(): void {
    this.database.close();
  }
}
