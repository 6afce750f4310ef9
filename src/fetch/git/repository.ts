import { dirname } from "node:path";
import { attempt, type RunOptions, run, shellWords } from "../commands.ts";
import type { Command, Site, Source } from "../model.ts";
import { realPath } from "../paths.ts";
import { requireNetwork } from "../policy.ts";
import { quote } from "../url.ts";

export const USUAL_GIT =
  "git -c gc.autoDetach=false -c core.pager=cat -c safe.bareRepository=all -c clone.defaultRemoteName=origin";

const PROGRESS: Command["progress"] = [
  [String.raw`Compressing objects: +(\d+)%()`, 0, 0.1],
  [String.raw`Receiving objects: +(\d+)%(?:[^|\r\n]*\| ([\d.]+ \w+))?`, 10, 0.7],
  [String.raw`Resolving deltas: +(\d+)%()`, 80, 0.2],
];

export interface GitSource extends Source {
  proto: string;
  basecmd: string;
  /** Of the first name, whose revision is checked out. */
  branch: string;
  branches: Record<string, string>;
  revision: string;
  revisions: Record<string, string>;
  /** The branch or tag that each name's revision floats on. */
  unresolved: Record<string, string>;
  unresolvedrev: string | Record<string, string>;
  nobranch: boolean;
  nocheckout: boolean;
  bareclone: boolean;
  rebaseable: boolean;
  usehead: boolean;
  noshared: boolean;
  clonedir: string;
  fullmirror: string;
  write_tarballs: boolean;
  shallow: boolean;
  shallow_depths: Record<string, number>;
  shallow_revs: string[];
  shallow_extra_refs: string[];
  shallowtarball: string;
  fullshallow: string;
  write_shallow_tarballs: boolean;
  destdir: string;
}

/** A password in the URL is left out, because git would store it in every clone. */
export function remoteUrl({ proto, user, host, path }: GitSource): string {
  return `${proto}://${user ? `${user}@` : ""}${host}${quote(path).replaceAll("%2B", "+").replaceAll("%40", "@")}`;
}

/** Runs git in one folder. Only `remote` can open a connection. */
export class Repository {
  constructor(
    readonly site: Site,
    readonly source: GitSource,
    readonly folder?: string,
  ) {}

  at(folder: string): Repository {
    return new Repository(this.site, this.source, folder);
  }

  run(...args: string[]): string {
    return this.runWith({}, ...args);
  }

  runWith(options: RunOptions, ...args: string[]): string {
    return run(this.site, this.argv(args), this.options(options));
  }

  lines(...args: string[]): string[] {
    return this.run(...args)
      .split("\n")
      .filter(Boolean);
  }

  /** The output, or undefined if git fails. */
  ask(...args: string[]): string | undefined {
    const { status, stdout } = attempt(this.site, this.argv(args), this.options({}));
    return status === 0 ? stdout : undefined;
  }

  /** Runs a command that talks to the source's server, if the policy allows it. */
  remote(...args: string[]): string {
    if (this.source.proto === "file") return this.run(...args);
    requireNetwork(this.site, this.source);
    return run(this.site, this.argv(args), this.options({ progress: PROGRESS }, true));
  }

  commit(name: string): string | undefined {
    return this.ask("rev-parse", "--quiet", "--verify", `${name}^{commit}`)?.trim();
  }

  gitFolder(): string {
    return this.run("rev-parse", "--absolute-git-dir").replace(/\n$/, "");
  }

  /** The entries of a committed file in the syntax of git's configuration. */
  settings(revision: string, file: string): Map<string, string> {
    const entries = this.ask("config", "--null", "--list", "--blob", `${revision}:${file}`)?.split("\0") ?? [];
    return new Map(entries.filter(Boolean).map((entry) => entry.split("\n", 2) as [string, string]));
  }

  private argv(args: string[]): string[] {
    const { basecmd } = this.source;
    return [...(basecmd === USUAL_GIT ? basecmd.split(" ") : shellWords(basecmd)), ...args];
  }

  private options(options: RunOptions, online = false): RunOptions {
    const env = {
      LC_ALL: "C",
      // DL_DIR often lies in a checkout, which git must not take for a damaged clone.
      ...(this.folder && { GIT_CEILING_DIRECTORIES: dirname(realPath(this.folder)) }),
      ...(!online && { GIT_ALLOW_PROTOCOL: "file" }),
      ...options.env,
    };
    return { cwd: this.folder, ...options, env };
  }
}
