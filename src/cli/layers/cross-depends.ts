import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { Folders } from "../../base/glob.ts";
import { words } from "../../base/text.ts";
import type { Variant } from "../../metadata/summary.ts";
import type { Recipes } from "../../query/recipes.ts";
import { className, type Layers, subcommand } from "./context.ts";

/** What a file needs, and the word that the report puts between the two. */
type Need = [verb: string, path: string | undefined];

const SHARED_FILE = /\/conf\/machine\/[^/]*\.conf$|\.inc$|\.bbclass$/;

/** The files that a file's text names. One whose name holds a variable other than PV is not found. */
function namedFiles(layers: Layers, path: string, pv = "${PV}"): Need[] {
  const statements = readFileSync(path, "utf8").matchAll(/^(require|include|inherit)[ \t]+(.+)/gm);
  return [...statements].flatMap(([, verb, names = ""]): Need[] => {
    if (verb !== "inherit") return [[`${verb}s`, layers.locate(names.trim().replaceAll("${PV}", pv))]];
    return path.endsWith(".bbclass") ? words(names).map((name) => ["inherits", layers.locateClass(name)]) : [];
  });
}

function needsOf(variant: Variant, recipes: Recipes, layers: Layers): Need[] {
  const { body, file, head } = variant;
  const global = words(layers.config.getVar("INHERIT"));
  const atRunTime = (verb: string, byPackage: Record<string, string[]>) =>
    [...new Set(Object.values(byPackage).flat())]
      .filter((name) => !recipes.catalog.runtimeProviders(name).includes(variant))
      .map((name): Need => [verb, recipes.runtimeProvider(name)?.file.path]);
  const recipeNames = body.depends.filter((name) => recipes.byName.has(name));
  return [
    ...recipeNames.map((name): Need => ["DEPENDS", recipes.provider(name)?.file.path]),
    ...atRunTime("RDEPENDS", body.rdepends),
    ...atRunTime("RRECOMMENDS", body.rrecommends),
    ...body.inherits.filter((path) => !global.includes(className(path))).map((path): Need => ["inherits", path]),
    ...namedFiles(layers, file.path, head.pv),
  ];
}

export const showCrossDepends = subcommand({
  name: "show-cross-depends",
  description: "Lists what each layer's files need from other layers",
  options: {
    filenames: { kind: "flag", short: "f", help: "Show whole paths" },
    ignore: { kind: "value", short: "i", hint: "layers", help: "Leave out what is needed from these layers: a,b" },
  },
  async run({ ui, open }, options) {
    await using layers = await open();
    const recipes = await layers.recipes(ui);
    const ignored = options.ignore?.split(",") ?? [];
    const show = (path: string) => (options.filenames ? path : layers.shorten(path));
    const lines: string[] = [];
    const note = (file: string, layer: string, needs: Need[]) => {
      for (const [verb, path] of needs) {
        if (!path || [layer, ...ignored].includes(layers.nameOf(path))) continue;
        lines.push(`${show(file)} ${verb} ${show(path)}`);
      }
    };
    for (const variant of recipes.catalog.variants.filter(({ head }) => !head.variant)) {
      note(variant.file.path, layers.nameOf(variant.file.path), needsOf(variant, recipes, layers));
    }
    for (const folder of layers.folders) {
      for (const path of new Folders().walk(folder, [".git"])) {
        if (SHARED_FILE.test(path)) note(path, basename(folder), namedFiles(layers, path));
      }
    }
    if (lines.length > 0) ui.print(lines.join("\n"));
  },
});
