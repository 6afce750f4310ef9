import type { Differences } from "./series.ts";

export const graphDifferences = {} satisfies Differences;
