import type { Differences } from "./series.ts";

export const fetchDifferences = {} satisfies Differences;
