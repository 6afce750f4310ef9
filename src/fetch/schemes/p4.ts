/** `p4://`: the files of a Perforce depot at a changelist or label. The server is `P4PORT`, or what `P4CONFIG` says. */
import { client, pack, run } from "../commands.ts";
import { fetchError, parameterError } from "../errors.ts";
import type { Revisions, Site, Source } from "../model.ts";
import { locate } from "../open.ts";
import { dotted, joinPath, lastPart, remove } from "../paths.ts";
import { requireNetwork, requireNetworkForRevision } from "../policy.ts";
import { setUpRevisions } from "../revisions.ts";
import { makeFolder, schemeFolder } from "../site.ts";
import { addressOf, splitOnce } from "../url.ts";
import { Plain } from "./plain.ts";

interface P4Source extends Source {
  usingp4config: boolean;
  /** The depot path before `module` is added to it. */
  depot: string;
  pkgdir: string;
}

export class Perforce extends Plain<P4Source> {
  override readonly revisions: Revisions<P4Source> = {
    key: (source) => `p4:${source.host}//${source.path}`,
    latest(source, site) {
      requireNetworkForRevision(site, source, serverOf(source));
      const change = p4(site, source, ["changes", "-m", "1", `//${source.path}`]).split(" ")[1];
      if (!change) throw fetchError("The depot path has no changelist", source.url);
      return change;
    },
  };

  override init(source: P4Source, site: Site): void {
    const [, account, depot = ""] = /:\/\/(?:([^@]*)@)?(.*)/.exec(addressOf(source.url)) ?? [];
    if (account) [source.user, source.pswd = ""] = splitOnce(account, ":");
    const { module } = source.parm;
    if (module && depot.includes("/..."))
      throw parameterError("With a module, the path must not end in /...", source.url);
    if (module?.startsWith("/")) throw parameterError("The module must not start with a slash", source.url);
    source.depot = depot;
    source.path = module ? joinPath(depot, module) : depot;

    const port = site.d.getVar("P4PORT");
    source.usingp4config = !port;
    source.host = port || configuredServer(site, source);
    setUpRevisions(source, site);
  }

  override place(source: P4Source, site: Site): void {
    const flat = (path: string) => dotted(path.replaceAll("/...", ""));
    const [host, module] = [source.host.replaceAll(":", "."), flat(source.parm.module ?? "")];
    const path = flat(source.depot) + (module && `--${module}`);
    source.pkgdir = joinPath(schemeFolder(site, "P4DIR", "p4"), host, path);
    source.localfile = `${host}_${path}_${module}_${source.revision}.tar.gz`;
  }

  override download(source: P4Source, site: Site): void {
    requireNetwork(site, source, serverOf(source));
    const listing = p4(site, source, ["files", `//${source.path}@${source.revision}`]);
    const files = [...listing.matchAll(/^(\/\/.*)(#\d+) - (\S+)/gm)].filter(
      ([, , , action]) => !action?.endsWith("delete"),
    );
    if (files.length === 0) throw fetchError(`There are no files at ${source.revision}`, source.url);
    remove(source.pkgdir);
    makeFolder(site, source.pkgdir);
    for (const [at, [, file = "", version]] of files.entries()) {
      p4(site, source, ["print", "-o", `p4/${localName(source, file)}`, file + version], source.pkgdir);
      site.caller.progress((100 * (at + 1)) / files.length);
    }
    pack(site, locate(site, source), source.pkgdir, ["p4"]);
  }

  override clean(source: P4Source): void {
    remove(source.localpath, source.pkgdir);
  }
}

function p4(site: Site, { user, pswd, host, usingp4config }: P4Source, args: string[], cwd?: string): string {
  const options = Object.entries({ "-u": user, "-P": pswd, "-p": usingp4config ? "" : host }).filter(
    ([, value]) => value,
  );
  return run(site, [...client(site, "p4", "p4"), ...options.flat(), ...args], { cwd, secrets: [pswd] });
}

function serverOf({ host }: P4Source): string {
  return `p4://${host.replace(/^(ssl|tcp)\d*:/, "")}`;
}

function configuredServer(site: Site, source: P4Source): string {
  const configured = /^P4PORT=(\S+)/m.exec(run(site, [...client(site, "p4", "p4"), "set", "P4PORT"]))?.[1];
  const remedy = "Set P4PORT in the recipe, so that the name of the download is known without asking the server.";
  requireNetwork(site, source, serverOf({ ...source, host: configured ?? "perforce" }), remedy);
  const host = /^Server address: (.*\S)/m.exec(p4(site, source, ["info"]))?.[1];
  if (!host) throw fetchError("Neither P4PORT nor P4CONFIG names a server", source.url);
  return host;
}

function localName({ parm, depot }: P4Source, file: string): string {
  const path = file.slice("//".length);
  if (parm.remotepath === "keep") return path;
  if (!parm.module && !depot.includes("/...")) return lastPart(path);
  return path.slice(depot.replace(/\/(\.\.\..*)?$/, "").length + 1);
}
