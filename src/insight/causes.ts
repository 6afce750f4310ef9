/** Traces each stale task back to what changed, by comparing its signature with the one that it last ran with. */
import { normalize } from "node:path";
import type { Place } from "../base/errors.ts";
import type { Signature } from "../graph/signatures/file.ts";
import type { Task } from "../graph/task.ts";
import { type Earlier, taskLabel } from "./earlier.ts";
import type { Origins } from "./origins.ts";

export interface Cause {
  /**
   * A `variable` or `file` differs; the list of `dependencies` does; a `dependency` has been built anew since; the task
   * is `forced` or has `nostamp`; it is `new`, with no record of a run; it is `unfinished`: it failed or was cleaned;
   * or it was `spared` by a restore that no longer serves.
   */
  kind: "variable" | "file" | "dependencies" | "dependency" | "forced" | "nostamp" | "new" | "unfinished" | "spared";
  name?: string;
  /** A variable's text or a file's checksum. Null where it is absent. */
  before?: string | null;
  after?: string | null;
  place?: Place;
  /** The recipes in which it arises. */
  recipes: string[];
  /** The tasks that run because of it, though perhaps not of it alone. */
  tasks: string[];
}

type Change = Pick<Cause, "kind" | "name" | "before" | "after">;

type Table = Record<string, string | null>;

function differences(kind: Change["kind"], before: Table, after: Table): Change[] {
  const names = [...new Set([...Object.keys(before), ...Object.keys(after)])].sort();
  const changed = names.filter((name) => before[name] !== after[name]);
  return changed.map((name) => ({ kind, name, before: before[name] ?? null, after: after[name] ?? null }));
}

function ownChanges(before: Signature, after: Signature): Change[] {
  const variables = differences("variable", before.varvals, after.varvals);
  // A variable comes and goes because the text of another has changed.
  const edited = variables.filter(({ name = "" }) => name in before.varvals && name in after.varvals);
  const filesOf = (signature: Signature) => Object.fromEntries(signature.file_checksum_values ?? []);
  const changes = [
    ...(edited.length > 0 ? edited : variables),
    ...differences("file", filesOf(before), filesOf(after)),
  ];
  const [had, has] = [before, after].map(({ runtaskdeps = [] }) => new Set(runtaskdeps)) as [Set<string>, Set<string>];
  if (had.symmetricDifference(has).size > 0) {
    const only = (one: Set<string>, other: Set<string>) => [...one.difference(other)].join(" ") || null;
    changes.push({ kind: "dependencies", before: only(had, has), after: only(has, had) });
  }
  if (before.taint !== after.taint && !after.taint?.startsWith("nostamp:")) changes.push({ kind: "forced" });
  return changes;
}

/** Why a task with the same inputs as before has no stamp. */
function lackOfStamp({ name, variant: { head } }: Task, earlier?: Earlier): Change {
  const stamp = earlier?.stamp ?? head.stamp;
  if (earlier?.wasSpared) return { kind: "spared", name };
  if (normalize(stamp) === normalize(head.stamp)) return { kind: "unfinished", name };
  return { kind: "variable", name: "STAMP", before: stamp, after: head.stamp };
}

/** `stale` is in the graph's order. The cause with the most tasks comes first. */
export function rootCauses(
  stale: Task[],
  earlier: Map<Task, Earlier>,
  signatures: Map<Task, Signature>,
  origins: Origins,
): Cause[] {
  const known = new Map<string, Cause>();
  const causesOf = new Map<Task, Set<Cause>>();
  const arise = (change: Change, { variant }: Task): Cause => {
    const { kind, name = "", before, after } = change;
    const key = JSON.stringify([change, kind === "variable" ? "" : variant.id]);
    const cause = known.get(key) ?? { ...change, recipes: [], tasks: [] };
    if (kind === "variable" && !known.has(key)) {
      cause.place = origins.ofChange(origins.storeOf(variant), name, before ?? "", after ?? "");
    }
    if (!cause.recipes.includes(variant.head.pn)) cause.recipes.push(variant.head.pn);
    known.set(key, cause);
    return cause;
  };

  for (const task of stale) {
    const runs = task.summary.noexec === undefined;
    const [before, after] = [earlier.get(task)?.signature, signatures.get(task)];
    const changes = before && after ? ownChanges(before, after) : [];
    if (task.summary.nostamp !== undefined) changes.push({ kind: "nostamp", name: task.name });
    else if (!before && runs) changes.push({ kind: "new" });
    const causes = new Set(changes.map((change) => arise(change, task)));
    const inherit = (other: Task) => {
      for (const cause of causesOf.get(other) ?? []) causes.add(cause);
    };
    for (const other of task.depends) {
      const name = taskLabel(other);
      const hash = before?.runtaskhashes?.[name];
      const hasMoved = hash !== undefined && hash !== after?.runtaskhashes?.[name];
      if (hasMoved && !causesOf.get(other)?.size) causes.add(arise({ kind: "dependency", name }, task));
      else if (hasMoved || !runs) inherit(other);
    }
    if (causes.size === 0) task.depends.filter(({ variant }) => variant === task.variant).forEach(inherit);
    if (causes.size === 0 && runs) causes.add(arise(lackOfStamp(task, earlier.get(task)), task));
    causesOf.set(task, causes);
    if (runs) for (const cause of causes) cause.tasks.push(taskLabel(task));
  }
  return [...known.values()].filter(({ tasks }) => tasks.length > 0).sort((a, b) => b.tasks.length - a.tasks.length);
}
