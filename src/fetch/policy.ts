/** The one network policy. Every scheme asks here before it starts a program that connects. */
import { words } from "../base/text.ts";
import type { PythonError } from "../python/peer.ts";
import { Failure, isFailure } from "./errors.ts";
import type { Site, Source } from "./model.ts";
import { lastPart } from "./paths.ts";
import { isOn } from "./site.ts";

/** What the policy needs to know of a source. */
type Asker = Pick<Source, "url"> & Partial<Pick<Source, "mirror" | "mirrortarballs" | "localpath">>;

const UNLISTED = "BB_ALLOWED_NETWORKS";

/** The setting that forbids a connection to `address`, if one does. */
export function blocker(site: Site, source: Asker, address = source.url): string | undefined {
  if (isOn(site, "BB_NO_NETWORK")) return "BB_NO_NETWORK";
  if (source.mirror !== "PREMIRRORS" && isOn(site, "BB_FETCH_PREMIRRORONLY")) return "BB_FETCH_PREMIRRORONLY";
  if (!site.caller.networkAllowed()) return "the task's missing [network] flag";
  return isListed(site, address) ? undefined : UNLISTED;
}

/**
 * Fails unless the policy allows a connection for `source`. `address` is where the connection goes, if not to its URL.
 * `remedy` says what would do instead, if not a file in a mirror.
 */
export function requireNetwork(site: Site, source: Asker, address = source.url, remedy?: string): void {
  const setting = blocker(site, source, address);
  if (!setting) return;
  const files = source.mirrortarballs?.length ? source.mirrortarballs : [lastPart(source.localpath ?? "")];
  const text = [
    `Network access disabled through ${setting}, but ${source.url} needs`,
    address === source.url ? "it." : `${address}.`,
    remedy ?? (files[0] ? `A mirror would need the file ${files.join(" or ")}` : ""),
  ].join(" ");
  throw setting === UNLISTED
    ? new Failure("UntrustedUrl", text, [source.url, text])
    : new Failure("NetworkAccess", text, [source.url, address, text]);
}

/** The same for a question about a floating revision, which no mirror can answer. */
export function requireNetworkForRevision(site: Site, source: Asker, address?: string): void {
  requireNetwork(site, source, address, "No mirror can resolve a tag, a branch or AUTOREV: set a fixed SRCREV.");
}

export function isBlocked(error: unknown): error is Failure | PythonError {
  return isFailure(error, "NetworkAccess") || isFailure(error, "UntrustedUrl");
}

export function allowedHosts({ d }: Site): string[] {
  const recipe = d.getVar("PN");
  return words(((recipe && d.getVarFlag(UNLISTED, recipe, false)) || d.getVar(UNLISTED))?.toLowerCase());
}

/** Whether `BB_ALLOWED_NETWORKS` lets a URL through. One with no host always passes. */
export function isListed(site: Site, url: string): boolean {
  const allowed = allowedHosts(site);
  if (allowed.length === 0 || url.startsWith("file:")) return true;
  const authority = /:\/\/([^/;?#]*)/.exec(url)?.[1] ?? "";
  const host = authority.replace(/^.*@|:\d*$|[[\]]/g, "").toLowerCase();
  return (
    !host || allowed.some((name) => name === host || (name.startsWith("*.") && `.${host}`.endsWith(name.slice(1))))
  );
}
