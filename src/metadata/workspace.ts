/** A parsed build folder, as the graph and the run see it. It lives in the main process. */
import type { Progress, Report } from "../base/report.ts";
import type { Variables } from "../core/variables.ts";
import type { Dialect } from "../dialect/dialect.ts";
import type { PythonPeer } from "../python/peer.ts";
import type { Variant } from "./summary.ts";

/** All that another process needs to arrive at the same configuration. Plain JSON. */
export interface Settings {
  /** The folder that the command was started in. */
  cwd: string;
  /** The environment that the command was started with, unfiltered. */
  environment: Record<string, string>;
  commandLine: string[];
  /** Files to read before `bblayers.conf` and after `bitbake.conf`. */
  prefiles: string[];
  postfiles: string[];
  /** Whether datastores keep the history of their variables. */
  tracking: boolean;
  /** The lowest level of message that is shown. */
  logLevel: number;
  /** Variables that the main process sets once the configuration is parsed, such as `BB_HASHSERVE`. */
  overrides: Record<string, string | null>;
  /** Variables that are set before any file is read. */
  presets?: Record<string, string>;
}

/** Asks for the signature file of one task. */
export interface SignatureRequest {
  task: string;
  path: string;
  /** The fields that do not come from the recipe's own variables: `runtaskdeps`, `taskhash`, `taint` and so on. */
  fields: Record<string, unknown>;
}

export interface Workspace {
  readonly settings: Settings;
  readonly dialect: Dialect;
  readonly report: Report;
  readonly progress: Progress;
  /** A Python that has parsed the configuration. Its `bb.parse.siggen` is the layers' signature handler. */
  readonly python: PythonPeer;
  /** The configuration of each multiconfig. The default one has the empty name and comes first. */
  readonly configurations: ReadonlyMap<string, Variables>;
  /** Every variant, skipped ones too, in the order of `BBFILES`. */
  readonly variants: readonly Variant[];
  /** Whether a handler of the configuration listens for this event class, such as `bb.event.BuildStarted`. */
  listens(event: string, mc?: string): boolean;
  /** Runs the configuration's handlers on `event(*args)`. */
  fire(event: string, args: unknown[], mc?: string): Promise<void>;
  /** Parses the variants again, in the parse processes, and writes the signature files asked for. */
  writeSignatures(requests: ReadonlyMap<Variant, SignatureRequest[]>): Promise<void>;
}
