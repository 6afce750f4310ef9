/** `gitsm://`: git with submodules. Each is a source of its own, with its own mirrors and its own policy check. */
import { dirname, normalize } from "node:path";
import { unpackArchive } from "../commands.ts";
import { clean, download, withImplied } from "../download.ts";
import { fetchError } from "../errors.ts";
import { populate } from "../git/checkout.ts";
import { cloneOf, lacking } from "../git/clone.ts";
import { wantsLfs } from "../git/lfs.ts";
import { type GitSource, Repository, remoteUrl } from "../git/repository.ts";
import type { Site, Source } from "../model.ts";
import { openLocated } from "../open.ts";
import { joinPath } from "../paths.ts";
import { withScratch } from "../site.ts";
import { unpackAll } from "../unpack/all.ts";
import { Git, hasShallowArchive } from "./git.ts";

interface Submodule extends GitSource {
  /** Where it lies in its parent's tree. */
  modpath: string;
}

export class GitWithSubmodules extends Git {
  override needsUpdate(source: GitSource, site: Site): boolean {
    const isStale = (module: Source) => site.schemeOf(module).needsUpdate(module, site);
    return super.needsUpdate(source, site) || submodules(site, source).some(isStale);
  }

  override download(source: GitSource, site: Site, seed?: string): void {
    super.download(source, site, seed);
    for (const module of submodules(site, source)) download(site, module);
  }

  override implied(source: GitSource, site: Site): Source[] {
    return withImplied(site, submodules(site, source));
  }

  override clean(source: GitSource, site: Site): void {
    const modules = submodules(site, source);
    super.clean(source, site);
    for (const module of modules) clean(site, module);
  }

  /** Puts each submodule's repository where git looks for it, so that git has nothing to clone. */
  protected override fillIn(tree: Repository): void {
    const { site, source } = tree;
    const modules = declared(tree);
    for (const module of modules) {
      const folder = `${tree.gitFolder()}/modules/${module.name}`;
      unpackAll(site, [module], dirname(folder));
      tree.run("config", `submodule.${module.name}.url`, module.clonedir);
      if (source.shallow) tree.run("config", `submodule.${module.name}.shallow`, "true");
      tree.at(folder).run("config", "core.bare", "false");
    }
    if (modules.length > 0 && !source.nocheckout) populate(tree, "submodule", "update", "--recursive", "--no-fetch");
  }
}

/** A mirror has none: the source that it stands for fetches them, through the same rules. */
function submodules(site: Site, source: GitSource): Submodule[] {
  if (source.mirror) return [];
  if (!lacking(site, source)) return declared(cloneOf(site, source));
  if (!hasShallowArchive(source)) return [];
  return withScratch(site, (folder) => {
    unpackArchive(site, source.fullshallow, folder);
    return declared(new Repository(site, source, folder));
  });
}

function declared(repository: Repository): Submodule[] {
  const { site, source } = repository;
  return Object.values(source.revisions).flatMap((revision) => {
    const settings = repository.settings(revision, ".gitmodules");
    return [...settings].flatMap(([key, modpath]) => {
      const name = /^submodule\.(.*)\.path$/.exec(key)?.[1];
      const address = settings.get(`submodule.${name}.url`);
      if (!name || !address) return [];
      const entry = repository.ask("ls-tree", "-d", revision, "--", modpath.replace(/\/+$/, ""));
      const pinned = /^160000 commit (\w+)/.exec(entry ?? "")?.[1];
      if (!pinned) return [];
      if (/(^|\/)\.\.(\/|$)|^\/|;/.test(name) || address.includes(";")) {
        throw fetchError(`The submodule '${name}' at ${address} has a name or URL that is not safe to use`, source.url);
      }
      const lfs = wantsLfs(source) ? 1 : 0;
      const url = `${submoduleUrl(source, address)};name=${name};subpath=${name};nobranch=1;lfs=${lfs};bareclone=1;nobranch=1`;
      return [Object.assign(openLocated(site, url, { pinned }) as GitSource, { modpath })];
    });
  });
}

function submoduleUrl(parent: GitSource, written: string): string {
  const path = normalize(joinPath(parent.path, written)).replace(/\/$/, "");
  const address = /^\.(\.|\/)/.test(written) ? remoteUrl({ ...parent, path }) : written;
  const [, protocol, rest] = /^([^:]*):\/\/(.*)/.exec(address) ?? [];
  if (protocol) return `gitsm://${rest};protocol=${protocol}`;
  return address.includes(":")
    ? `gitsm://${address.replace(/:\/?/, "/")};protocol=ssh`
    : `gitsm://${address};protocol=file`;
}
