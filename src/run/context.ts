import { UserError } from "../base/errors.ts";
import type { Variables } from "../core/variables.ts";
import type { TaskGraph, TaskHashes } from "../graph/task.ts";
import type { Workspace } from "../metadata/workspace.ts";
import type { Ui } from "../ui/terminal.ts";

export interface RunOptions {
  keepGoing: boolean;
  /** The targets run even if their output could be restored. */
  force: boolean;
  dryRun: boolean;
  /** Ignores setscene tasks and their stamps. */
  noSetscene: boolean;
  /** Runs no setscene tasks, but keeps what they restored earlier. */
  skipSetscene: boolean;
  setsceneOnly: boolean;
  /** Traces shell functions, and shows what tasks print. */
  verbose: boolean;
  /** The recipe runs without its dependencies, which `BB_LIMITEDDEPS` tells its tasks. */
  limitedDeps?: boolean;
  /** Gets the tasks' events of these classes, or with `*` all, as pickles in base64. */
  events?: { classes: string[]; receive(pickled: string): void };
}

/** What every part of one run works with. */
export interface RunContext {
  readonly workspace: Workspace;
  /** The default multiconfig's, which governs the run as a whole. */
  readonly configuration: Variables;
  readonly graph: TaskGraph;
  readonly hashes: TaskHashes;
  readonly options: RunOptions;
  readonly ui: Ui;
}

export function configurationOf(workspace: Pick<Workspace, "configurations">, mc = ""): Variables {
  const configuration = workspace.configurations.get(mc);
  if (!configuration) throw new UserError(`There is no multiconfig named '${mc}'`);
  return configuration;
}

/** Reads a numeric setting. Returns undefined if it is unset or empty. */
export function numberFrom(
  name: string,
  text: string | null,
  expected: string,
  isValid: (value: number) => boolean,
): number | undefined {
  if (!text?.trim()) return undefined;
  const value = Number(text);
  if (!Number.isFinite(value) || !isValid(value))
    throw new UserError(`Invalid ${name} '${text}': expected ${expected}`);
  return value;
}

export function countFrom(name: string, text: string | null): number | undefined {
  return numberFrom(name, text, "a whole number above zero", (value) => Number.isInteger(value) && value > 0);
}

export function threadsOf(configuration: Variables): number {
  return countFrom("BB_NUMBER_THREADS", configuration.getVar("BB_NUMBER_THREADS")) ?? 1;
}

export function parseAmount(name: string, text: string | null | undefined): number | undefined {
  if (!text?.trim()) return undefined;
  const [, digits, unit] = /^([1-9]\d*)([KMG]?)$/.exec(text.trim().toUpperCase()) ?? [];
  if (!digits) throw new UserError(`Invalid amount '${text}' in ${name}: expected a number, perhaps with K, M or G`);
  return Number(digits) * 1024 ** ["", "K", "M", "G"].indexOf(unit ?? "");
}
