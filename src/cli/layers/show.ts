/** show-layers, show-recipes, show-overlayed and show-appends. Scripts read their columns. */
import { basename, dirname, join } from "node:path";
import { UserError } from "../../base/errors.ts";
import { glob, wildcardRegex } from "../../base/glob.ts";
import { Level } from "../../base/report.ts";
import { byCodePoint, words } from "../../base/text.ts";
import type { Variant } from "../../metadata/summary.ts";
import type { Recipes } from "../../query/recipes.ts";
import { CLASS_FOLDERS, className, type Layers, subcommand } from "./context.ts";

const mc = { kind: "value", hint: "name", help: "Look at this multiconfig" } as const;
const filenames = { kind: "flag", short: "f", help: "Show files, each with those that it hides below it" } as const;
const patterns = { name: "patterns", help: "Recipe names, which may hold wildcards", least: 0, most: Infinity };

/** The recipe files that go by one name, the one that a build uses first. */
interface Family {
  name: string;
  preferred: Variant;
  members: Variant[];
}

function matcher(patterns: string[]): (name: string) => boolean {
  const regexes = patterns.map(wildcardRegex);
  return (name) => regexes.length === 0 || regexes.some((regex) => regex.test(name));
}

/** A skipped recipe is listed by what its file's name says. */
function fileNameParts({ file }: Variant): string[] {
  return basename(file.path, ".bb").split("_");
}

function versionOf(variant: Variant): string {
  const { pe, pv, skipped } = variant.head;
  if (skipped !== undefined) return fileNameParts(variant)[1] ?? "unknown";
  return pe ? `${pe}:${pv}` : pv;
}

/** Each file heads at most one family. A variant heads one only if asked, or if its recipe is skipped. */
function families(recipes: Recipes, wanted: (family: Family) => boolean, withVariants = false): Family[] {
  const skipped = Map.groupBy(recipes.skipped(), (variant) => fileNameParts(variant)[0] ?? "");
  const usable = new Set(recipes.catalog.variants.map(({ id }) => id));
  const listed = new Set<string>();
  return [...new Set([...recipes.byName.keys(), ...skipped.keys()])].sort(byCodePoint).flatMap((name) => {
    const members = [...(recipes.byName.get(name) ?? []), ...(skipped.get(name) ?? [])];
    const choice = recipes.byName.has(name) ? recipes.version(name) : undefined;
    const preferred = choice?.requested ?? choice?.latest ?? (members[0] as Variant);
    const { path } = preferred.file;
    const family = { name, preferred, members };
    if (listed.has(path) || (preferred.head.variant && usable.has(path) && !withVariants) || !wanted(family)) return [];
    listed.add(path);
    return [family];
  });
}

interface Layout {
  filenames?: boolean;
  "recipes-only"?: boolean;
  "show-variants"?: boolean;
  bare?: boolean;
  layer?: string;
}

function render(title: string, found: Family[], layers: Layers, recipes: Recipes, layout: Layout): string[] {
  const plain = recipes.catalog.skipped.filter(({ head }) => !head.variant && !layout.bare);
  const marks = new Map(plain.map(({ file, head }) => [file.path, ` (skipped: ${head.skipped})`]));
  const lines = found.flatMap(({ name, preferred, members }) => {
    const isOther = (member: Variant) =>
      layout["show-variants"] ? member !== preferred : member.file.path !== preferred.file.path;
    const rows = [preferred, ...members.filter(isOther)].filter(
      ({ file }) => !layout.layer || layers.nameOf(file.path) === layout.layer,
    );
    return rows.flatMap((row, index) => {
      const { path } = row.file;
      const mark = marks.get(path) ?? "";
      if (layout.filenames) return [`${row === preferred ? "" : "  "}${path}${mark}`];
      if (layout["recipes-only"]) return index === 0 ? [name + mark] : [];
      return [
        ...(row === preferred ? [`${name}:`] : []),
        `  ${layers.nameOf(path).padEnd(20)} ${versionOf(row)}${mark}`,
      ];
    });
  });
  return found.length > 0 ? [`=== ${title} ===`, ...lines] : [];
}

function overlayedClasses(layers: Layers, asFiles: boolean): string[] {
  const files = layers.folders.flatMap((layer) =>
    CLASS_FOLDERS.flatMap((kind) => glob(join(layer, kind, "*.bbclass"))),
  );
  const show = (path: string) => (asFiles ? path : basename(dirname(dirname(path))));
  const lines = [...Map.groupBy(files, className)].flatMap(([name, paths]) => {
    if (paths.length < 2) return [];
    const used = layers.locateClass(name) ?? (paths[0] as string);
    const hidden = paths.filter((path) => path !== used).map((path) => `  ${show(path)}`);
    return asFiles ? [used, ...hidden] : [`${name}.bbclass:`, `  ${show(used)}`, ...hidden];
  });
  return lines.length > 0 ? ["=== Overlayed classes ===", ...lines] : [];
}

