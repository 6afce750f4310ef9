import { lstatSync, mkdirSync } from "node:fs";
import { isAbsolute, join } from "node:path";

export type Environment = Record<string, string | undefined>;

const WRITABLE_BY_OTHERS = 0o022;

function isPrivate(folder: string): boolean {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const status = lstatSync(folder);
    return status.isDirectory() && status.uid === process.geteuid?.() && (status.mode & WRITABLE_BY_OTHERS) === 0;
  } catch {
    return false;
  }
}

/** A folder that only this user can write to, since code is run from it. Undefined if there is none. */
export function userCache({ XDG_CACHE_HOME, HOME, TMPDIR }: Environment): string | undefined {
  return [
    XDG_CACHE_HOME && join(XDG_CACHE_HOME, "bunbake"),
    HOME && join(HOME, ".cache/bunbake"),
    join(TMPDIR || "/tmp", `bunbake-${process.geteuid?.()}`),
  ].find((folder): folder is string => !!folder && isAbsolute(folder) && isPrivate(folder));
}
