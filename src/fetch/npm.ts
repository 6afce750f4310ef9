/** What the two npm schemes share with each other and with `npm.bbclass`. */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { run } from "./commands.ts";
import { fetchError } from "./errors.ts";
import type { Site } from "./model.ts";
import { withScratch } from "./site.ts";
import { extractTar } from "./unpack/tar.ts";

/** An entry of a shrinkwrap file. */
export interface Locked {
  version?: string;
  resolved?: string;
  integrity?: string;
  link?: boolean;
  dev?: boolean;
  bundled?: boolean;
  inBundle?: boolean;
  dependencies?: Record<string, Locked>;
  packages?: Record<string, Locked>;
}

export function isSemver(version: string): boolean {
  return /^\d+\.\d+\.\d+(-[\w.-]+)?(\+[\w.-]+)?$/.test(version);
}

export function packageName({ dialect }: Pick<Site, "dialect">, name: string): string {
  const unwanted = dialect.modernNpmLayout ? /[^a-z0-9@-]/g : /[^a-z0-9-]/g;
  return name
    .replaceAll("/", "-")
    .toLowerCase()
    .replace(unwanted, "")
    .replace(/^-+|-+$/g, "");
}

/** The URL parameter for a subresource integrity value, such as `sha512-...`. */
export function integrityParameter(integrity: string): string {
  const [, kind, digest] = /(?:^|\s)(sha1|sha256|sha384|sha512)-(\S+)\s*$/.exec(integrity) ?? [];
  if (!digest) throw fetchError(`'${integrity}' is not an integrity value`);
  return `${kind}sum=${Buffer.from(digest, "base64").toString("hex")}`;
}

/** Each package to install, with its name and the folder that it goes into. */
export function lockedPackages(shrinkwrap: Locked, dev: boolean): [name: string, entry: Locked, folder: string][] {
  const nested = (parent: Locked, prefix: string): [string, Locked][] =>
    Object.entries(parent.dependencies ?? {}).flatMap(([name, entry]) => {
      const folder = `${prefix}node_modules/${name}`;
      return [...nested(entry, `${folder}/`), [folder, entry]];
    });
  return (shrinkwrap.packages ? Object.entries(shrinkwrap.packages) : nested(shrinkwrap, ""))
    .filter(([folder, entry]) => folder.startsWith("node_modules/") && !entry.bundled && !entry.inBundle)
    .filter(([, entry]) => dev || !entry.dev)
    .map(([folder, entry]) => [folder.split("node_modules/").at(-1) ?? "", entry, folder]);
}

/** Published packages often have folders that nobody may enter, hence the delay and the chmod. */
export function unpackPackage(site: Site, tarball: string, cwd: string): void {
  const options = ["--delay-directory-restore"];
  extractTar(site, undefined, {
    path: site.caller.absolute(tarball),
    folder: cwd,
    compression: "gzip",
    strip: 1,
    options,
  });
  run(site, ["chmod", "-R", "+X", "."], { cwd });
}

/** Runs npm with none of the user's configuration, unless `BB_USE_HOME_NPMRC` asks for it. */
export function runNpm(site: Site, argv: string[]): string {
  const own = `${site.d.getVar("HOME") ?? process.env.HOME}/.npmrc`;
  const settings = site.d.getVar("BB_USE_HOME_NPMRC") === "1" && existsSync(own) ? readFileSync(own) : "";
  return withScratch(site, (cwd) => {
    writeFileSync(`${cwd}/npmrc`, settings, { mode: 0o600 });
    const env = {
      HOME: cwd,
      NPM_CONFIG_USERCONFIG: `${cwd}/npmrc`,
      NPM_CONFIG_GLOBALCONFIG: "/dev/null",
      NPM_CONFIG_UPDATE_NOTIFIER: "false",
    };
    return run(site, argv, { cwd, env });
  });
}
