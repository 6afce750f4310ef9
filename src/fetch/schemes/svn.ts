/** `svn://`: a checkout in `SVNDIR`, and an archive of it for each revision. */
import { existsSync } from "node:fs";
import { attempt, client, pack, run } from "../commands.ts";
import { fetchError, missingParameter } from "../errors.ts";
import type { Revisions, Site, Source } from "../model.ts";
import { locate } from "../open.ts";
import { dotted, joinPath, remove } from "../paths.ts";
import { requireNetwork, requireNetworkForRevision } from "../policy.ts";
import { setUpRevisions } from "../revisions.ts";
import { log, makeFolder, schemeFolder } from "../site.ts";
import { Plain } from "./plain.ts";

interface SvnSource extends Source {
  module: string;
  path_spec: string;
  pkgdir: string;
  moddir: string;
  pegrevision: boolean;
}

export class Subversion extends Plain<SvnSource> {
  override readonly revisions: Revisions<SvnSource> = {
    key: (source) => `svn:${address(source)}`,
    latest(source, site) {
      requireNetworkForRevision(site, source);
      const revision = /^r(\d+)/m.exec(svn(site, source, ["log", "--limit=1", "--quiet", `${address(source)}/`]))?.[1];
      if (!revision) throw fetchError("The module has no revision", source.url);
      return revision;
    },
  };

  override init(source: SvnSource, site: Site): void {
    if (source.parm.module === undefined) throw missingParameter("module", source.url);
    source.module = source.parm.module;
    setUpRevisions(source, site);
  }

  override place(source: SvnSource, site: Site): void {
    const { module, host, path, parm } = source;
    source.path_spec = parm.path_spec ?? module;
    source.pkgdir = joinPath(schemeFolder(site, "SVNDIR", "svn"), host, path.replace(/^\/+/, ""));
    source.moddir = joinPath(source.pkgdir, source.path_spec);
    source.pegrevision = !("nopegrevision" in parm);
    source.localfile = `${dotted(module)}_${host}_${dotted(path)}_${source.revision}_${Number(source.pegrevision)}.tar.gz`;
  }

  override download(source: SvnSource, site: Site): void {
    requireNetwork(site, source);
    const { pkgdir, moddir, revision, parm } = source;
    makeFolder(site, pkgdir);
    site.caller.locked(joinPath(pkgdir, "svn.lock"), () => {
      const options = ["--ignore-externals", `--revision=${revision}`];
      const update = (...more: string[]) => svn(site, source, ["update", ...more], moddir);
      if (existsSync(`${moddir}/.svn`)) {
        attempt(site, [...program(site), "upgrade"], { cwd: moddir });
        update(...options);
      } else {
        const url = `${address(source)}@${source.pegrevision ? revision : ""}`;
        svn(site, source, ["checkout", ...options, "--", url, source.path_spec], pkgdir);
      }

      const externals = attempt(site, [...program(site), "propget", "--recursive", "svn:externals"], {
        cwd: moddir,
      }).stdout;
      if (externals && parm.externals === "allowed") {
        for (const [url] of externals.matchAll(/(?:[a-z+]+:)?\/\/[^\s"']+/g)) {
          requireNetwork(site, source, url.replace(/^\/\//, "svn://"));
        }
        update(`--revision=${revision}`);
      } else if (externals && parm.externals !== "nowarn") {
        const advice = "Add them to SRC_URI, or add ;externals=nowarn to the URL.";
        log(site, "warning", `${source.url} has svn:externals, which were left out. ${advice}\n${externals}`);
      }
      pack(site, locate(site, source), pkgdir, [source.path_spec], parm.scmdata === "keep" ? [] : ["--exclude=.svn"]);
    });
  }

  override clean(source: SvnSource): void {
    remove(source.localpath, source.moddir);
  }
}

function address({ parm, host, path, module }: SvnSource): string {
  return `${parm.protocol ?? "svn"}://${parm.transportuser ?? ""}${host}${path}/${module}`;
}

function program(site: Site): string[] {
  return client(
    site,
    "svn",
    "svn",
    "--non-interactive",
    ...(site.dialect.svnTrustsServers ? ["--trust-server-cert"] : []),
  );
}

function svn(site: Site, { user, pswd, parm }: SvnSource, args: string[], cwd?: string): string {
  const account = [...(user ? [`--username=${user}`] : []), ...(pswd ? ["--password-from-stdin"] : [])];
  const env = { LC_ALL: "C.UTF-8", ...(parm.protocol === "svn+ssh" && parm.ssh && { SVN_SSH: parm.ssh }) };
  return run(site, [...program(site), "--no-auth-cache", ...account, ...args], { cwd, env, input: `${pswd}\n` });
}
