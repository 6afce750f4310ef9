import type { Differences } from "./series.ts";

export const libraryDifferences = {} satisfies Differences;
