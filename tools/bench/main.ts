/** `npm run bench -- [--recipes 3000,30000] [--bitbake DIR]`: times parsing on generated layers. */
import { appendFileSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { recipe, recipePath, writeBuildFolder } from "./layer.ts";
import { type Measurement, measure } from "./measure.ts";

const GRAPH = ["bitbake", "-g", "image"];

const ROWS: [name: string, command: string[], edit?: (build: string) => void][] = [
  ["cold", ["bitbake", "-p"]],
  ["warm", ["bitbake", "-p"]],
  ["getvar", ["bitbake-getvar", "-r", "recipe1", "PV"]],
  ["graph", GRAPH],
  ["recipe-edit", GRAPH, (build) => writeFileSync(join(build, recipePath(1)), recipe(1, "Edited"))],
  ["conf-edit", GRAPH, (build) => appendFileSync(join(build, "conf/local.conf"), 'IMAGE_EXTRA = "recipe1"\n')],
];

async function timeRows(engine: string, recipes: number, scratch: string): Promise<Measurement[]> {
  const build = mkdtempSync(join(scratch, "build-"));
  writeBuildFolder(build, recipes);
  const env = { PATH: `${engine}/bin:/usr/bin:/bin`, HOME: scratch, LC_ALL: "en_US.UTF-8" };
  const results: Measurement[] = [];
  for (const [, command, edit] of ROWS) {
    edit?.(build);
    results.push(await measure(command, build, env));
  }
  rmSync(build, { recursive: true });
  return results;
}

const cell = ({ seconds, megabytes }: Measurement) =>
  `${seconds.toFixed(2).padStart(8)} s ${(megabytes ? megabytes.toFixed(0) : "-").padStart(5)} MB`;

const { values } = parseArgs({
  options: { recipes: { type: "string", default: "3000,30000" }, bitbake: { type: "string" } },
});
const sizes = values.recipes.split(",").map(Number);
if (!sizes.every((size) => Number.isInteger(size) && size >= 2))
  throw new Error("--recipes takes numbers of at least 2, with commas between");
const scratch = realpathSync(mkdtempSync(join(tmpdir(), "bunbake-bench-")));
try {
  const ours = join(scratch, "bunbake");
  await Bun.$`${resolve(import.meta.dir, "../../dist/bunbake")} install ${ours}`.quiet();
  for (const size of sizes) {
    const own = await timeRows(ours, size, scratch);
    const theirs = values.bitbake ? await timeRows(resolve(values.bitbake), size, scratch) : [];
    console.log(
      `${`${size} recipes`.padEnd(14)}${"bunbake".padStart(19)}${values.bitbake ? "BitBake".padStart(21) : ""}`,
    );
    for (const [index, [name]] of ROWS.entries()) {
      const [mine, other] = [own[index] as Measurement, theirs[index]];
      const beside = other ? `  ${cell(other)} ${(other.seconds / mine.seconds).toFixed(1).padStart(7)}x` : "";
      console.log(`  ${name.padEnd(12)}${cell(mine)}${beside}`);
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
