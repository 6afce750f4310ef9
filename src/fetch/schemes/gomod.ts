/** `gomod://MODULE;version=V`: a Go module from a module proxy, unpacked into the module cache. */
import { dirname } from "node:path";
import { attempt } from "../commands.ts";
import { missingParameter, unpackError } from "../errors.ts";
import type { Site, Source } from "../model.ts";
import { locate } from "../open.ts";
import { dotted, joinPath } from "../paths.ts";
import { makeFolder, writeFile } from "../site.ts";
import { runUnpacker } from "../unpack/tar.ts";
import { quote } from "../url.ts";
import { Http } from "./http.ts";

const UNZIP_FOUND_NOTHING = 11;

export class GoModule extends Http {
  override init(source: Source, site: Site): void {
    const [module, version] = readModule(source);
    const ending = source.parm.mod === "1" ? ".mod" : ".zip";
    const path = foldCase(`${module}/@v/${version}${ending}`);
    source.url = `https://${site.d.getVar("GO_MOD_PROXY") || "proxy.golang.org"}/${quote(path)}`;
    source.parm.downloadfilename = `${dotted(module)}@${version}${ending}`;
    source.parm.name = `${module}@${version}`;
    source.parm.unpackpath = joinPath(moduleCache(site), "cache/download", path);
  }

  override unpack(source: Source, site: Site, root: string): void {
    const [path, target] = [locate(site, source), joinPath(root, source.parm.unpackpath ?? "")];
    makeFolder(site, dirname(target));
    site.caller.trace("unpack", "file-copy", dirname(target));
    runUnpacker(site, source.url, ["cp", "--", path, target]);
    if (!target.endsWith(".zip")) return;
    const into = target.replace(/zip$/, "mod");
    const { status, stderr } = attempt(site, ["unzip", "-p", path, `${source.parm.name}/go.mod`], { into });
    if (status === UNZIP_FOUND_NOTHING) writeFile(site, into, `module ${source.parm.module}\n`);
    else if (status !== 0) throw unpackError(stderr, source.url);
  }
}

export function readModule(source: Source): [module: string, version: string] {
  if (!source.parm.version) throw missingParameter("version", source.url);
  source.parm.module = source.host + (source.path === "/" ? "" : source.path);
  return [source.parm.module, source.parm.version];
}

export function moduleCache(site: Site): string {
  return site.d.getVar("GO_MOD_CACHE_DIR") || "pkg/mod";
}

/** Go writes a capital letter in a path as `!` and the small one. */
export function foldCase(path: string): string {
  return path.replace(/[A-Z]/g, (letter) => `!${letter.toLowerCase()}`);
}
