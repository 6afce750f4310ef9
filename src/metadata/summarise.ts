/** Takes from a finalised variant what the graph and the run need. */
import { basename } from "node:path";
import { UserError } from "../base/errors.ts";
import { dependencyNames, words } from "../base/text.ts";
import type { Datastore } from "../core/datastore.ts";
import { Request } from "../core/layout.ts";
import { Signature } from "../core/signature.ts";
import type { Sources } from "./sources.ts";
import type { TaskFlag, TaskSummary, VariantBody, VariantHead } from "./summary.ts";

const unique = (names: string[]) => [...new Set(names)];

export function headOf(store: Datastore, path: string, variant: string): VariantHead {
  const text = (name: string) => store.getVar(name) ?? "";
  const provides = dependencyNames(text("PROVIDES"));
  const rprovides = dependencyNames(text("RPROVIDES"));
  const pn = text("PN") || (basename(path, ".bb").split("_")[0] as string);
  const packages = words(text("PACKAGES"));
  if (packages.length === 0) packages.push(pn);
  const packagesDynamic = words(text("PACKAGES_DYNAMIC"));
  for (const name of packages) rprovides.push(...dependencyNames(text(`RPROVIDES:${name}`)));
  const skipped = text("__SKIPPED");
  const unlessSkipped = (name: string) => (skipped ? "" : text(name));
  const preference = unlessSkipped("DEFAULT_PREFERENCE");
  if (!/^\s*([-+]?\d+)?\s*$/.test(preference))
    throw new UserError(`DEFAULT_PREFERENCE is "${preference}", which is not a whole number`);
  return {
    variant,
    pn,
    pe: unlessSkipped("PE"),
    pv: unlessSkipped("PV"),
    pr: unlessSkipped("PR"),
    defaultPreference: Number(preference),
    provides: unique([pn, ...provides]),
    packages,
    rprovides: unique(rprovides),
    packagesDynamic,
    excludeFromWorld: unlessSkipped("EXCLUDE_FROM_WORLD") !== "",
    stamp: unlessSkipped("STAMP"),
    ...(skipped && { skipped }),
  };
}

/** The entries marked `:True`. All entries say whether a path exists, and the recipe is parsed again if that changes. */
function checksummedFiles(sources: Sources, task: string, list: string): string[] {
  const files: string[] = [];
  const marks = /:(True|False)(?:\s+|$)/g;
  let start = list.search(/\S|$/);
  for (let mark = marks.exec(list); mark; mark = marks.exec(list)) {
    const path = list.slice(start, mark.index);
    const exists = mark[1] === "True";
    if (path && !path.includes("*")) sources.disk.exists(sources.absolute(path), exists);
    if (exists) files.push(path);
    start = marks.lastIndex;
  }
  if (start < list.length)
    throw new UserError(`${task}[file-checksums] has '${list.slice(start)}', which is not PATH:True or PATH:False`);
  return files;
}

function tasksOf(sources: Sources, store: Datastore): Record<string, TaskSummary> {
  const tasks: Record<string, TaskSummary> = {};
  const rows = store.core.memory.items(store.perform(Request.get, "_task_deps"));
  let summary: TaskSummary = { parents: [] };
  for (let at = 0; at < rows.length; at += 3) {
    const [flag, value] = [rows[at + 1], rows[at + 2] as string];
    if (flag === "task") summary = tasks[rows[at] as string] = { parents: [] };
    else if (flag === "deps") summary.parents.push(value);
    else summary[flag as TaskFlag] = value;
  }
  const basehashes = Signature.of(store)?.basehashes();
  for (const [name, task] of Object.entries(tasks)) {
    const [extra, files] = [store.getVarFlag(name, "stamp-extra-info"), store.getVarFlag(name, "file-checksums")];
    if (basehashes) task.basehash = basehashes[name];
    if (extra !== null) task["stamp-extra-info"] = extra;
    if (files) task.files = checksummedFiles(sources, name, files);
  }
  return tasks;
}

export function bodyOf(sources: Sources, store: Datastore, { packages }: VariantHead): VariantBody {
  const text = (name: string) => store.getVar(name) ?? "";
  const byPackage = (name: string) => {
    const shared = dependencyNames(text(name));
    return Object.fromEntries(packages.map((own) => [own, [...shared, ...dependencyNames(text(`${name}:${own}`))]]));
  };
  return {
    tasks: tasksOf(sources, store),
    depends: dependencyNames(text("DEPENDS")),
    rdepends: byPackage("RDEPENDS"),
    rrecommends: byPackage("RRECOMMENDS"),
    inherits: store.list("__inherit_cache"),
    stampClean: text("STAMPCLEAN"),
    hashFilename: text("BB_HASHFILENAME"),
    fakerootEnv: text("FAKEROOTENV"),
    fakerootDirs: text("FAKEROOTDIRS"),
    fakerootLogs: text("FAKEROOTLOGS"),
    fakerootNoEnv: text("FAKEROOTNOENV"),
    extraDependsCode: text("calculate_extra_depends"),
  };
}
