/** The folder that stands in for BitBake's: bin/ with the binary under each command's name, and lib/ for Python. */
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { UserError } from "../base/errors.ts";
import { dialectOf } from "../dialect/dialect.ts";
import { SERIES, type Series } from "../dialect/series.ts";
import { launcherScript } from "./launcher.ts";
import { type Environment, userCache } from "./user-cache.ts";

/** The names in bin/ that are links to the binary. */
const LINKED_COMMANDS = `bitbake-config-build bitbake-diffsigs bitbake-dumpsig bitbake-getvar bitbake-hashclient
  bitbake-hashserv bitbake-layers bitbake-prserv git-make-shallow`.split(/\s+/);

/** src/python/lib as JSON, which build.ts puts into the binary. */
function libraryBundle(): string {
  return readFileSync(require("../../build/library.bundle"), "utf8");
}

function writeFile(path: string, text: string, mode: number): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, { mode });
}

/** Writes all but bin/bunbake. */
export function writeFolder(folder: string, series: Series): void {
  for (const [path, text] of Object.entries<string>(JSON.parse(libraryBundle()))) {
    writeFile(join(folder, "lib", path), text, 0o666);
  }
  writeFile(join(folder, "bin/bitbake"), launcherScript(dialectOf(series).version), 0o777);
  for (const name of LINKED_COMMANDS) symlinkSync("bunbake", join(folder, "bin", name));
}

/** The folder of a binary that was not installed. It is made on first use, and appears whole or not at all. */
export function unpackedFolder(environment: Environment): string {
  const cache = userCache(environment);
  if (!cache) {
    const hint = "Set XDG_CACHE_HOME to a folder of your own, or use a folder made by `bunbake install`.";
    throw new UserError("there is no private folder to unpack the Python library into", undefined, hint);
  }
  const folder = join(cache, `unpacked-${Bun.hash(process.execPath + libraryBundle()).toString(16)}`);
  const isThere = () => existsSync(join(folder, "lib/bb/__init__.py"));
  if (isThere()) return folder;
  const draft = mkdtempSync(join(cache, "draft-"));
  try {
    writeFolder(draft, SERIES[0]);
    symlinkSync(process.execPath, join(draft, "bin/bunbake"));
    // A cleaner of old files may have left a part of it.
    if (!isThere()) rmSync(folder, { recursive: true, force: true });
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    if (!isThere()) throw new UserError(`cannot unpack the Python library: ${(error as Error).message}`);
  }
  return folder;
}
