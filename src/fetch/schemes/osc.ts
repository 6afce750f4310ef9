/** `osc://`: a package of an Open Build Service. */
import { existsSync, writeFileSync } from "node:fs";
import { client, pack, run } from "../commands.ts";
import { fetchError, missingParameter } from "../errors.ts";
import type { Revisions, Site, Source } from "../model.ts";
import { locate } from "../open.ts";
import { dotted, joinPath } from "../paths.ts";
import { requireNetwork, requireNetworkForRevision } from "../policy.ts";
import { wantedRevision } from "../revisions.ts";
import { makeFolder, schemeFolder, withScratch } from "../site.ts";
import { Plain } from "./plain.ts";

interface OscSource extends Source {
  module: string;
  project: string;
  pkgdir: string;
  moddir: string;
}

export class OpenBuildService extends Plain<OscSource> {
  override readonly revisions: Revisions<OscSource> = {
    key: ({ host, project, module }) => `osc:${host}/${project}/${module}`,
    latest(source, site) {
      requireNetworkForRevision(site, source);
      const answer = osc(site, source, ["api", `source/${source.project}/${source.module}`]);
      const revision = /<directory[^>]* rev="(\d+)"/.exec(answer)?.[1];
      if (!revision) throw fetchError(`The server's answer names no revision: ${answer}`, source.url);
      return revision;
    },
  };

  override supportsSrcrev(): boolean {
    return false;
  }

  override init(source: OscSource, site: Site): void {
    if (source.parm.module === undefined) throw missingParameter("module", source.url);
    source.module = source.parm.module;
    source.project = source.path.replace(/^\/+/, "");
    source.revision = source.parm.rev ?? wantedRevision(source, site, "");
  }

  override place(source: OscSource, site: Site): void {
    source.pkgdir = joinPath(schemeFolder(site, "OSCDIR", "osc"), source.host);
    source.moddir = joinPath(source.pkgdir, source.project, source.module);
    source.localfile = `${dotted(source.module)}_${dotted(source.project)}_${source.revision}.tar.gz`;
  }

  override download(source: OscSource, site: Site): void {
    requireNetwork(site, source);
    const { pkgdir, moddir, project, module, revision } = source;
    const options = revision ? ["-r", revision] : [];
    makeFolder(site, pkgdir);
    if (existsSync(moddir)) osc(site, source, ["up", ...options], moddir);
    else osc(site, source, ["co", ...options, "--", `${project}/${module}`], pkgdir);
    pack(site, locate(site, source), joinPath(pkgdir, project), [module]);
  }
}

/** The password is in a file that only this user can read, and only while osc runs. */
function osc(site: Site, { parm, host, user, pswd }: OscSource, args: string[], cwd?: string): string {
  const server = `${parm.protocol ?? "https"}://${host}`;
  const account = [
    `[${server}]`,
    `user = ${user}`,
    `pass = ${pswd}`,
    ...(parm.protocol === "http" ? ["allow_http = 1"] : []),
  ];
  return withScratch(site, (folder) => {
    writeFileSync(`${folder}/oscrc`, ["[general]", `apiurl = ${server}`, ...account, ""].join("\n"), { mode: 0o600 });
    return run(site, [...client(site, "osc", "osc"), "--config", `${folder}/oscrc`, "-A", server, ...args], { cwd });
  });
}
