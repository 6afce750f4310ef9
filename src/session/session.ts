/** A build folder whose configuration is parsed. Every command that reads metadata starts with one. */
import type { Variables } from "../core/variables.ts";
import type { RecipeFile } from "../metadata/summary.ts";
import type { Workspace } from "../metadata/workspace.ts";
import type { Operations } from "../python/peer.ts";

export interface Session extends Omit<Workspace, "variants" | "writeSignatures">, AsyncDisposable {
  /** Brings the parse cache up to date. With `only`, the workspace has those recipes and no others. */
  parseRecipes(options?: ParseOptions): Promise<Workspace>;
  /** Parses one variant in this process. Its history is kept if `settings.tracking` is set. `base` replaces the configuration. */
  parseVariant(file: RecipeFile, variant: string, base?: Variables): Variables;
  /** What `bitbake -e` prints for a configuration or a variant. */
  describeEnvironment(store: Variables): string;
  /** What `bitbake-getvar` prints for one variable: its history, and then its value. */
  describeVariable(store: Variables, name: string): string;
  /** Sets variables in every configuration, here and in the processes that are started later. */
  override(values: Record<string, string | null>): void;
  /** Offers more operations to this session's Python. */
  offer(operations: Operations): void;
  datastore(handle: number): Variables;
}

export interface ParseOptions {
  only?: RecipeFile[];
  /** Withholds `ReachableStamps`, at which OE-Core deletes the stamps and work folders of recipes that are gone. */
  keepsObsolete?: boolean;
}
