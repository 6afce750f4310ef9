/** Cutting off the history of a repository in place, which is what `git-make-shallow` does. */
import { appendFileSync, existsSync, rmSync } from "node:fs";

/** Runs git in the repository and returns the lines of its output. It throws on failure, unless `lenient`. */
export type GitLines = (args: string[], lenient?: boolean) => string[];

export interface Truncation {
  /** The oldest commits that stay. */
  revisions: string[];
  /** The refs that stay. Without this, all do. */
  refs?: string[];
  /** Delete the objects that are no longer reachable, and stop borrowing any from another repository. */
  shrink?: boolean;
}

export function truncateHistory(git: GitLines, { revisions, refs, shrink }: Truncation): void {
  const [folder] = git(["rev-parse", "--absolute-git-dir"]);
  const shallowFile = `${folder}/shallow`;
  if (existsSync(shallowFile)) git(["fetch", "--unshallow"], true);
  rmSync(shallowFile, { force: true });

  const all = git(["for-each-ref", "--format=%(refname)"]);
  const kept = refs ? git(["rev-parse", "--symbolic-full-name", ...refs]) : all.filter((ref) => !ref.endsWith("/HEAD"));
  const pending = new Set(revisions.length > 0 ? git(["rev-parse", ...revisions.map((name) => `${name}^{}`)]) : []);
  for (const ref of all) if (!kept.includes(ref)) git(["update-ref", "--no-deref", "-d", ref]);

  // A merge can lead around a cut into the same old history, so the place where it arrives is cut too.
  for (const commit of pending) {
    const parents = git(["rev-parse", `${commit}^@`]);
    appendFileSync(shallowFile, `${commit}\n`);
    for (const parent of parents) {
      for (const ref of kept) for (const base of git(["merge-base", "--all", parent, ref], true)) pending.add(base);
    }
  }

  if (!shrink) return;
  git(["reflog", "expire", "--expire-unreachable=now", "--all"]);
  git(["repack", "-adq"]);
  rmSync(`${folder}/objects/info/alternates`, { force: true });
  git(["prune", "--expire=now"]);
}
