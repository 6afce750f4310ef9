/** `gomodgit://MODULE;version=V;srcrev=COMMIT`: a Go module from its repository, unpacked into the module cache. */
import { readFileSync } from "node:fs";
import { type GitSource, Repository } from "../git/repository.ts";
import type { Site } from "../model.ts";
import { joinPath } from "../paths.ts";
import { withScratch, writeFile } from "../site.ts";
import { storedZip } from "../unpack/zip.ts";
import { splitOnce } from "../url.ts";
import { Git } from "./git.ts";
import { foldCase, moduleCache, readModule } from "./gomod.ts";

export class GoModuleFromGit extends Git {
  override init(source: GitSource, site: Site): void {
    const { parm } = source;
    source.name = readModule(source).join("@");
    source.names = [source.name];
    if (parm.repo) {
      const [host, path] = splitOnce(parm.repo, "/");
      Object.assign(source, { host, path: path === undefined ? "" : `/${path}` });
    }
    const revision = site.d.getVar(`SRCREV_${source.name}`);
    if (revision) parm.srcrev ??= revision;
    else source.pinned ??= parm.srcrev;
    parm.protocol ??= "https";
    if (parm.branch === undefined) parm.nobranch = "1";
    if (parm.subdir !== undefined) parm.subpath = parm.subdir;
    parm.key = `git3:${parm.protocol}://${source.host}${source.path}`;
    parm.subdir = joinPath(moduleCache(site), "cache/vcs", Bun.SHA256.hash(parm.key, "hex"));
    parm.bareclone = "1";
    super.init(source, site);
  }

  override unpack(source: GitSource, site: Site, root: string): void {
    super.unpack(source, site, root);
    const { module = "", version = "", subdir = "", subpath, key = "" } = source.parm;
    writeFile(site, `${joinPath(root, subdir)}.info`, key);
    const files = committedFiles(new Repository(site, source, source.destdir), subpath);
    const stem = joinPath(root, moduleCache(site), "cache/download", foldCase(`${module}/@v/${version}`));
    writeFile(site, `${stem}.mod`, files.get(joinPath(subpath ?? "", "go.mod")) ?? `module ${module}\n`);
    writeFile(site, `${stem}.zip`, storedZip([...files].map(([path, content]) => [`${source.name}/${path}`, content])));
  }
}

function committedFiles(repository: Repository, subpath?: string): Map<string, Buffer> {
  const listing = repository.run("ls-tree", "-r", "-z", repository.source.revision, "--", subpath || ".");
  const blobs = [...listing.matchAll(/\d+ blob (\w+)\t([^\0]*)\0/g)];
  const batch = withScratch(repository.site, (folder) => {
    const input = blobs.map(([, id]) => `${id}\n`).join("");
    repository.runWith({ input, into: `${folder}/blobs` }, "cat-file", "--batch=%(objectsize)");
    return readFileSync(`${folder}/blobs`);
  });
  let at = 0;
  const next = () => {
    const start = batch.indexOf("\n", at) + 1;
    const end = start + Number(batch.toString("latin1", at, start));
    at = end + 1;
    return batch.subarray(start, end);
  };
  return new Map(blobs.map(([, , path = ""]) => [path, next()]));
}
