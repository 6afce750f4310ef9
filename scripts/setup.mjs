// Installs the pinned packages, Bun among them. It runs under plain Node, which is all that a fresh machine has.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const modules = join(root, "node_modules");

/** @param {string} path */
function readJson(path) {
  return JSON.parse(readFileSync(path, "utf8"));
}

/**
 * @param {string} command
 * @param {string[]} args
 * @param {string} cwd
 */
function run(command, args, cwd) {
  // Standard output stays free for the command that asked for the set-up.
  const { status, error } = spawnSync(command, args, { cwd, stdio: ["ignore", 2, 2] });
  if (status === 0) return;
  console.error(`setup: "${[command, ...args].join(" ")}" failed${error ? `: ${error.message}` : ""}`);
  process.exit(1);
}

/** Whether each package in the lock file is there in its version. An optional one may be for another platform. */
function packagesAreCurrent() {
  return Object.entries(readJson(join(root, "package-lock.json")).packages).every(([folder, wanted]) => {
    if (!folder) return true;
    const manifest = join(root, folder, "package.json");
    return existsSync(manifest) ? readJson(manifest).version === wanted.version : wanted.optional;
  });
}

function bunWorks() {
  const { stdout } = spawnSync(join(modules, ".bin", "bun"), ["--version"], { encoding: "utf8" });
  return stdout?.trim() === readJson(join(root, "package.json")).devDependencies.bun;
}

if (!packagesAreCurrent()) {
  run("npm", ["ci", "--include=dev", "--include=optional", "--ignore-scripts", "--no-audit", "--no-fund"], root);
}
// The package `bun` has a placeholder for its binary until its install script has run. No other package needs one.
if (!bunWorks()) run(process.execPath, ["install.js"], join(modules, "bun"));
if (!bunWorks()) {
  console.error(`setup: the Bun in ${modules} does not run here. Remove that folder and try again.`);
  process.exit(1);
}
