/** A sandbox with the toy distribution of ./layer, whose tasks write their names to a journal. */
import { readdirSync, readFileSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { type Files, Sandbox, type SandboxOptions } from "../support/sandbox.ts";
import { until } from "../support/until.ts";

export const EQUIVALENCE = 'BB_SIGNATURE_HANDLER = "equivalence"\nBB_HASHSERVE ?= "auto"\n';

/** `recipes` are by name, and `conf` is `local.conf`. */
export async function toy(recipes: Record<string, string>, conf = "", options?: SandboxOptions): Promise<Sandbox> {
  const read = (name: string) => readFileSync(join(import.meta.dir, "layer", name), "utf8");
  const files: Files = {
    "base/classes/base.bbclass": read("classes/base.bbclass"),
    "lib/toy/__init__.py": read("lib/toy/__init__.py"),
    "conf/local.conf": conf,
  };
  for (const [name, text] of Object.entries(recipes)) files[`recipes/${name}_1.0.bb`] = text;
  const build = await Sandbox.create(files, options);
  build.write({ "conf/layer.conf": `${build.read("conf/layer.conf")}addpylib \${LAYERDIR}/lib toy` });
  return build;
}

/** The tasks that have started since the last call, in order. */
export function journal(build: Sandbox): string[] {
  const lines = build.exists("journal") ? build.read("journal").trim().split("\n") : [];
  build.remove("journal");
  return lines;
}

/** Runs a build that must succeed, and gives its journal. */
export async function ran(build: Sandbox, ...args: string[]): Promise<string[]> {
  journal(build);
  await build.succeed("bitbake", ...args);
  return journal(build);
}

export function reached(build: Sandbox, ...pauses: string[]): Promise<void> {
  return until(() => pauses.every((name) => build.exists(`${name}.reached`)));
}

export function release(build: Sandbox, ...pauses: string[]): void {
  build.write(Object.fromEntries(pauses.map((name) => [`${name}.go`, ""])));
}

/** Starts `bitbake`, with its output in a file that can be read meanwhile. */
export function watched(build: Sandbox, ...args: string[]) {
  build.write({ console: "" });
  const { process, result } = build.start("sh", "-c", 'exec bitbake "$@" > console 2>&1', "sh", ...args);
  return {
    process,
    says: (text: string) => until(() => build.read("console").includes(text)),
    result: result.then(({ status }) => ({ status, output: build.read("console") })),
  };
}

/** The live processes that work in the sandbox, or were started from it. */
export function processesOf({ root }: Sandbox): number[] {
  const belongs = (pid: string) => {
    try {
      return readlinkSync(`/proc/${pid}/cwd`).startsWith(root) || readFileSync(`/proc/${pid}/environ`).includes(root);
    } catch {
      return false;
    }
  };
  return readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name) && belongs(name))
    .map(Number);
}
