/** `bzr://`: a Bazaar branch in `BZRDIR`, and an archive of it for each revision. */
import { existsSync } from "node:fs";
import { client, pack, run } from "../commands.ts";
import type { Revisions, Site, Source } from "../model.ts";
import { locate } from "../open.ts";
import { dotted, joinPath, lastPart, remove } from "../paths.ts";
import { requireNetwork, requireNetworkForRevision } from "../policy.ts";
import { setUpRevisions } from "../revisions.ts";
import { makeFolder, schemeFolder } from "../site.ts";
import { Plain } from "./plain.ts";

interface BzrSource extends Source {
  pkgdir: string;
}

export class Bazaar extends Plain<BzrSource> {
  override readonly revisions: Revisions<BzrSource> = {
    key: (source) => `bzr:${address(source)}`,
    latest(source, site) {
      requireNetworkForRevision(site, source);
      return bzr(site, ["revno", "--", address(source)]).trim();
    },
  };

  override init(source: BzrSource, site: Site): void {
    setUpRevisions(source, site);
  }

  override place(source: BzrSource, site: Site): void {
    source.pkgdir = joinPath(schemeFolder(site, "BZRDIR", "bzr"), source.host, source.path.replace(/^\/+/, ""));
    source.localfile = `bzr_${source.host}_${dotted(source.path)}_${source.revision}.tar.gz`;
  }

  override download(source: BzrSource, site: Site): void {
    requireNetwork(site, source);
    const name = lastPart(source.pkgdir.replace(/\/+$/, ""));
    const branch = joinPath(source.pkgdir, name);
    const revision = `--revision=${source.revision}`;
    if (existsSync(`${branch}/.bzr`)) {
      bzr(site, ["pull", revision, "--overwrite", "--", address(source)], branch);
    } else {
      remove(branch);
      makeFolder(site, source.pkgdir);
      bzr(site, ["branch", revision, "--", address(source), name], source.pkgdir);
    }
    const excluded = source.parm.scmdata === "keep" ? [] : ["--exclude=.bzr", "--exclude=.bzrtags"];
    pack(site, locate(site, source), source.pkgdir, [name], excluded);
  }
}

function address({ parm, host, path }: Source): string {
  return `${parm.protocol ?? "http"}://${host}${path}`;
}

function bzr(site: Site, args: string[], cwd?: string): string {
  return run(site, [...client(site, "bzr", "bzr"), ...args], { cwd });
}
