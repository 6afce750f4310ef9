/** `gitannex://`: git, with the content that git-annex keeps. */
import { missingProgram, run } from "../commands.ts";
import { cloneOf } from "../git/clone.ts";
import type { GitSource, Repository } from "../git/repository.ts";
import type { Site } from "../model.ts";
import { remove } from "../paths.ts";
import { Git } from "./git.ts";

export class GitAnnex extends Git {
  protected override readonly shallowRefs = ["refs/heads/git-annex", "refs/heads/synced/*"];

  override needsUpdate(source: GitSource, site: Site): boolean {
    return super.needsUpdate(source, site) || lacksContent(cloneOf(site, source));
  }

  override download(source: GitSource, site: Site, seed?: string): void {
    super.download(source, site, seed);
    const clone = cloneOf(site, source);
    if (source.localpath !== source.clonedir || !lacksContent(clone)) return;
    clone.remote("annex", "get", "--from=origin", `--branch=${source.revision}`);
    makeRemovable(clone);
    remove(source.fullmirror);
  }

  protected override fillIn(tree: Repository, isCloned: boolean): void {
    if (!prepare(tree) || tree.source.nocheckout) return;
    // A shallow archive holds its content already.
    if (isCloned) tree.run("annex", "get", "--from=origin");
    makeRemovable(tree);
  }

  protected override fillInShallow(clone: Repository, isCloned: boolean): void {
    if (!prepare(clone)) return;
    clone[isCloned ? "run" : "remote"]("annex", "get", "--from=origin", `--branch=${clone.source.revision}`);
    makeRemovable(clone);
  }
}

/** Returns whether the repository has an annex. Special remotes stay off, since the policy cannot see their hosts. */
function prepare(repository: Repository): boolean {
  if (!repository.commit("refs/heads/git-annex") && !repository.commit("refs/remotes/origin/git-annex")) return false;
  if (!repository.site.caller.hasProgram("git-annex")) throw missingProgram("git-annex");
  if (repository.ask("config", "annex.uuid")) return true;
  const env = {
    GIT_AUTHOR_NAME: "oe",
    GIT_AUTHOR_EMAIL: "oe@localhost",
    GIT_COMMITTER_NAME: "oe",
    GIT_COMMITTER_EMAIL: "oe@localhost",
  };
  repository.runWith({ env }, "-c", "remote.origin.annex-ignore=true", "annex", "init", "--no-autoenable");
  return true;
}

function lacksContent(clone: Repository): boolean {
  if (!prepare(clone)) return false;
  const query = ["annex", "find", `--branch=${clone.source.revision}`, "--not", "--in=here"];
  return clone.run("-c", "remote.origin.annex-ignore=true", ...query) !== "";
}

/** git-annex takes the write permission from its folders. */
function makeRemovable(repository: Repository): void {
  run(repository.site, ["chmod", "-R", "u+w", `${repository.gitFolder()}/annex`]);
}