export const showLayers = subcommand({
  name: "show-layers",
  description: "Lists the layers with their folders and priorities",
  options: {},
  async run({ ui, open }) {
    await using layers = await open();
    const row = (name: string, path: string, priority: unknown) =>
      `${name.padEnd(20)}  ${path.padEnd(70)}  ${priority}`;
    const rows = layers.collections.map(({ name, priority }) => row(name, layers.folderOfCollection(name), priority));
    ui.print([row("layer", "path", "priority"), "=".repeat(104), ...rows].join("\n"));
  },
});

export const showRecipes = subcommand({
  name: "show-recipes",
  description: "Lists recipes with their layers and versions, the preferred one first",
  words: patterns,
  options: {
    filenames,
    "recipes-only": { kind: "flag", short: "r", help: "Show names only" },
    multiple: { kind: "flag", short: "m", help: "Only names that several recipes have" },
    inherits: { kind: "value", short: "i", hint: "classes", help: "Only recipes that inherit all of these: a,b" },
    layer: { kind: "value", short: "l", hint: "name", help: "Only the recipes of this layer" },
    bare: { kind: "flag", short: "b", help: "Do not mark skipped recipes" },
    "show-variants": { kind: "flag", help: "List the variants of BBCLASSEXTEND too" },
    mc,
  },
  async run({ ui, open }, options, names) {
    await using layers = await open();
    const classes = options.inherits?.split(",").filter(Boolean) ?? [];
    const unknown = classes.find((name) => !layers.locateClass(name));
    if (unknown) throw new UserError(`No class named ${unknown} found in BBPATH`);
    const recipes = await layers.recipes(ui, options.mc);
    const global = words(layers.config.getVar("INHERIT"));
    const inherits = (variant: Variant, name: string) =>
      variant.head.skipped === undefined &&
      !global.includes(name) &&
      variant.body.inherits.map(className).includes(name);
    const isNamed = matcher(names);
    const wanted = ({ name, preferred, members }: Family) =>
      isNamed(name) && (members.length > 1 || !options.multiple) && classes.every((each) => inherits(preferred, each));
    const title = classes.length > 0 || names.length > 0 || options.multiple ? "Matching" : "Available";
    const found = families(recipes, wanted, options["show-variants"]);
    if (found.length > 0) ui.print(render(`${title} recipes:`, found, layers, recipes, options).join("\n"));
  },
});

export const showOverlayed = subcommand({
  name: "show-overlayed",
  description: "Lists the recipes and classes that more than one layer has",
  options: {
    filenames,
    "same-version": { kind: "flag", short: "s", help: "Only recipes that have one version in all those layers" },
    mc,
  },
  async run({ ui, open }, options) {
    await using layers = await open();
    const recipes = await layers.recipes(ui, options.mc);
    const kinds = (members: Variant[], key: (member: Variant) => string) => new Set(members.map(key)).size;
    const wanted = ({ members }: Family) =>
      kinds(members, ({ file }) => layers.nameOf(file.path)) > 1 &&
      (!options["same-version"] || kinds(members, (member) => `${versionOf(member)}-${member.head.pr}`) === 1);
    const lines = [
      ...render("Overlayed recipes", families(recipes, wanted), layers, recipes, options),
      ...overlayedClasses(layers, options.filenames),
    ];
    ui.print(lines.join("\n") || "No overlayed files found.");
  },
});

export const showAppends = subcommand({
  name: "show-appends",
  description: "Lists the recipes that have bbappends, with those files",
  words: patterns,
  options: { mc },
  async run({ ui, open }, options, names) {
    await using layers = await open();
    const recipes = await layers.recipes(ui, options.mc);
    let isEmpty = true;
    const list = (variants: Variant[], mark: string) => {
      const appended = variants.filter(({ head, file }) => !head.variant && file.appends.length > 0);
      for (const { file } of appended) ui.print([`${basename(file.path)}${mark}:`, ...file.appends].join("\n  "));
      isEmpty &&= appended.length === 0;
      return appended.length > 0;
    };
    ui.print(names.length > 0 ? "=== Matched appended recipes ===" : "=== Appended recipes ===");
    for (const name of [...recipes.byName.keys()].filter(matcher(names)).sort(byCodePoint)) {
      const used = list(recipes.byName.get(name) ?? [], "") && recipes.provider(name);
      if (!used || used.file.appends.length > 0) continue;
      ui.report({ level: Level.warning, text: `${basename(used.file.path)}: missing append for preferred version` });
    }
    if (names.length === 0) list(recipes.skipped(), " (skipped)");
    if (isEmpty) ui.print("No append files found");
  },
});
