/** URLs as recipes write them: `type://user:password@host/path;name=value;name=value`. */
import type { Dialect } from "../dialect/dialect.ts";
import { malformedUrl, missingParameter } from "./errors.ts";

export type Parameters = Record<string, string | undefined>;

/** The six parts that `bb.fetch2.decodeurl` gives. */
export interface UrlParts {
  type: string;
  host: string;
  path: string;
  user: string;
  pswd: string;
  parm: Parameters;
}

/** The fields of `bb.fetch2.URI`. A parameter that has no `=` is null. */
export interface Uri {
  scheme: string;
  userinfo: string;
  hostname: string;
  port: number | null;
  path: string;
  params: Record<string, string | null>;
  query: Record<string, string | null>;
}

export function decodeUrl(url: string, dialect: Dialect): UrlParts {
  if (!dialect.standardUrls) return decodeLoosely(url);
  const { scheme, userinfo, hostname, port, path, params } = parseUri(url);
  const [user, pswd = ""] = splitOnce(userinfo, ":");
  const host = port ? `${hostname}:${port}` : hostname;
  return { type: scheme, host, path: path || "/", user, pswd, parm: params as Parameters };
}

/** Splits at the first `/` and at each `;` and nowhere else, so the parts may be regular expressions. */
export function decodeLoosely(url: string): UrlParts {
  const found = /^([^:]*):\/\/(?:([^/;]+)@)?([^;]+)(?:;(.*))?/.exec(url);
  if (!found) throw malformedUrl(`The URL: '${url}' is invalid: it must have the form type://host/path`, url);
  const [, type = "", account = "", location = "", rest = ""] = found;
  const parm = pairs(rest, ";");
  for (const name in parm) {
    if (parm[name] === null) throw malformedUrl(`The URL: '${url}' is invalid: parameter ${name} has no '='`, url);
  }
  const slash = type.toLowerCase() === "file" ? 0 : location.indexOf("/");
  const [user, pswd = ""] = splitOnce(account, ":");
  const host = slash < 0 ? location : location.slice(0, slash);
  return { type, host, path: slash < 0 ? "/" : unquote(location.slice(slash)), user, pswd, parm: parm as Parameters };
}

/** A local file has no user, so an `@` is part of its name. */
export function decodeForMirrors(url: string): UrlParts {
  return decodeLoosely(url.replace(/^file:\/\/[^/;]+/i, (start) => start.replaceAll("@", "%40")));
}

/** Follows Python's `urlsplit`, except that `file://a/b` is the relative path `a/b`. */
export function parseUri(url: string): Uri {
  const [address, parameters = ""] = splitOnce(url, ";");
  const cleaned = address.trimStart().replace(/[\t\r\n]/g, "");
  const [, scheme = "", authority = "", path = "", query = ""] =
    /^(?:([a-z][a-z0-9+.-]*):)?(?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?/i.exec(
      cleaned.replace(/^file:\/\/(?!\/)/i, "file:"),
    ) ?? [];
  const at = authority.lastIndexOf("@");
  const server = authority.slice(at + 1);
  const bracketed = /^\[([^\]]*)\]:?(.*)/.exec(server);
  const [hostname = "", port] = bracketed ? bracketed.slice(1) : splitOnce(server, ":");
  if (port && !(/^\d+$/.test(port) && Number(port) < 65536)) {
    throw malformedUrl(`The URL: '${url}' is invalid: '${port}' is not a port number`, url);
  }
  return {
    scheme: scheme.toLowerCase(),
    userinfo: authority.slice(0, Math.max(at, 0)).replace(/^([^:]*):$/, "$1"),
    hostname: hostname.toLowerCase(),
    port: port ? Number(port) : null,
    path: unquote(path),
    params: pairs(parameters, ";"),
    query: pairs(query, "&"),
  };
}

export function encodeUrl({ type, host, path, user, pswd, parm }: UrlParts): string {
  if (!type) throw missingParameter("type", `${host}${path}`);
  const account = user ? `${user}${pswd ? `:${pswd}` : ""}@` : "";
  const server = type === "file" ? "" : account + host;
  const parameters = Object.entries(parm).map(([name, value]) => (value == null ? `;${name}` : `;${name}=${value}`));
  return `${type}://${server}${quote(path.replace(/\/{2,}/g, "/"))}${parameters.join("")}`;
}

/** The URL without its parameters. */
export function addressOf(url: string): string {
  return splitOnce(url, ";")[0];
}

export function quote(path: string): string {
  return path.replace(/[^\w.~/-]+/g, (run) => Buffer.from(run).toString("hex").toUpperCase().replace(/../g, "%$&"));
}

export function unquote(text: string): string {
  if (!text.includes("%")) return text;
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}

export function splitOnce(text: string, separator: string): [string, string?] {
  const at = text.indexOf(separator);
  return at < 0 ? [text] : [text.slice(0, at), text.slice(at + separator.length)];
}

function pairs(text: string, separator: string): Record<string, string | null> {
  const found: Record<string, string | null> = {};
  for (const pair of text ? text.split(separator) : []) {
    const [name, value = null] = splitOnce(pair, "=");
    if (pair) found[name] = value;
  }
  return found;
}
