/** Finding the newest release in a web server's listings, for `devtool check-upgrade-status`. */
import { pythonRegex } from "../base/python-regex.ts";
import { vercmp } from "../base/version.ts";
import { isFailure } from "./errors.ts";
import type { Site, Source } from "./model.ts";
import { lastPart } from "./paths.ts";
import { log } from "./site.ts";
import { encodeUrl } from "./url.ts";
import { readPage } from "./wget.ts";

const NAME = String.raw`(?:[a-zA-Z][a-zA-Z0-9]*(?:[-_][a-zA-Z]\w+)*\+?[-_]|[a-zA-Z]+|[0-9]+-?[a-zA-Z]+)?\.?v?`;
const VERSION = String.raw`(?<pver>(?:[A-Z]*\d+[a-zA-Z]*[._-]*)+)(?:-source|_all_)?`;
const SUFFIX = String.raw`[.-](?:(?:(?:orig|src|svnr\d+|stable)\.)?tar\.\w+|(?:src\.)?(?:tgz|rpm)|zip|xz|bz2)`;
/** A release candidate comes after a beta, and that after an alpha. */
const STAGES: Record<string, string> = { alpha: ".10.", beta: ".100.", rc: ".1000." };

export function newest(versions: string[], key = (version: string) => version): string {
  return versions.reduce((best, version) => (compare(key(best), key(version)) < 0 ? version : best), versions[0] ?? "");
}

export function latestListedVersion(site: Site, source: Source): string {
  const { d, dialect } = site;
  const file = (dialect.strictUpstreamCheck && source.parm.downloadfilename) || lastPart(source.path);
  if (!/\d/.test(file)) return (d.getVar("PV") ?? "").replace(/[_-]/g, ".");
  const pattern = releasePattern(site, file);
  if (!pattern) {
    log(site, "warning", `Cannot tell the version in the name ${file}. Set UPSTREAM_CHECK_REGEX.`);
    return "";
  }
  const at = (path: string) => encodeUrl({ ...source, path: path.split(file)[0] ?? "", parm: {} });
  const newestIn = (address: string) => newestRelease(links(site, source, address), pattern);
  const given = d.getVar("UPSTREAM_CHECK_URI");
  if (given) return newestIn(given);

  const folders = (source.path.split(file)[0] ?? "").split("/").slice(0, -1);
  const current = folders.findLast((folder) => /\d$/.test(folder));
  if (!current || current.includes(d.getVar("PN") ?? "\0")) return newestIn(at(source.path));

  // The releases lie in folders that are named for versions, so the newest folder that has one decides.
  const versioned = dialect.strictUpstreamCheck ? /^(\D*)(\d+(?:[._-]\d+)*)$/ : /(\D*)(\d+(?:[._-]\d+)*)/;
  const order = (a: string, b: string) => compare(comparable(a), comparable(b));
  const candidates = links(site, source, at(source.path.slice(0, source.path.indexOf(current))))
    .map(({ target }) => versioned.exec(target.replace(/^\/+|\/+$/g, "")) ?? [])
    .flatMap(([, prefix = "", version]) => (version ? [{ name: lastPart(prefix) + version, version }] : []))
    .filter(({ version }) => order(version, versioned.exec(current)?.[2] ?? current) >= 0)
    .sort((a, b) => order(b.version, a.version));
  const releases = candidates.values().map(({ name }) => newestIn(at(source.path.replace(current, () => name))));
  return releases.find(Boolean) ?? "";
}

function compare(a: string, b: string): number {
  return vercmp({ pe: "0", pv: a, pr: "" }, { pe: "0", pv: b, pr: "" });
}

interface Link {
  target: string;
  markup: string;
}

function releasePattern(site: Site, file: string): RegExp | undefined {
  const given = site.d.getVar("UPSTREAM_CHECK_REGEX");
  if (given) return pythonRegex(given);
  const name = new RegExp(`(${NAME})${VERSION}${SUFFIX}$`).exec(file)?.[1];
  return name === undefined ? undefined : new RegExp(`${RegExp.escape(name)}${VERSION}${SUFFIX}`);
}

function newestRelease(found: Link[], pattern: RegExp): string {
  const releases = found
    .map(({ target, markup }) => (pattern.exec(target) ?? pattern.exec(markup))?.groups)
    .filter((each) => each !== undefined);
  const versions = releases.flatMap(({ name, pver }) => (pver && name === releases[0]?.name ? [pver] : []));
  return newest(versions, comparable).replaceAll("_", ".");
}

function comparable(version: string): string {
  return version
    .replace(/^[.-](\d)/, "$1.")
    .replace(/^[.-]?v?/, "")
    .replace(/[-_]/g, ".")
    .replace(/(alpha|beta|rc)\1*/g, (_, stage: string) => STAGES[stage] ?? "");
}

function links(site: Site, source: Source, address: string): Link[] {
  try {
    const anchors = /<a\s[^>]*?\bhref\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))[^>]*>(?:(?!<a\s).*?<\/a>)?/gis;
    const found = [...readPage(site, source, address).matchAll(anchors)];
    return found.map(([markup, ...target]) => ({ target: target.join("").replaceAll("&amp;", "&"), markup }));
  } catch (error) {
    if (!isFailure(error)) throw error;
    log(site, "note", `Cannot list ${address}: ${error.message}`);
    return [];
  }
}
