/** Finds the signature with which each task last ran, or was restored, in this build folder. */
import { readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { UserError } from "../base/errors.ts";
import { readSignature, type Signature } from "../graph/signatures/file.ts";
import { SignatureHistory } from "../graph/signatures/history.ts";
import type { Task } from "../graph/task.ts";
import type { Workspace } from "../metadata/workspace.ts";
import { configurationOf } from "../run/context.ts";

export interface Earlier {
  signature: Signature;
  /** What `STAMP` was, if that is known. */
  stamp?: string;
  /** It never ran here, because a task after it was restored. */
  wasSpared: boolean;
}

/** A file in a folder of stamps. */
interface Trace {
  path: string;
  stamp: string;
  task: string;
  hash: string;
  isSignature: boolean;
}

const TRACE = /^(.*)\.(do_[^.]+?)(?:_setscene)?\.(sigdata\.)?([0-9a-f]{32,})/;

export function taskLabel({ variant: { file, head }, name }: Task): string {
  return `${file.mc ? `mc:${file.mc}:` : ""}${head.pn}:${name}`;
}

/** A folder that has the recipe's name is the recipe's own, so the stamps of its other versions count too. */
function tracesOf({ head: { pn, stamp } }: Task["variant"]): Trace[] {
  const folder = dirname(stamp);
  if (!statSync(folder, { throwIfNoEntry: false })) return [];
  return readdirSync(folder).flatMap((file) => {
    const [, start, task = "", sigdata, hash = ""] = TRACE.exec(file) ?? [];
    if (start === undefined || (start !== basename(stamp) && basename(folder) !== pn)) return [];
    return [{ path: join(folder, file), stamp: join(folder, start), task, hash, isSignature: sigdata !== undefined }];
  });
}

function newest(traces: Trace[]): Trace | undefined {
  return traces.toSorted((a, b) => statSync(b.path).mtimeMs - statSync(a.path).mtimeMs)[0];
}

function readIfWhole(path: string | undefined): Signature | undefined {
  try {
    return path ? readSignature(path) : undefined;
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/**
 * A restored task leaves only its hash here, on its stamp, and the tasks that it spared leave nothing. Their signatures
 * are in the sstate cache, and each names the hashes of those before it. `tasks` is in the graph's order.
 */
export function earlierSignatures(workspace: Workspace, tasks: Task[]): Map<Task, Earlier> {
  const canSearch = workspace.python.call<boolean>("bb._graph.can_find_signatures");
  const inCache = ({ name, variant: { file, head } }: Task, hash: string) => {
    const history = new SignatureHistory(workspace.python, configurationOf(workspace, file.mc));
    return canSearch ? history.find(head.pn, name, [hash])[0]?.path : undefined;
  };
  const variants = new Set(tasks.map(({ variant }) => variant));
  const traces = new Map([...variants].map((variant) => [variant, tracesOf(variant)]));
  const named = new Map<string, string>();
  const found = new Map<Task, Earlier>();
  for (const task of tasks.toReversed()) {
    const own = traces.get(task.variant)?.filter((trace) => trace.task === task.name) ?? [];
    const files = own.filter(({ isSignature }) => isSignature);
    // `bitbake -S` writes signature files too, so the newest counts only where no hash is known.
    const stamped = newest(own.filter(({ isSignature }) => !isSignature));
    const hash = stamped?.hash ?? named.get(taskLabel(task));
    const exact = hash && (files.find((file) => file.hash === hash)?.path ?? inCache(task, hash));
    const signature = readIfWhole(exact || newest(files)?.path);
    if (!signature) continue;
    found.set(task, { signature, stamp: stamped?.stamp, wasSpared: own.length === 0 });
    for (const [label, each] of Object.entries(signature.runtaskhashes ?? {})) named.set(label, each);
  }
  return found;
}
