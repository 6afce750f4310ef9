/** `cvs://`: a checkout in `CVSDIR` by tag or date, and an archive of it. */
import { existsSync } from "node:fs";
import { basename, dirname } from "node:path";
import { client, operand, pack, run } from "../commands.ts";
import { missingParameter } from "../errors.ts";
import type { Site, Source } from "../model.ts";
import { locate } from "../open.ts";
import { dotted, joinPath, remove } from "../paths.ts";
import { requireNetwork } from "../policy.ts";
import { makeFolder, schemeFolder } from "../site.ts";
import { Plain } from "./plain.ts";

interface CvsSource extends Source {
  module: string;
  tag: string;
  pkgdir: string;
}

export class Cvs extends Plain<CvsSource> {
  override init(source: CvsSource): void {
    if (source.parm.module === undefined) throw missingParameter("module", source.url);
    source.module = operand(source.parm.module, source);
  }

  override place(source: CvsSource, site: Site): void {
    const { parm } = source;
    source.tag = parm.tag ?? "";
    source.date = parm.date ?? (source.tag ? "" : source.date);
    const options = ["norecurse", "fullpath"].filter((name) => name in parm);
    source.localfile = `${[dotted(source.module), source.host, source.tag, source.date, ...options].join("_")}.tar.gz`;
    source.pkgdir = joinPath(schemeFolder(site, "CVSDIR", "cvs"), site.d.getVar("PN") ?? "");
  }

  override needsUpdate(source: CvsSource, site: Site): boolean {
    return source.date === "now" || super.needsUpdate(source, site);
  }

  override download(source: CvsSource, site: Site): void {
    requireNetwork(site, source);
    const { parm, pkgdir, date, tag } = source;
    const name = parm.localdir ?? source.module;
    const folder = joinPath(pkgdir, name);
    const options = [
      ...("norecurse" in parm ? ["-l"] : []),
      ...(date ? ["-D", `${date.replace(/^(\d{8})(\d\d)(\d\d)$/, "$1 $2:$3")} UTC`] : []),
      ...(tag ? ["-r", tag] : []),
    ];
    const env = parm.method === "ext" && parm.rsh ? { CVS_RSH: parm.rsh } : undefined;
    const cvs = (cwd: string, ...args: string[]) =>
      run(site, [...client(site, "cvs", "cvs"), `-d${cvsRoot(site, source)}`, ...args], {
        cwd,
        env,
        secrets: [source.pswd],
      });
    makeFolder(site, pkgdir);
    if (existsSync(`${folder}/CVS`)) cvs(folder, "update", "-d", "-P", ...options);
    else cvs(pkgdir, "co", ...options, source.module);

    const [parent, member] = "fullpath" in parm ? [pkgdir, name] : [dirname(folder), basename(folder)];
    pack(site, locate(site, source), parent, [member], parm.scmdata === "keep" ? [] : ["--exclude=CVS"]);
  }

  override clean(source: CvsSource): void {
    remove(source.localpath, source.pkgdir);
  }
}

function cvsRoot({ d }: Site, { parm, user, pswd, host, path }: CvsSource): string {
  if (parm.method === "dir") return path;
  const proxy = Object.entries({ proxy: d.getVar("CVS_PROXY_HOST"), proxyport: d.getVar("CVS_PROXY_PORT") });
  const method = (parm.method ?? "pserver") + proxy.map(([name, value]) => (value ? `;${name}=${value}` : "")).join("");
  const server = host.includes(":") ? host : `${host}:${parm.port ?? ""}`;
  return `:${method}:${user}${pswd && `:${pswd}`}@${server}${path}`;
}
