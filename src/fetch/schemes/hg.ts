/** `hg://`: a Mercurial clone in `HGDIR`. */
import { existsSync } from "node:fs";
import { attempt, client, packForMirrors, run, unpackArchive } from "../commands.ts";
import { fetchError, missingParameter } from "../errors.ts";
import type { Revisions, Site, Source } from "../model.ts";
import { dotted, joinPath, remove } from "../paths.ts";
import { blocker, requireNetwork, requireNetworkForRevision } from "../policy.ts";
import { setUpRevisions } from "../revisions.ts";
import { createAtomically, downloadFolder, makeFolder, schemeFolder, withScratch } from "../site.ts";
import { Plain } from "./plain.ts";

interface HgSource extends Source {
  module: string;
  proto: string;
  pkgdir: string;
  moddir: string;
  fullmirror: string;
}

export class Mercurial extends Plain<HgSource> {
  override readonly revisions: Revisions<HgSource> = {
    key: (source) => `hg:${address(source)}`,
    latest(source, site) {
      requireNetworkForRevision(site, source);
      return hg(site, source, ["identify", "--id", "--", address(source)]).trim();
    },
  };

  override init(source: HgSource, site: Site): void {
    if (source.parm.module === undefined) throw missingParameter("module", source.url);
    source.module = source.parm.module;
    source.proto = source.parm.protocol ?? (source.host ? "hg" : "file");
    setUpRevisions(source, site);
  }

  override place(source: HgSource, site: Site): void {
    const stem = `${dotted(source.module)}_${source.host}_${dotted(source.path)}`;
    source.mirrortarballs = [`hg_${stem}.tar.gz`];
    source.fullmirror = joinPath(downloadFolder(site), `hg_${stem}.tar.gz`);
    source.pkgdir = joinPath(schemeFolder(site, "HGDIR", "hg"), stem);
    source.moddir = source.localfile = joinPath(source.pkgdir, source.module);
  }

  override localPath(source: HgSource): string {
    return source.pkgdir;
  }

  override supportsChecksum(): boolean {
    return false;
  }

  override cleansAfterFailure(): boolean {
    return false;
  }

  override sortableRevision(source: HgSource): [boolean, string] {
    return [true, source.revision ?? ""];
  }

  override needsUpdate(source: HgSource, site: Site): boolean {
    return !hasRevision(site, source) || wantsArchive(site, source);
  }

  override triesPremirrors(source: HgSource, site: Site): boolean {
    return !existsSync(source.moddir) || (blocker(site, source) !== undefined && !hasRevision(site, source));
  }

  override download(source: HgSource, site: Site, archive = source.fullmirror): void {
    const { pkgdir, moddir } = source;
    if (!hasRevision(site, source) && existsSync(archive)) {
      if (existsSync(moddir)) {
        withScratch(site, (folder) => {
          unpackArchive(site, archive, folder);
          hg(site, source, ["pull", "--", joinPath(folder, source.module)], moddir);
        });
      } else {
        remove(pkgdir);
        createAtomically(site, pkgdir, (draft) => unpackArchive(site, archive, draft));
      }
    }
    if (!hasRevision(site, source)) {
      requireNetwork(site, source);
      if (existsSync(moddir)) hg(site, source, ["pull", "--", address(source)], moddir);
      else
        createAtomically(site, moddir, (draft) =>
          hg(site, source, ["clone", "--noupdate", "--", address(source), draft]),
        );
      remove(source.fullmirror);
      if (!hasRevision(site, source)) throw fetchError(`Unable to find revision ${source.revision} even from upstream`);
    }
    update(site, source, moddir);
  }

  override writeMirrorArchives(source: HgSource, site: Site): void {
    if (wantsArchive(site, source)) packForMirrors(site, source.fullmirror, source.pkgdir, [source.module]);
  }

  override unpack(source: HgSource, site: Site, root: string): void {
    const folder = `${root}/${source.parm.destsuffix ?? source.module}`;
    site.caller.trace("unpack", "hg", folder);
    if (source.parm.scmdata === "nokeep") {
      hg(
        site,
        source,
        ["archive", "--type=files", `--rev=${source.revision}`, folder.replaceAll("%", "%%")],
        source.moddir,
      );
      return;
    }
    makeFolder(site, folder);
    if (!existsSync(`${folder}/.hg`)) hg(site, source, ["init"], folder);
    hg(site, source, ["pull", "--", source.moddir], folder);
    update(site, source, folder);
  }

  override clean(source: HgSource): void {
    remove(source.pkgdir, source.fullmirror, `${source.fullmirror}.done`);
  }
}

function address({ parm, user, host, path, module }: HgSource): string {
  const protocol = parm.protocol ?? "http";
  return `${protocol}://${protocol === "file" ? "" : `${user && `${user}@`}${host}`}${joinPath(path, module)}`;
}

function hg(site: Site, { user, pswd, parm }: HgSource, args: string[], cwd?: string): string {
  const account = { prefix: "*", username: user, password: pswd, schemes: parm.protocol ?? "http" };
  const settings = Object.entries(account).flatMap(([name, value]) => ["--config", `auth.default.${name}=${value}`]);
  return run(site, [...client(site, "hg", "hg"), ...(pswd ? settings : []), ...args], { cwd, secrets: [pswd] });
}

/** A subrepository is fetched by `hg update`, from wherever `.hgsub` says, so the policy must allow each first. */
function update(site: Site, source: HgSource, folder: string): void {
  const revision = `--rev=${source.revision}`;
  const listed = attempt(site, [...client(site, "hg", "hg"), "cat", revision, ".hgsub"], { cwd: folder }).stdout;
  for (const [, path = "", url = ""] of listed.matchAll(/^([^#=\n]+?) *= *(?:\[\w+\])?(\S+:\/\/\S+)/gm)) {
    if (!existsSync(joinPath(folder, path))) requireNetwork(site, source, url);
  }
  hg(site, source, ["update", "--clean", revision], folder);
}

function hasRevision(site: Site, { moddir, revision }: HgSource): boolean {
  if (!existsSync(`${moddir}/.hg`)) return false;
  return attempt(site, [...client(site, "hg", "hg"), "identify", `--rev=${revision}`], { cwd: moddir }).status === 0;
}

function wantsArchive(site: Site, source: HgSource): boolean {
  return site.d.getVar("BB_GENERATE_MIRROR_TARBALLS") === "1" && !existsSync(source.fullmirror);
}
