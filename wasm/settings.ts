/** What the host has switched on. */

/** The entries of the dialect table that the core acts on. src/core/layout.ts has the same numbers. */
export const enum Feature {
  Fragments = 1,
  WeakFlagDefaults = 2,
  SlashInFlags = 4,
  WarnTightAssignments = 8,
  TaskLists = 16,
  QuotedSubstitutions = 32,
}

@unmanaged
class Settings {
  features: i32;
  /**
   * While parsing, inline Python that only reads the datastore is taken to be a function of what it reads. A task changes
   * the files that such code looks at, so there a result lasts only until the next write, as in BitBake.
   */
  trustsPython: bool;
}

export const settings = changetype<Settings>(memory.data(offsetof<Settings>(), 8));

export function has(feature: Feature): bool {
  return (settings.features & feature) != 0;
}
