/** `repo://`: the projects of a repo manifest, as one archive. */
import { client, pack, run } from "../commands.ts";
import type { Site, Source } from "../model.ts";
import { locate } from "../open.ts";
import { dotted, joinPath } from "../paths.ts";
import { allowedHosts, requireNetwork } from "../policy.ts";
import { makeFolder, schemeFolder } from "../site.ts";
import { Plain } from "./plain.ts";

interface RepoSource extends Source {
  proto: string;
  branch: string;
  manifest: string;
}

export class Repo extends Plain<RepoSource> {
  override place(source: RepoSource): void {
    const { protocol = "git", branch = "master", manifest = "default.xml" } = source.parm;
    Object.assign(source, { proto: protocol, branch, manifest: manifest.replace(/(\.xml)?$/, ".xml") });
    source.localfile = `repo_${source.host}${dotted(source.path)}_${source.manifest}_${branch}.tar.gz`;
  }

  override download(source: RepoSource, site: Site): void {
    requireNetwork(site, source);
    const { proto, user, host, path, manifest, branch } = source;
    const parent = joinPath(schemeFolder(site, "REPODIR", "repo"), host + dotted(path), manifest);
    const cwd = `${parent}/repo`;
    const repo = (...args: string[]) => run(site, [...client(site, "repo", "repo"), ...args], { cwd });
    makeFolder(site, cwd);
    // Two branches share the folder, so it is pointed at this one each time.
    repo("init", "-m", manifest, "-b", branch, "-u", `${proto}://${user && `${user}@`}${host}${path}`);
    if (allowedHosts(site).length > 0) {
      for (const [, url = ""] of repo("manifest").matchAll(/<remote\b[^>]*\bfetch="([^"]*:\/\/[^"]*)"/g)) {
        requireNetwork(site, source, url);
      }
    }
    repo("sync");
    pack(
      site,
      locate(site, source),
      parent,
      ["./repo"],
      source.parm.scmdata === "keep" ? [] : ["--exclude=.repo", "--exclude=.git"],
    );
  }
}
