/** Makes dist/bunbake. `bun build.ts --target linux-arm64` makes dist/bunbake-linux-arm64 instead. */
import { existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { writeAtomically } from "./src/base/files.ts";

const TARGETS = { "linux-x64": "bun-linux-x64", "linux-arm64": "bun-linux-arm64" } as const;

function fail(text: string): never {
  console.error(`build: ${text}`);
  process.exit(1);
}

/** The text of each file by its path in the folder, in a fixed order. */
function readTree(folder: string, pattern: string): Record<string, string> {
  const paths = [...new Bun.Glob(pattern).scanSync(folder)].filter((path) => !path.includes("__pycache__")).sort();
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path), "utf8")]));
}

function compileCore(): void {
  const compiler = Bun.resolveSync("assemblyscript/package.json", import.meta.dir);
  const key = String(Bun.hash(JSON.stringify([readTree("wasm", "**/*"), readFileSync(compiler, "utf8")])));
  const stamp = "build/core.key";
  if (existsSync("build/core.wasm") && existsSync(stamp) && readFileSync(stamp, "utf8") === key) return;
  const asc = [Bun.which("node") ?? process.execPath, join(compiler, "../bin/asc.js")];
  const command = [...asc, "--config", "wasm/asconfig.json", "-o", "build/core.wasm"];
  if (!Bun.spawnSync(command, { stdio: ["ignore", 2, 2] }).success) fail("the core does not compile");
  writeAtomically(stamp, key);
}

async function compileBinary(outfile: string, target?: Bun.Build.CompileTarget): Promise<void> {
  // A binary that is running cannot be written to, but it can be replaced.
  const draft = `build/bunbake-${process.pid}`;
  const { success, logs } = await Bun.build({
    entrypoints: ["src/main.ts", "src/session/thread.ts"],
    root: "src",
    format: "esm",
    bytecode: true,
    splitting: true,
    minify: { syntax: true, whitespace: true },
    compile: { ...(target && { target }), outfile: draft, autoloadDotenv: false, autoloadBunfig: false },
    throw: false,
  });
  for (const log of logs) console.error(log);
  if (!success) fail("the binary does not compile");
  mkdirSync("dist", { recursive: true });
  renameSync(draft, outfile);
}

const { target } = parseArgs({ options: { target: { type: "string" } } }).values;
if (target && !Object.hasOwn(TARGETS, target)) fail(`the targets are ${Object.keys(TARGETS).join(" and ")}`);
process.chdir(import.meta.dir);
compileCore();
writeAtomically("build/library.bundle", JSON.stringify(readTree("src/python/lib", "**/*")));
await compileBinary(target ? `dist/bunbake-${target}` : "dist/bunbake", TARGETS[target as keyof typeof TARGETS]);
