/** What parsing keeps of a recipe variant: all that the graph and the run need. Both halves are plain JSON. */

/** The half that choosing providers reads for every variant. */
export interface VariantHead {
  /** The variant's name from `BBCLASSEXTEND`, such as `native` or `multilib:lib32`; empty for the recipe itself. */
  variant: string;
  pn: string;
  pe: string;
  pv: string;
  pr: string;
  defaultPreference: number;
  /** `PN`, then the names in `PROVIDES`, each once. */
  provides: string[];
  /** `PACKAGES`, or `PN` where that is empty. */
  packages: string[];
  /** The names in `RPROVIDES` and in each package's, each once. */
  rprovides: string[];
  packagesDynamic: string[];
  excludeFromWorld: boolean;
  stamp: string;
  /** Why the variant is skipped. A skipped variant has only its names and no body. */
  skipped?: string;
}

/** The task flags that shape the graph and the run, expanded. A flag that is not set is absent. */
export type TaskFlag =
  | "mcdepends"
  | "depends"
  | "rdepends"
  | "deptask"
  | "rdeptask"
  | "recrdeptask"
  | "recideptask"
  | "nostamp"
  | "fakeroot"
  | "noexec"
  | "umask"
  | "stamp-extra-info";

export type TaskSummary = Partial<Record<TaskFlag, string>> & {
  /** The tasks of this recipe that come first. It may name tasks that do not exist. */
  parents: string[];
  /** Absent under the `noop` signature handler. */
  basehash?: string;
  /** The entries of `[file-checksums]` marked `:True`, without the mark: files, folders and globs. */
  files?: string[];
};

/** The half that is loaded only for the variants in a graph. */
export interface VariantBody {
  /** In the order in which they were added. */
  tasks: Record<string, TaskSummary>;
  depends: string[];
  /** By package: the names in `RDEPENDS` and then those in the package's own. */
  rdepends: Record<string, string[]>;
  rrecommends: Record<string, string[]>;
  /** The paths of the inherited classes. */
  inherits: string[];
  stampClean: string;
  /** `BB_HASHFILENAME`. */
  hashFilename: string;
  fakerootEnv: string;
  fakerootDirs: string;
  fakerootLogs: string;
  fakerootNoEnv: string;
  /** The Python body of `calculate_extra_depends`, or empty. */
  extraDependsCode: string;
}

/** A recipe file with all that is needed to parse it. */
export interface RecipeFile {
  /** The multiconfig; empty for the default one. */
  mc: string;
  path: string;
  appends: string[];
  /** The collection whose `BBFILE_PATTERN` matches, if any. */
  layer: string | null;
  priority: number;
}

export interface Variant {
  /** BitBake's name for it, which starts task ids: `[mc:NAME:][virtual:VARIANT:]PATH`. */
  readonly id: string;
  readonly file: RecipeFile;
  readonly head: VariantHead;
  /** Loaded on first use. */
  readonly body: VariantBody;
}

export function variantId(file: Pick<RecipeFile, "mc" | "path">, variant: string): string {
  return `${file.mc ? `mc:${file.mc}:` : ""}${variant ? `virtual:${variant}:` : ""}${file.path}`;
}
