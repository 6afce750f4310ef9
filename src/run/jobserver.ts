/** `BUNBAKE_JOBSERVER`: one pool of job slots for the `make` of every task. bb/build/_script.py makes them join it. */
import { closeSync, constants, mkdirSync, openSync, rmSync, writeSync } from "node:fs";
import { dirname, join } from "node:path";
import { UserError } from "../base/errors.ts";
import type { Variables } from "../core/variables.ts";
import { numberFrom } from "./context.ts";

/** The smallest buffer that a pipe can have. */
const MOST_SLOTS = 4096;

export class Jobserver {
  readonly path: string;
  readonly slots: number | undefined;
  private descriptor?: number;

  constructor(configuration: Variables) {
    const name = "BUNBAKE_JOBSERVER";
    const isValid = (value: number) => Number.isInteger(value) && value >= 2 && value <= MOST_SLOTS;
    this.slots = numberFrom(name, configuration.getVar(name), `2 to ${MOST_SLOTS} jobs`, isValid);
    this.path = join(configuration.getVar("BB_CACHEDIR") ?? "", "bunbake-jobserver");
  }

  /** The pipe keeps its tokens while it is open here. Each `make` has one slot without a token. */
  open(): { path: string; slots: number } | null {
    const { path, slots } = this;
    if (!slots) return null;
    if (this.descriptor === undefined) {
      mkdirSync(dirname(path), { recursive: true });
      rmSync(path, { force: true });
      const { success, stderr } = Bun.spawnSync(["mkfifo", "-m", "600", "--", path]);
      if (!success) throw new UserError(`Cannot start the jobserver: ${stderr.toString().trim()}`);
      this.descriptor = openSync(path, constants.O_RDWR);
      writeSync(this.descriptor, "+".repeat(slots - 1));
    }
    return { path, slots };
  }

  close(): void {
    if (this.descriptor === undefined) return;
    closeSync(this.descriptor);
    rmSync(this.path, { force: true });
  }
}
