import {
  appendFileSync,
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
} from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { UserError } from "../../base/errors.ts";
import { Folders, wildcardRegex } from "../../base/glob.ts";
import { Level } from "../../base/report.ts";
import { words } from "../../base/text.ts";
import { listFiles, overlays } from "../../query/files.ts";
import type { Ui } from "../../ui/terminal.ts";
import { type Layers, subcommand } from "./context.ts";

const OWNER_MAY_WRITE = 0o200;

function chooseFolders({ folders }: Layers, names: string[]): string[] {
  if (names.length === 1) throw new UserError("If you specify layers to flatten you must specify at least two");
  const unknown = names.find((name) => !folders.some((folder) => basename(folder) === name));
  if (unknown) throw new UserError(`Unable to find layer ${unknown}; "bitbake-layers show-layers" lists the layers`);
  return folders.filter((folder) => names.length === 0 || names.includes(basename(folder)));
}

function copy(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  rmSync(to, { force: true });
  copyFileSync(from, to);
  chmodSync(to, statSync(from).mode | OWNER_MAY_WRITE);
}

function merge(layers: Layers, folders: string[], output: string, ui: Ui): void {
  const lists = [...layers.session.configurations.keys()].map((mc) => listFiles(layers.session, mc));
  const homeOf = (path: string) => folders.find((folder) => path.startsWith(`${folder}/`));
  const hidden = new Set(
    lists.flatMap((list) => [...overlays(list)].flatMap(([top, rest]) => (homeOf(top) ? rest : []))),
  );
  const pending = new Set(lists.flatMap(({ appends }) => appends.filter(homeOf)));
  const append = (path: string, target: string) =>
    appendFileSync(target, `\n##### bbappended from ${layers.nameOf(path)} #####\n${readFileSync(path, "utf8")}`);

  for (const folder of folders) {
    ui.print(`Copying files from ${folder}...`);
    for (const path of [...new Folders().walk(folder, [".git", ".hg"])]) {
      const target = join(output, relative(folder, path));
      if (path.endsWith(".bbappend") || !statSync(path, { throwIfNoEntry: false })?.isFile()) continue;
      if (hidden.has(path)) ui.print(`  Skipping overlayed file ${path}`);
      else if (existsSync(target) && path.endsWith("/conf/layer.conf"))
        ui.print(`  Skipping layer config file ${path}`);
      else {
        if (existsSync(target)) ui.report({ level: Level.warning, text: `Overwriting file ${target}` });
        copy(path, target);
        if (!path.endsWith(".bb")) continue;
        for (const each of new Set(lists.flatMap((list) => list.describe(path).appends.filter(homeOf)))) {
          ui.print(`  Applying append ${each} to ${target}`);
          append(each, target);
          pending.delete(each);
        }
      }
    }
  }
  // These belong to recipes of layers that stay apart.
  for (const path of pending) {
    const target = join(output, relative(homeOf(path) ?? "", path));
    if (existsSync(target)) append(path, target);
    else copy(path, target);
  }
}

/** The new layer has the first one's layer.conf. */
function warnOfStrays(layers: Layers, first: string, output: string, ui: Ui): void {
  const patterns = words(layers.config.getVar("BBFILES")).filter((pattern) => pattern.startsWith(`${first}/`));
  const regexes = patterns.map((pattern) => wildcardRegex(relative(first, pattern)));
  for (const path of regexes.length > 0 ? new Folders().walk(output) : []) {
    if (!/\.bb(append)?$/.test(path) || regexes.some((regex) => regex.test(relative(output, path)))) continue;
    const text = `File ${path} does not match the flattened layer's BBFILES setting; edit conf/layer.conf or move it`;
    ui.report({ level: Level.warning, text });
  }
}

export const flatten = subcommand({
  name: "flatten",
  description: "Copies layers into one, with their bbappends applied and their hidden recipes left out",
  words: { name: "outputdir", help: "[LAYER LAYER...] OUTPUTDIR; without layers, all", least: 1, most: Infinity },
  options: {},
  async run({ ui, open }, _options, given) {
    const output = given.at(-1) ?? "";
    if (existsSync(output) && readdirSync(output).length > 0) {
      throw new UserError(`Directory ${output} exists and is non-empty, please clear it out first`);
    }
    await using layers = await open();
    const folders = chooseFolders(layers, given.slice(0, -1));
    merge(layers, folders, output, ui);
    warnOfStrays(layers, folders[0] ?? "", output, ui);
  },
});
