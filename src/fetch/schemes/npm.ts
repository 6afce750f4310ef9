/**
 * `npm://REGISTRY;package=NAME;version=V`. The registry's answer, the URL of the tarball with its checksum, is kept in a
 * `.resolved` file, and the tarball is then a source like any other.
 */
import { existsSync, readFileSync } from "node:fs";
import { client } from "../commands.ts";
import { clean, download } from "../download.ts";
import { fetchError, missingParameter, parameterError } from "../errors.ts";
import { mirrorsIn } from "../mirrors.ts";
import type { Site, Source } from "../model.ts";
import { integrityParameter, isSemver, packageName, runNpm, unpackPackage } from "../npm.ts";
import { locate, openLocated } from "../open.ts";
import { joinPath, lastPart, remove } from "../paths.ts";
import { blocker, requireNetwork } from "../policy.ts";
import { log, writeFile } from "../site.ts";
import { addressOf } from "../url.ts";
import { Plain } from "./plain.ts";

interface NpmSource extends Source {
  package: string;
  version: string;
  registry: string;
  resolvefile: string;
}

export class Npm extends Plain<NpmSource> {
  override init(source: NpmSource): void {
    const { package: name, version } = source.parm;
    if (!name) throw missingParameter("package", source.url);
    if (!version) throw missingParameter("version", source.url);
    if (!isSemver(version) && version !== "latest") throw parameterError(`Invalid version '${version}'`, source.url);
    Object.assign(source, { package: name, version, registry: addressOf(source.url).replace(/^npm:/, "https:") });
  }

  override place(source: NpmSource, site: Site): void {
    source.localfile = `npm2/${source.parm.downloadfilename ?? `${packageName(site, source.package)}-${source.version}.tgz`}`;
    source.resolvefile = `${this.localPath(source, site)}.resolved`;
    source.needdonestamp = false;
  }

  /** The tarball has its own stamp and mirrors. */
  override needsUpdate(): boolean {
    return true;
  }

  override triesPremirrors(): boolean {
    return false;
  }

  override cleansAfterFailure(): boolean {
    return false;
  }

  override download(source: NpmSource, site: Site): void {
    const floats = source.version === "latest" && !blocker(site, source);
    if (floats || !existsSync(source.resolvefile)) {
      writeFile(site, source.resolvefile, (!floats && mirroredAnswer(site, source)) || askRegistry(site, source));
    }
    for (const tarball of tarballs(site, source)) download(site, tarball);
  }

  override unpack(source: NpmSource, site: Site, root: string): void {
    const folder = joinPath(root, source.parm.destsuffix ?? "npm");
    unpackPackage(site, locate(site, source), folder);
    site.caller.trace("unpack", "npm", folder);
  }

  override clean(source: NpmSource, site: Site): void {
    for (const tarball of tarballs(site, source)) clean(site, tarball);
    remove(source.resolvefile);
  }
}

/** The tarball, if the registry has been asked. */
export function tarballs(site: Site, source: Source): Source[] {
  const { resolvefile } = source as NpmSource;
  return existsSync(resolvefile) ? [openLocated(site, readFileSync(resolvefile, "utf8").trim(), { listed: true })] : [];
}

/** A `.resolved` file in a local mirror, beside where the tarball would be. */
function mirroredAnswer(site: Site, source: NpmSource): string | undefined {
  const url = `${source.registry}/${lastPart(source.resolvefile)};downloadfilename=${source.localfile}.resolved`;
  for (const { type, localpath } of mirrorsIn(site, openLocated(site, url), "PREMIRRORS")) {
    if (type === "file" && localpath && existsSync(localpath)) return readFileSync(localpath, "utf8");
  }
  return undefined;
}

function askRegistry(site: Site, source: NpmSource): string {
  const remedy = `A mirror would need the files ${lastPart(source.localfile)} and ${lastPart(source.resolvefile)}`;
  requireNetwork(site, source, source.url, remedy);
  const wanted = `${source.package}@${source.version}`;
  const answer = runNpm(site, [
    ...client(site, "npm", "npm"),
    "view",
    "--json",
    `--registry=${source.registry}`,
    "--",
    wanted,
  ]);
  const { version, dist } = answer.trim().startsWith("{") ? JSON.parse(answer) : { version: "", dist: undefined };
  if (source.version === "latest") log(site, "warning", `${wanted} can change, so the build is not reproducible`);
  else if (version !== source.version) throw fetchError(`The registry does not have ${wanted}`, source.url);
  if (!/^https?:\/\/[^;]*$/.test(dist?.tarball) || !(dist.integrity || /^[0-9a-f]+$/.test(dist.shasum))) {
    throw fetchError(`The registry names no tarball and checksum for ${wanted}`, source.url);
  }
  const checksum = dist.integrity ? integrityParameter(dist.integrity) : `sha1sum=${dist.shasum}`;
  return `${dist.tarball};downloadfilename=${source.localfile};${checksum}`;
}
