/** From a URL to a source. */
import { fetchError, parameterError } from "./errors.ts";
import type { Site, Source } from "./model.ts";
import { lastPart } from "./paths.ts";
import { downloadFolder, log } from "./site.ts";
import { decodeUrl } from "./url.ts";

/** The schemes whose checksums can be flags of `SRC_URI`. */
const FLAGGED = new Set(["http", "https", "ftp", "ftps", "sftp", "s3", "az", "crate", "gs", "gomod"]);

/** What a source takes over from the one that leads to it. */
export type Origin = Pick<Source, "mirror" | "pinned" | "listed">;

/** Knows the URL's parts and its scheme, and no more. */
export function identify(site: Site, url: string, origin?: Origin): Source {
  const { type, host, path, user, pswd, parm } = decodeUrl(url.includes("${") ? site.d.expand(url) : url, site.dialect);
  const name = parm.name ?? "default";
  const names = name.split(",");
  if (names.length > 1 && !site.dialect.severalNames) throw parameterError("A URL can have only one name", url);
  const source: Source = {
    url,
    written: url,
    type,
    host,
    path,
    user: user || parm.user || "",
    pswd: pswd || parm.pswd || "",
    parm,
    scheme: "",
    name,
    names,
    date: null,
    basename: null,
    basepath: null,
    localfile: "",
    localpath: null,
    needdonestamp: true,
    donestamp: null,
    lockfile: null,
    mirrortarballs: [],
    ignore_checksums: false,
    ...origin,
  };
  site.assign(source);
  return source;
}

/** Checks the source and settles its revisions, which is all that a task hash needs. */
export function settle(site: Site, source: Source): Source {
  if (source.parm.proto && source.parm.protocol === undefined) {
    log(site, "warnonce", `Write "protocol" in place of "proto" in the SRC_URI of ${site.d.getVar("PN")}`);
    source.parm.protocol = source.parm.proto;
  }
  site.schemeOf(source).init(source, site);
  return source;
}

export function open(site: Site, url: string, origin?: Origin): Source {
  return complete(site, identify(site, url, origin));
}

/** Opens a source for work on its files. */
export function openLocated(site: Site, url: string, origin?: Origin): Source {
  const source = open(site, url, origin);
  locate(site, source);
  return source;
}

export function complete(site: Site, source: Source): Source {
  const scheme = site.schemeOf(source);
  // Only these go by a date. To read it for the others would make their recipes' parse depend on the clock.
  if (source.scheme === "cvs" || source.foreign !== undefined) source.date = sourceDate(site, source);
  scheme.place(settle(site, source), site);
  readChecksums(site, source);
  if (source.parm.localpath !== undefined) {
    source.localpath = source.parm.localpath;
    source.basename = lastPart(source.localpath);
  } else if (source.localfile) {
    source.localpath = scheme.localPath(source, site);
  }
  if (source.needdonestamp) {
    const stem = stampStem(source, downloadFolder(site));
    source.donestamp = `${stem}.done`;
    source.lockfile = `${stem}.lock`;
  }
  return source;
}

/** The source's file or folder. That of a `file://` URL is searched for when it is first needed. */
export function locate(site: Site, source: Source): string {
  source.localpath ||= site.schemeOf(source).localPath(source, site);
  return source.localpath;
}

export function sourceDate({ d }: Site, source: Source): string | null {
  const recipe = d.getVar("PN");
  return source.parm.srcdate ?? ((recipe && d.getVar(`SRCDATE_${recipe}`)) || d.getVar("SRCDATE") || d.getVar("DATE"));
}

function stampStem({ localpath, basepath, basename, url }: Source, downloads: string): string {
  if (localpath?.startsWith(downloads)) return localpath;
  const name = localpath ? lastPart(localpath) : basepath || basename;
  if (!name) throw fetchError("The fetcher names no local file, so there is nothing to lock", url);
  return `${downloads}/${name}`;
}

function readChecksums({ d, dialect }: Site, source: Source): void {
  const { parm } = source;
  const hasFlags = FLAGGED.has(source.type) && !source.listed && !source.mirror;
  for (const kind of dialect.checksumKinds) {
    const plain = `${kind}sum`;
    const named = parm.name === undefined ? plain : `${parm.name}.${plain}`;
    const name = dialect.plainChecksumParameters && !(named in parm) && plain in parm ? plain : named;
    source[`${kind}_name`] = name;
    source[`${kind}_expected`] = parm[name] ?? (hasFlags ? d.getVarFlag("SRC_URI", name) : null);
  }
}
