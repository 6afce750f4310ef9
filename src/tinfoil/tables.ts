/** The tables of `Tinfoil.cooker.recipecaches`, under the names that scripts know them by. */
import { formatVersion } from "../base/version.ts";
import type { TaskGraph } from "../graph/task.ts";
import type { Variant } from "../metadata/summary.ts";
import type { Recipes } from "../query/recipes.ts";

type Table = (recipes: Recipes) => [string, unknown][];

const byFile =
  (value: (variant: Variant) => unknown): Table =>
  ({ catalog }) =>
    catalog.variants.map((variant) => [variant.id, value(variant)]);

const byName =
  (names: (variant: Variant) => string[]): Table =>
  ({ catalog }) => {
    const pairs = catalog.variants.flatMap((variant) => names(variant).map((name) => ({ name, id: variant.id })));
    return [...Map.groupBy(pairs, ({ name }) => name)].map(([name, group]) => [name, group.map(({ id }) => id)]);
  };

export const TABLES: Record<string, Table> = {
  pkg_fn: byFile(({ head }) => head.pn),
  pkg_pepvpr: byFile(({ head }) => [head.pe, head.pv, head.pr]),
  pkg_dp: byFile(({ head }) => head.defaultPreference),
  fn_provides: byFile(({ head }) => head.provides),
  bbfile_priority: byFile(({ file }) => file.priority),
  deps: byFile(({ body }) => body.depends),
  rundeps: byFile(({ body }) => body.rdepends),
  runrecs: byFile(({ body }) => body.rrecommends),
  inherits: byFile(({ body }) => body.inherits),
  pkg_pn: byName(({ head }) => [head.pn]),
  providers: byName(({ head }) => head.provides),
  packages: byName(({ head }) => head.packages),
  packages_dynamic: byName(({ head }) => head.packagesDynamic),
  rproviders: byName(({ head }) => head.rprovides),
  skipped: (recipes) =>
    recipes
      .skipped()
      .map(({ id, head }) => [id, [head.pn, head.skipped, head.provides, [...head.packages, ...head.rprovides]]]),
  choices: (recipes) =>
    [...recipes.byName.keys()].map((pn) => {
      const { latest, requested, required } = recipes.version(pn);
      return [pn, [latest.id, requested?.id ?? (required ? null : latest.id), required]];
    }),
};

/** What the event `DepTreeGenerated` carries. */
export function dependencyTree(graph: TaskGraph): Record<string, unknown> {
  const nameOf = ({ file, head }: Variant) => (file.mc ? `mc:${file.mc}:${head.pn}` : head.pn);
  const taskName = (task: TaskGraph["tasks"][number]) => `${nameOf(task.variant)}.${task.name}`;
  const variants = [...new Set(graph.tasks.map(({ variant }) => variant))];
  const table = (rows: (variant: Variant) => [string, unknown][]) => Object.fromEntries(variants.flatMap(rows));
  const byRecipe = (value: (variant: Variant) => unknown) => table((variant) => [[nameOf(variant), value(variant)]]);
  const place = ({ id, head }: Variant) => ({ filename: id, version: formatVersion(head) });
  const atRunTime = ({ body }: Variant) => [...Object.values(body.rdepends), ...Object.values(body.rrecommends)].flat();
  return {
    pn: byRecipe((variant) => ({ ...place(variant), inherits: variant.body.inherits })),
    depends: byRecipe(({ body }) => body.depends),
    "rdepends-pn": byRecipe((variant) => [...new Set(atRunTime(variant))]),
    "rdepends-pkg": table(({ body }) => Object.entries(body.rdepends)),
    "rrecs-pkg": table(({ body }) => Object.entries(body.rrecommends)),
    packages: table((variant) =>
      variant.head.packages.map((name) => [name, { pn: nameOf(variant), ...place(variant) }]),
    ),
    providermap: table((variant) =>
      variant.head.provides
        .filter((name) => name !== nameOf(variant) && graph.provider(variant.file.mc, name) === variant)
        .map((name) => [name, [nameOf(variant), formatVersion(variant.head)]]),
    ),
    tdepends: Object.fromEntries(graph.tasks.map((task) => [taskName(task), task.depends.map(taskName)])),
  };
}
