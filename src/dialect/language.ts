import type { Differences } from "./series.ts";

export const languageDifferences = {
  /** What `bb.__version__` says. */
  version: { scarthgap: "2.8.1", wrynose: "2.18.0" },
  /** `BB_CURRENT_MC` outside any multiconfig. */
  defaultMulticonfigName: { scarthgap: "default", wrynose: "" },
  /** `include_all` and `addfragments` are statements. */
  fragments: { scarthgap: false, wrynose: true },
  /** `A[f] ??= "x"` is a weak default, not a plain assignment. */
  weakFlagDefaults: { scarthgap: false, wrynose: true },
  /** A flag's name may hold a slash. */
  slashInFlags: { scarthgap: false, wrynose: true },
  /** An assignment with no space around its operator gets a warning. */
  warnTightAssignments: { scarthgap: false, wrynose: true },
  /** `addtask` takes several tasks, repeated keywords and a comment, and adds `do_` to the tasks it refers to. */
  taskLists: { scarthgap: false, wrynose: true },
  /** The shell scanner follows command substitutions inside double quotes. */
  quotedSubstitutions: { scarthgap: false, wrynose: true },
  /** `BB_DEFER_BBCLASSES` and the event `RecipePreDeferredInherits`. */
  deferredClasses: { scarthgap: false, wrynose: true },
  /** `BB_RECIPE_VIRTUAL_PROVIDERS` rewrites `DEPENDS` and `[depends]`. */
  recipeVirtualProviders: { scarthgap: false, wrynose: true },
  /** `__BB_RECIPE_FILE` names the recipe being parsed. */
  recipeFileVariable: { scarthgap: false, wrynose: true },
  /** A library function's `bb.parse.vardeps`, `vardepsexclude` and `visitorcode` shape its dependencies. */
  functionAnnotations: { scarthgap: false, wrynose: true },
  /** A backquote is escaped in a value that is written as shell text. */
  escapeBackquotes: { scarthgap: false, wrynose: true },
  /** `bitbake-getvar` without a recipe expands keys and runs anonymous functions first. */
  getvarFinalisesConfiguration: { scarthgap: false, wrynose: true },
} satisfies Differences;
