import type { Differences } from "./series.ts";

export const graphDifferences = {
  /** `BB_DANGLINGAPPENDS_WARNONLY` turns a bbappend that has no recipe into a warning. */
  danglingAppendsMayWarn: { scarthgap: true, wrynose: false },
  /** A task's files enter its hash in the order of their names, not of their whole paths. */
  checksumsSortByName: { scarthgap: false, wrynose: true },
  /** `bitbake -g` goes on when a target cannot be built, even without `-k`. */
  dependencyFilesKeepGoing: { scarthgap: true, wrynose: false },
} satisfies Differences;
