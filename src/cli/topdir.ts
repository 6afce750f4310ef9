import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { UserError } from "../base/errors.ts";

/** The build folder, without parsing anything: the first on `BBPATH`, or around here, that has a configuration. */
export function findBuildFolder(): string | undefined {
  const candidates = process.env.BBPATH ? process.env.BBPATH.split(":").map((folder) => resolve(folder)) : [];
  for (let folder = process.cwd(); folder !== "/"; folder = dirname(folder)) candidates.push(folder);
  const having = (name: string) => candidates.find((folder) => existsSync(join(folder, "conf", name)));
  return having("bblayers.conf") ?? having("bitbake.conf");
}

export function requireBuildFolder(): string {
  const folder = findBuildFolder();
  if (folder) return folder;
  const hint = "Run this in a build folder, or source oe-init-build-env first.";
  throw new UserError("Unable to find conf/bblayers.conf or conf/bitbake.conf here or on BBPATH", undefined, hint);
}
