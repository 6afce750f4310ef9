/**
 * The one table of differences between the BitBake releases that we stand in for. Code asks for an entry by name and
 * never tests a version. Python reads the same table through `bb._engine.dialect()`.
 */
import { fetchDifferences } from "./fetch.ts";
import { graphDifferences } from "./graph.ts";
import { languageDifferences } from "./language.ts";
import { libraryDifferences } from "./library.ts";
import { runDifferences } from "./run.ts";
import type { Series } from "./series.ts";

const table = {
  ...languageDifferences,
  ...libraryDifferences,
  ...graphDifferences,
  ...runDifferences,
  ...fetchDifferences,
};

export type Dialect = { readonly [Name in keyof typeof table]: (typeof table)[Name][Series] } & { series: Series };

export function dialectOf(series: Series): Dialect {
  const entries = Object.entries(table).map(([name, values]) => [name, values[series]]);
  return { ...Object.fromEntries(entries), series };
}
