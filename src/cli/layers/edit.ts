/** add-layer and remove-layer. The edit is `bb.utils.edit_bblayers_conf`, which layers' scripts call too. */
import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { UserError } from "../../base/errors.ts";
import { writeAtomically } from "../../base/files.ts";
import { Level } from "../../base/report.ts";
import { pythonRuntime } from "../../python/runtime.ts";
import { exitStatusOf } from "../../query/failure.ts";
import { requireBuildFolder } from "../topdir.ts";
import { type Globals, subcommand } from "./context.ts";

function layersFile(): string {
  const path = join(requireBuildFolder(), "conf/bblayers.conf");
  if (!existsSync(path)) throw new UserError("Unable to find bblayers.conf");
  return realpathSync(path);
}

/** Returns the patterns that matched no layer. */
function edit(path: string, add: string[], remove: string[]): string[] {
  const command = [...pythonRuntime().bootstrap("bblayers._edit"), JSON.stringify([path, add, remove])];
  const { success, stdout, stderr } = Bun.spawnSync(command, { env: process.env });
  if (!success) throw new UserError(stderr.toString().trim());
  return JSON.parse(stdout.toString());
}

/** Leaves bblayers.conf as it was if the configuration does not parse with the layers. */
export async function addLayers({ force, open, ui }: Globals, given: string[]): Promise<void> {
  const folders = given.map((folder) => resolve(folder));
  for (const folder of folders) {
    if (!existsSync(folder)) throw new UserError(`Specified layer directory ${folder} doesn't exist`);
    if (!existsSync(join(folder, "conf/layer.conf"))) {
      throw new UserError(`Specified layer directory ${folder} doesn't contain a conf/layer.conf file`);
    }
    if (/[\s"$\\]/.test(folder)) throw new UserError(`BBLAYERS cannot hold a space, ", $ or \\, as in ${folder}`);
  }
  const path = layersFile();
  const before = readFileSync(path);
  edit(path, folders, []);
  if (force > 0) return;
  try {
    await using _parsed = await open();
  } catch (error) {
    writeAtomically(path, before, statSync(path).mode);
    exitStatusOf(error, (text) => ui.report({ level: Level.error, text }));
    throw new UserError("Parse failure with the specified layer added, exiting.");
  }
}

export const addLayer = subcommand({
  name: "add-layer",
  description: "Adds layers to bblayers.conf, if the configuration then parses",
  words: { name: "layerdirs", help: "The layers' folders", least: 1, most: Infinity },
  options: {},
  run: (globals, _options, folders) => addLayers(globals, folders),
});

export const removeLayer = subcommand({
  name: "remove-layer",
  description: "Takes layers out of bblayers.conf, even one that does not parse",
  words: { name: "layerdirs", help: "Folders, or their last names; wildcards are allowed", least: 1, most: Infinity },
  options: {},
  async run(_globals, _options, names) {
    const patternOf = (name: string) =>
      name.startsWith("*") ? name : name.includes("/") ? resolve(name) : `*/${name}`;
    const unmatched = edit(layersFile(), [], names.map(patternOf));
    if (unmatched.length > 0) throw new UserError(`No layers matching ${unmatched.join(", ")} found in BBLAYERS`);
  },
});
