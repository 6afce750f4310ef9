import { constants, copyFileSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../base/errors.ts";
import type { Series } from "../dialect/series.ts";
import { writeFolder } from "./folder.ts";

const PARTS = ["lib", "bin"];
/** Only our own lib/ holds this. */
const MARK = "lib/_bunbake_bytecode.py";

/** Bytecode that is checked by content stays valid when the folder is copied, or made read-only. */
function compileLibrary(lib: string): void {
  const python = Bun.which("python3");
  if (!python) return;
  const command = [python, "-I", "-m", "compileall", "-qq", "--invalidation-mode", "checked-hash", lib];
  Bun.spawnSync(command, { stdio: ["ignore", "ignore", "ignore"] });
}

/** Replaces an earlier installation, and nothing else. */
export function install(folder: string, series: Series): void {
  if (!Bun.isStandaloneExecutable) throw new UserError("only the binary can be installed: run dist/bunbake install");
  const taken = PARTS.find((part) => existsSync(join(folder, part)));
  if (taken && !existsSync(join(folder, MARK))) {
    const hint = "Choose a new folder. To stand in for BitBake, move its folder aside first.";
    throw new UserError(`${join(folder, taken)} exists and is not from bunbake`, undefined, hint);
  }
  let draft: string | undefined;
  try {
    mkdirSync(folder, { recursive: true });
    draft = mkdtempSync(join(folder, ".install-"));
    writeFolder(draft, series);
    copyFileSync(process.execPath, join(draft, "bin/bunbake"), constants.COPYFILE_FICLONE);
    compileLibrary(join(draft, "lib"));
    for (const part of PARTS) {
      if (existsSync(join(folder, part))) renameSync(join(folder, part), join(draft, `old-${part}`));
      renameSync(join(draft, part), join(folder, part));
    }
  } catch (error) {
    throw new UserError(`cannot install into ${folder}: ${(error as Error).message}`);
  } finally {
    if (draft) rmSync(draft, { recursive: true, force: true });
  }
}
