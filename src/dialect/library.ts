import type { Differences } from "./series.ts";

export const libraryDifferences = {
  /** `BB_HASHSERVE_DB_DIR` moves the local hash equivalence database. */
  hashDatabaseFolder: { scarthgap: false, wrynose: true },
  /** The PR service takes an upstream and a `history` flag, and its revisions are text such as `3.1`, not numbers. */
  dottedRevisions: { scarthgap: false, wrynose: true },
} satisfies Differences;
