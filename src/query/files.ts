/** Recipe files that are named directly, as with `bitbake -b`, and so need no parse of the others. */
import { existsSync } from "node:fs";
import { basename, resolve } from "node:path";
import { UserError } from "../base/errors.ts";
import { pythonRegex } from "../base/python-regex.ts";
import { scan } from "../metadata/collect.ts";
import { readLayers } from "../metadata/layers.ts";
import type { RecipeFile, Variant } from "../metadata/summary.ts";
import type { Workspace } from "../metadata/workspace.ts";
import { configurationOf } from "../run/context.ts";
import type { Session } from "../session/session.ts";

export type FileList = ReturnType<typeof scan>;

export function listFiles(session: Session, mc: string): FileList {
  const config = configurationOf(session, mc);
  return scan(config, mc, readLayers(config, session.report), session.report);
}

/** The parts of `[mc:NAME:][virtual:VARIANT:]PATH`. */
export function splitVariantId(id: string): { mc: string; variant: string; path: string } {
  const [, mc = "", variant = "", path = ""] = /^(?:mc:([^:]*):)?(?:virtual:(.*):)?(.*)$/s.exec(id) ?? [];
  return { mc, variant, path };
}

/** For each recipe file that hides others of the same name, those others. */
export function overlays({ recipes }: FileList): Map<string, string[]> {
  const namesakes = [...Map.groupBy(recipes.toReversed(), (path) => basename(path)).values()];
  return new Map(namesakes.flatMap(([top = "", ...hidden]) => (hidden.length > 0 ? [[top, hidden] as const] : [])));
}

/** The path in `id` may also be a regular expression that finds one file of `BBFILES`. */
export function matchRecipeFile(session: Session, id: string): { file: RecipeFile; variant: string } {
  const { mc, variant, path } = splitVariantId(id);
  const { recipes, describe } = listFiles(session, mc);
  const named = resolve(session.settings.cwd, path);
  if (existsSync(named)) return { file: describe(named), variant };
  const regex = pythonRegex(path);
  const [match, ...others] = recipes.filter((recipe) => regex.test(recipe));
  if (!match) throw new UserError(`Unable to find any recipe file matching '${path}'`);
  if (others.length === 0) return { file: describe(match), variant };
  const heading = `Unable to match '${path}' to a specific recipe file - ${others.length + 1} matches found:`;
  throw new UserError([heading, match, ...others].join("\n    "));
}

function withoutDependencies({ id, file, head, body }: Variant): Variant {
  const tasks = Object.entries(body.tasks).map(([name, { depends, rdepends, mcdepends, ...task }]) => [name, task]);
  const alone = { ...body, tasks: Object.fromEntries(tasks), depends: [], rdepends: {}, rrecommends: {} };
  return { id, file, head, body: alone };
}

/** A workspace that holds one variant, which depends on nothing, and the target that names it. */
export async function isolateRecipe(session: Session, id: string): Promise<{ workspace: Workspace; target: string }> {
  const { file, variant } = matchRecipeFile(session, id);
  const parsed = await session.parseRecipes({ only: [file] });
  const found = parsed.variants.find(({ head }) => head.variant === variant);
  if (!found) throw new UserError(`${file.path} has no variant ${variant}`);
  if (found.head.skipped !== undefined) throw new UserError(`${found.id} was skipped: ${found.head.skipped}`);
  const alone = withoutDependencies(found);
  const workspace: Workspace = {
    ...facadeOf(parsed),
    variants: [alone],
    writeSignatures: (requests) => parsed.writeSignatures(new Map([[found, requests.get(alone) ?? []]])),
  };
  return { workspace, target: `${file.mc ? `mc:${file.mc}:` : ""}${found.head.pn}` };
}

/** A plain object that forwards to a workspace, in which single members can be replaced. */
export function facadeOf(workspace: Workspace): Workspace {
  const { settings, dialect, report, progress, python, configurations, variants } = workspace;
  return {
    ...{ settings, dialect, report, progress, python, configurations, variants },
    listens: (event, mc) => workspace.listens(event, mc),
    fire: (event, args, mc) => workspace.fire(event, args, mc),
    writeSignatures: (requests) => workspace.writeSignatures(requests),
  };
}
