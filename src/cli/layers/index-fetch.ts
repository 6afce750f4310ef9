import { existsSync, mkdirSync } from "node:fs";
import { basename, resolve } from "node:path";
import { UserError } from "../../base/errors.ts";
import { toBoolean, words } from "../../base/text.ts";
import type { Ui } from "../../ui/terminal.ts";
import { type Globals, type Layers, subcommand } from "./context.ts";
import { addLayers } from "./edit.ts";
import { indexedLayers, type KnownLayer, localLayers } from "./index-client.ts";

interface Request {
  branch?: string;
  fetchdir?: string;
  ignore?: string;
  shallow?: boolean;
  "show-only": boolean;
}

/** Each layer with those that asked for it. Layers come after what they need. */
type Plan = Map<KnownLayer, { asker: string; required: boolean }[]>;

function plan(names: string[], known: KnownLayer[], ignored: string[]): Plan {
  const order: Plan = new Map();
  const entered = new Set<KnownLayer>();
  const configured = (layer: KnownLayer) =>
    known.find((other) => other.isLocal && (other.collection === layer.collection || other.name === layer.name)) ??
    layer;
  const visit = (layer: KnownLayer) => {
    if (entered.has(layer)) return;
    entered.add(layer);
    for (const need of layer.needs.filter((each) => !ignored.includes(each.layer.name))) {
      visit(configured(need.layer));
      order.get(configured(need.layer))?.push({ asker: layer.name, required: need.required });
    }
    order.set(layer, []);
  };
  for (const name of names) {
    const layer = known.find((each) => each.name === name);
    if (!layer) throw new UserError(`Layer "${name}" not found in layer index`);
    visit(configured(layer));
  }
  return order;
}

function describe(order: Plan): string {
  const lines = [`${"Layer".padEnd(49)}  ${"Git repository (branch)".padEnd(54)}  Subdirectory`, "=".repeat(125)];
  for (const [{ origin, name, repository, gitBranch, subfolder }, askers] of order) {
    lines.push(`${`${origin}:${name}`.padEnd(50)} ${`${repository} (${gitBranch})`.padEnd(55)} ${subfolder}`);
    for (const required of [true, false]) {
      const names = askers.filter((each) => each.required === required).map(({ asker }) => asker);
      if (names.length > 0) lines.push(`  ${required ? "required" : "recommended"} by: ${names.join(" ")}`);
    }
  }
  return lines.join("\n");
}

async function askIndexes({ config }: Layers, request: Request, ui: Ui): Promise<KnownLayer[]> {
  const branches = request.branch ? [request.branch] : words(config.getVar("LAYERSERIES_CORENAMES") || "master");
  const addresses = words(config.getVar("BBLAYERS_LAYERINDEX_URL"));
  if (addresses.length === 0) throw new UserError("BBLAYERS_LAYERINDEX_URL is not set");
  const found: KnownLayer[] = [];
  for (const address of addresses) {
    const index = URL.parse(`${address.replace(/\/$/, "")}/api/`);
    if (!index) throw new UserError(`BBLAYERS_LAYERINDEX_URL holds "${address}", which is not a URL`);
    if (toBoolean(config.getVar("BB_NO_NETWORK")) && !["localhost", "127.0.0.1", "[::1]"].includes(index.hostname)) {
      throw new UserError(`BB_NO_NETWORK is set, and the layer index is at ${index.origin}`);
    }
    ui.print(`Loading ${index.origin}${index.pathname};branch=${branches.join(",")}...`);
    found.push(...(await indexedLayers(index, branches)));
  }
  if (found.length === 0) throw new UserError(`The layer index is empty for the branches ${branches.join(", ")}`);
  return found;
}

/** An index is another party's: nothing that it says may become an option of git's, or lead out of `parent`. */
function placeOf({ name, repository, gitBranch, subfolder }: KnownLayer, parent: string) {
  const clone = resolve(parent, basename(repository, ".git"));
  const folder = resolve(clone, subfolder);
  if (!clone.startsWith(`${parent}/`) || !`${folder}/`.startsWith(`${clone}/`) || gitBranch.startsWith("-")) {
    throw new UserError(`The index has an unusable repository, branch or subdirectory for ${name}`);
  }
  return { clone, folder };
}

function download({ repository, gitBranch }: KnownLayer, clone: string, shallow = false): void {
  const args = existsSync(clone)
    ? ["--git-dir", `${clone}/.git`, "--work-tree", clone, "checkout", "--quiet", gitBranch, "--"]
    : ["clone", ...(shallow ? ["--depth", "1"] : []), "--branch", gitBranch, "--", repository, clone];
  if (!Bun.spawnSync(["git", ...args], { env: process.env, stdio: ["inherit", "inherit", "inherit"] }).success) {
    throw new UserError(`Failed to get the branch ${gitBranch} of ${repository} into ${clone}`);
  }
}

/** Returns the folders to add. */
async function fetchLayers({ ui, open }: Globals, request: Request, given: string[]): Promise<string[]> {
  await using layers = await open();
  const ignored = request.ignore?.split(",") ?? [];
  const names = given.filter((name) => !ignored.includes(name));
  const known = localLayers(layers);
  if (!names.every((name) => known.some((layer) => layer.name === name))) {
    known.push(...(await askIndexes(layers, request, ui)));
  } else if (!request["show-only"]) {
    ui.print(`You already have the requested layer(s): ${given.join(" ")}`);
    return [];
  }
  const order = plan(names, known, ignored);
  ui.print(describe(order));

  const parent = request.fetchdir || layers.config.getVar("BBLAYERS_FETCH_DIR");
  const folders: string[] = [];
  for (const layer of [...order.keys()].filter(({ isLocal }) => !isLocal)) {
    if (!parent) throw new UserError("Set BBLAYERS_FETCH_DIR to the folder that layers are fetched into");
    const { clone, folder } = placeOf(layer, resolve(parent));
    if (request["show-only"]) {
      if (!existsSync(clone)) ui.print(`Repository ${layer.repository} needs to be fetched`);
      continue;
    }
    mkdirSync(parent, { recursive: true });
    download(layer, clone, request.shallow);
    ui.print(`Adding layer "${layer.subfolder || basename(clone)}" (${folder}) to conf/bblayers.conf`);
    folders.push(folder);
  }
  return folders;
}

const names = { name: "layers", help: "The layers' names in the index", least: 1, most: Infinity };
const branch = { kind: "value", short: "b", hint: "name", help: "The index's branch (LAYERSERIES_CORENAMES)" } as const;

export const layerindexFetch = subcommand({
  name: "layerindex-fetch",
  description: "Clones layers that a layer index knows, with those that they need, and adds them",
  words: names,
  options: {
    branch,
    "show-only": { kind: "flag", short: "n", help: "Only show what would be fetched" },
    shallow: { kind: "flag", short: "s", help: "Clone only the latest commit" },
    ignore: { kind: "value", short: "i", hint: "layers", help: "Do without these layers: a,b" },
    fetchdir: { kind: "value", short: "f", hint: "folder", help: "Where to clone (BBLAYERS_FETCH_DIR)" },
  },
  async run(globals, options, given) {
    const folders = await fetchLayers(globals, options, given);
    if (folders.length > 0) await addLayers(globals, folders);
  },
});

export const layerindexShowDepends = subcommand({
  name: "layerindex-show-depends",
  description: "Lists the layers that layers need, according to a layer index",
  words: names,
  options: { branch },
  async run(globals, options, given) {
    await fetchLayers(globals, { ...options, "show-only": true }, given);
  },
});
