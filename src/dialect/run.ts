import type { Differences } from "./series.ts";

export const runDifferences = {} satisfies Differences;
