/** What the parts of fetching agree on: a source, a scheme, and the site where they work. */
import type { Report } from "../base/report.ts";
import type { Variables } from "../core/variables.ts";
import type { Dialect } from "../dialect/dialect.ts";
import type { UrlParts } from "./url.ts";

export type MirrorList = "PREMIRRORS" | "MIRRORS";

/** One URL and what follows from it. This is Python's `FetchData`, so fields have the names that layers read. */
export interface Source extends UrlParts {
  url: string;
  /** The URL as the recipe has it. Some schemes rewrite `url`. */
  written: string;
  /** The name of the scheme that handles it. */
  scheme: string;
  /** Identifies the `FetchData` object where a layer's own fetcher handles it. */
  foreign?: number;
  /** The list that led to it, if it is another source's mirror. */
  mirror?: MirrorList;
  /** Its revision, where the recipe does not give that: a submodule's or a mirror's. */
  pinned?: string;
  /** Another source lists it, so the checksums in the flags of `SRC_URI` are not meant for it. */
  listed?: boolean;
  name: string;
  names: string[];
  date: string | null;
  revision?: string;
  revisions?: Record<string, string>;
  basename: string | null;
  basepath: string | null;
  localfile: string;
  localpath: string | null;
  needdonestamp: boolean;
  donestamp: string | null;
  lockfile: string | null;
  /** The archives that can stand for it in a mirror, best first. */
  mirrortarballs: string[];
  ignore_checksums: boolean;
  [checksum: `${string}_${"name" | "expected"}`]: string | null;
}

/** A program to run. No shell reads its arguments. */
export interface Command {
  argv: string[];
  cwd?: string;
  env?: Record<string, string>;
  input?: string;
  /** Another program, whose output is this one's input. */
  feed?: string[];
  /** The file that takes its output. */
  into?: string;
  /** It writes into the recipe's tree, so pseudo stays on if the task has it. */
  unpacks?: boolean;
  /** Patterns whose groups are a percentage and a rate, each with the start and the share of the whole that it covers. */
  progress?: [pattern: string, start: number, share: number][];
}

export interface Outcome {
  status: number;
  stdout: string;
  stderr: string;
  /** The status of the command's `feed`. */
  fed?: number;
  /** The program that could not be started. */
  missing?: string;
}

/** Work that leaves its commands to the caller, so that Python's threads can wait for several at once. */
export type Steps<Result> = Generator<Command, Result, Outcome>;

/**
 * The Python process that asked. Programs run and locks are held there, so they have the task's network namespace,
 * umask and priority, and they end when it ends.
 */
export interface Caller {
  run(command: Command): Outcome;
  hasProgram(name: string): boolean;
  locked<Result>(path: string | null, work: () => Result): Result;
  /** `bb.fatal`. */
  fatal(text: string): never;
  umask(): number;
  isUnderPseudo(): boolean;
  /** A relative path starts at the caller's working folder. */
  absolute(path: string): string;
  makeFolder(path: string): void;
  /** False in a task that lacks the `[network]` flag. */
  networkAllowed(): boolean;
  progress(percent: number): void;
  /** Calls a method of the object that `BB_UNPACK_TRACER_CLASS` names. */
  trace(method: string, ...args: unknown[]): void;
  missingChecksums(url: string, sums: Record<string, string>): void;
  goModuleHash(path: string): string;
}

export interface Site {
  readonly d: Variables;
  readonly dialect: Dialect;
  readonly caller: Caller;
  readonly report: Report;
  /** Floating revisions, for a datastore that has no folder to keep them in. */
  readonly revisions: Map<string, string>;
  /** Sets `source.scheme`, or fails if there is none for it. */
  assign(source: Source): void;
  schemeOf(source: Source): Scheme;
  /** Stands around each download, those of submodules and packages too. */
  around?(source: Source, download: () => void): void;
}

/** How revisions work, for a scheme that has them. */
export interface Revisions<S extends Source = Source> {
  /** Tells apart what `latest` is asked about. */
  key(source: S, site: Site, name: string): string;
  /** Asks the server. */
  latest(source: S, site: Site, name: string): string;
}

export interface Scheme<S extends Source = Source> {
  /** Checks the URL and settles its revisions. It runs for every URL of every recipe, so it reads little. */
  init(source: S, site: Site): void;
  /** Names the source's files. */
  place(source: S, site: Site): void;
  localPath(source: S, site: Site): string;
  supportsChecksum(source: S): boolean;
  recommendsChecksum(source: S): boolean;
  /** Whether it has a part in `SRCPV`. */
  supportsSrcrev(source: S): boolean;
  /** The revision for `SRCPV`, and whether it needs `AUTOINC` to sort. */
  sortableRevision(source: S, site: Site, name: string): [boolean, string];
  readonly revisions?: Revisions<S>;
  /** Whether the done stamp vouches for the download. */
  isStamped(source: S, site: Site): boolean;
  stamp(source: S, site: Site): void;
  needsUpdate(source: S, site: Site): boolean;
  triesPremirrors(source: S, site: Site): boolean;
  /** `seed` is a mirror's archive of the source. */
  download(source: S, site: Site, seed?: string): void;
  writeMirrorArchives(source: S, site: Site): void;
  /** Makes a mirror's download stand for the source. */
  adopt(source: S, site: Site, mirror: Source): void;
  isPresent(source: S, site: Site): boolean;
  cleansAfterFailure(source: S): boolean;
  clean(source: S, site: Site): void;
  unpack(source: S, site: Site, root: string): void;
  /** Brings an earlier unpack up to date and keeps the work in it. */
  unpackUpdate(source: S, site: Site, root: string): void;
  checkStatus(source: S, site: Site): boolean | Steps<boolean>;
  /** The newest version upstream, and its revision. */
  latestVersion(source: S, site: Site): [string, string];
  /** The sources that it brings along, such as submodules. */
  implied(source: S, site: Site): Source[];
}
