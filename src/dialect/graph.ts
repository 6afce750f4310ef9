import type { Differences } from "./series.ts";

export const graphDifferences = {
  /** `BB_DANGLINGAPPENDS_WARNONLY` turns a bbappend that has no recipe into a warning. */
  danglingAppendsMayWarn: { scarthgap: true, wrynose: false },
  /** A task's files enter its hash in the order of their names, not of their whole paths. */
  checksumsSortByName: { scarthgap: false, wrynose: true },
  /** `bitbake -g` stops at the first target that cannot be built, and sorts pn-buildlist. */
  strictDependencyFiles: { scarthgap: false, wrynose: true },
} satisfies Differences;
