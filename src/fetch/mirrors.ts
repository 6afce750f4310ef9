/** The rules of `PREMIRRORS` and `MIRRORS`: pairs of a pattern and a replacement, which apply to a URL part by part. */
import { PatternError, pythonRegex } from "../base/python-regex.ts";
import { words } from "../base/text.ts";
import { fetchError, isFailure } from "./errors.ts";
import type { MirrorList, Site, Source } from "./model.ts";
import { openLocated } from "./open.ts";
import { joinPath, lastPart } from "./paths.ts";
import { isListed } from "./policy.ts";
import { log } from "./site.ts";
import { decodeForMirrors, encodeUrl, type UrlParts } from "./url.ts";

export type Rule = [pattern: string, replacement: string];

export function parseRules(text: string | null, warn: (text: string) => void): Rule[] {
  const all = words(text?.replaceAll("\\n", " "));
  if (all.length % 2) warn(`Invalid mirror data ${text}: the last pattern, ${all.at(-1)}, has no replacement`);
  return all.flatMap((pattern, at): Rule[] =>
    at % 2 === 0 && at + 1 < all.length ? [[pattern, all[at + 1] ?? ""]] : [],
  );
}

export function mirrorsIn(site: Site, origin: Source, list: MirrorList): Iterable<Source> {
  const rules = parseRules(site.d.getVar(list), (text) => log(site, "warning", text));
  return mirrorsOf(site, origin, rules, list).map(([, mirror]) => mirror);
}

/** Each mirror's URL and source, in the order to try them. The other rules apply to each mirror in turn. */
export function mirrorsOf(site: Site, origin: Source, rules: Rule[], list: MirrorList): Generator<[string, Source]> {
  const seen = new Set([origin.url]);
  const archives = origin.mirrortarballs.length > 0 ? origin.mirrortarballs : [undefined];

  function* follow(source: Source, remaining: Rule[]): Generator<[string, Source]> {
    for (const rule of remaining) {
      for (const archive of archives) {
        const url = rewrite(site, source, origin, rule, archive);
        if (!url || seen.has(url)) continue;
        seen.add(url);
        if (!isListed(site, url)) {
          log(site, "debug", `Skipping the mirror ${url}, which BB_ALLOWED_NETWORKS does not list`);
          continue;
        }
        const mirror = openMirror(site, url, origin, list);
        if (!mirror) continue;
        yield [url, mirror];
        yield* follow(mirror, remaining.toSpliced(remaining.indexOf(rule), 1));
      }
    }
  }
  return follow(origin, rules);
}

function openMirror(site: Site, url: string, origin: Source, list: MirrorList): Source | undefined {
  try {
    return Object.assign(openLocated(site, url, { mirror: list, pinned: origin.revision }), { ignore_checksums: true });
  } catch (error) {
    if (!isFailure(error)) throw error;
    log(site, "debug", `Cannot use the mirror ${url}: ${error.message}`);
    return undefined;
  }
}

function rewrite(site: Site, source: Source, origin: Source, rule: Rule, archive?: string): string | undefined {
  const [from, pattern, replacement] = [source.url, ...rule].map(decodeForMirrors) as [UrlParts, UrlParts, UrlParts];
  pattern.type = pattern.type.replace(/(?<=[^$])$/, "$");
  const to: UrlParts = { ...from };
  for (const part of ["type", "host", "path", "user", "pswd"] as const) {
    if ((part === "user" || part === "pswd") && replacement[part]) {
      to[part] = replacement[part];
      continue;
    }
    const found = compile(pattern[part], rule).exec(from[part]);
    if (!found) return undefined;
    const rest = from[part].slice(found[0].length);
    to[part] = replacement[part] && fillGroups(fillNames(replacement[part], origin), found) + rest;
  }

  const changesType = from.type !== replacement.type;
  if (archive && changesType) {
    // The mirror holds an archive, to which the repository's parameters mean nothing.
    to.path = withFileName(to.path, from.path, lastPart(archive));
    to.parm = {};
  } else {
    if (Object.entries(pattern.parm).some(([name, value]) => from.parm[name] !== value)) return undefined;
    const scheme = site.schemeOf(source);
    const isFile = scheme.supportsChecksum(source)
      ? changesType || !scheme.supportsSrcrev(source)
      : source.scheme === "ssh";
    if (source.localpath && isFile) to.path = withFileName(to.path, from.path, lastPart(source.localpath));
  }
  for (const [name, value = ""] of Object.entries(replacement.parm)) to.parm[name] = fillNames(value, origin);
  const url = encodeUrl(to);
  return url === source.url ? undefined : url;
}

/** Makes a mirror's path end in the name of the download. */
function withFileName(path: string, upstream: string, name: string): string {
  const upstreamName = lastPart(upstream);
  if (!name || lastPart(path) === name) return path;
  return upstreamName && lastPart(path) === upstreamName
    ? path.slice(0, -upstreamName.length) + name
    : joinPath(path, name);
}

function fillNames(text: string, { type, host, path }: Source): string {
  const mirrorName = host.replaceAll(":", ".") + path.replace(/[/*]/g, ".");
  const values = { TYPE: type, HOST: host, PATH: path, BASENAME: lastPart(path), MIRRORNAME: mirrorName };
  return Object.entries(values).reduce((rest, [name, value]) => rest.replaceAll(name, () => value), text);
}

/** Python's `\1` and `\g<name>`. */
function fillGroups(template: string, found: RegExpExecArray): string {
  return template.replace(/\\(?:(\d\d?)|g<(\w+)>|\\)/g, (_, number?: string, name?: string) => {
    const group = number ?? name;
    if (group === undefined) return "\\";
    return (/^\d+$/.test(group) ? found[Number(group)] : found.groups?.[group]) ?? "";
  });
}

function compile(pattern: string, rule: Rule): RegExp {
  try {
    return pythonRegex(pattern, { atStart: true });
  } catch (error) {
    throw error instanceof PatternError ? fetchError(`Bad mirror rule '${rule.join(" ")}': ${error.message}`) : error;
  }
}
