/** `npmsw://PATH`: every package that a shrinkwrap file lists, unpacked into `node_modules`. */
import { readFileSync } from "node:fs";
import { toBoolean } from "../../base/text.ts";
import { run } from "../commands.ts";
import { clean, downloadAll } from "../download.ts";
import { parameterError } from "../errors.ts";
import type { Site, Source } from "../model.ts";
import { integrityParameter, isSemver, type Locked, lockedPackages, packageName, unpackPackage } from "../npm.ts";
import { locate, openLocated } from "../open.ts";
import { joinPath, lastPart, remove } from "../paths.ts";
import { makeFolder, writeFile } from "../site.ts";
import { unpackAll } from "../unpack/all.ts";
import { addressOf } from "../url.ts";
import { Plain } from "./plain.ts";

const FORGES: Record<string, string> = {
  github: "github.com",
  gist: "gist.github.com",
  bitbucket: "bitbucket.org",
  gitlab: "gitlab.com",
};

/** A package is downloaded from `url`, or lies at `localpath` in the recipe's own tree. */
interface Dependency {
  name: string;
  destsuffix: string;
  url: string | null;
  localpath: string | null;
  /** Whether `localpath` is a tarball and not a folder. */
  unpack: boolean;
}

interface ShrinkwrapSource extends Source {
  shrinkwrap_file: string;
  deps: Dependency[];
}

export class NpmShrinkwrap extends Plain<ShrinkwrapSource> {
  override place(source: ShrinkwrapSource, site: Site): void {
    source.shrinkwrap_file = addressOf(source.url).slice("npmsw://".length);
    source.needdonestamp = false;
    let shrinkwrap: Locked;
    try {
      shrinkwrap = JSON.parse(readFileSync(source.shrinkwrap_file, "utf8"));
    } catch (error) {
      throw parameterError(`Invalid shrinkwrap file: ${(error as Error).message}`, source.url);
    }
    const packages = lockedPackages(shrinkwrap, toBoolean(source.parm.dev) ?? false);
    source.deps = packages.flatMap((each) => dependency(site, source, ...each) ?? []);
  }

  /** Each package has its own stamp and mirrors. */
  override needsUpdate(): boolean {
    return true;
  }

  override triesPremirrors(): boolean {
    return false;
  }

  override cleansAfterFailure(): boolean {
    return false;
  }

  override supportsChecksum(): boolean {
    return false;
  }

  override isPresent(): boolean {
    return true;
  }

  override download(source: ShrinkwrapSource, site: Site): void {
    downloadAll(site, packagesOf(site, source));
  }

  override unpack(source: ShrinkwrapSource, site: Site, root: string): void {
    const usual = site.dialect.modernNpmLayout ? root : (site.d.getVar("S") ?? root);
    const folder = source.parm.destsuffix ? joinPath(root, source.parm.destsuffix) : usual;
    site.caller.trace("unpack", "npm-shrinkwrap", folder);
    writeFile(site, joinPath(folder, "npm-shrinkwrap.json"), readFileSync(source.shrinkwrap_file));
    // A checkout empties its folder, so parents come before what is nested in them.
    for (const { url, localpath, destsuffix, unpack } of source.deps.toSorted(
      (a, b) => a.destsuffix.length - b.destsuffix.length,
    )) {
      const [target, remote] = [joinPath(folder, destsuffix), url && openPackage(site, url)];
      const path = remote ? locate(site, remote) : joinPath(folder, localpath ?? "");
      if (remote && remote.type === "git") {
        unpackAll(site, [remote], folder);
      } else if (unpack) {
        unpackPackage(site, path, target);
      } else {
        makeFolder(site, target);
        run(site, ["cp", "-fpPRH", "--", `${path}/.`, target]);
      }
    }
  }

  override clean(source: ShrinkwrapSource, site: Site): void {
    for (const each of packagesOf(site, source)) {
      clean(site, each);
      remove(`${each.localpath}.resolved`);
    }
  }
}

export function packagesOf(site: Site, source: Source): Source[] {
  const urls = (source as ShrinkwrapSource).deps.flatMap(({ url }) => url ?? []);
  return [...new Set(urls)].map((url) => openPackage(site, url));
}

function openPackage(site: Site, url: string): Source {
  return openLocated(site, url, { listed: true, pinned: /;rev=(\w+)/.exec(url)?.[1] });
}

function dependency(
  site: Site,
  source: Source,
  name: string,
  entry: Locked,
  destsuffix: string,
): Dependency | undefined {
  const { version = "", resolved, integrity, link } = entry;
  const origin = resolved ?? version;
  if (/(^|\/)\.\.(\/|$)|;/.test(destsuffix) || origin.includes(";")) {
    throw parameterError(`The dependency ${destsuffix} has a name or URL that is not safe to use`, source.url);
  }
  const found = { name, destsuffix, url: null, localpath: null, unpack: true };
  if (link) return { ...found, localpath: origin, unpack: false };
  if (origin.startsWith("file:"))
    return { ...found, localpath: origin.slice(5), unpack: /\.(tgz|tar\.gz)$/.test(origin) };
  if (/^https?:/.test(origin) && integrity) {
    const file = isSemver(version) ? `${packageName(site, name)}-${version}.tgz` : lastPart(origin);
    return { ...found, url: `${origin};downloadfilename=npm2/${file};${integrityParameter(integrity)}` };
  }
  // npm leaves out the origin of a package that another one bundles.
  if (isSemver(origin) && integrity) return undefined;
  const spelled = origin
    .replace(/^(?=[\w-][^:]*\/)/, "github:")
    .replace(/^(github|gist|bitbucket|gitlab):/, (_, forge: string) => `git+https://${FORGES[forge]}/`);
  const [, protocol = "git", address, revision] = /^git(?:\+([a-z]+))?:\/\/([^#]+)#([0-9a-f]+)$/.exec(spelled) ?? [];
  if (!address) throw parameterError(`Unsupported dependency: ${name} from '${origin}'`, source.url);
  return { ...found, url: `git://${address};protocol=${protocol};rev=${revision};nobranch=1;destsuffix=${destsuffix}` };
}
