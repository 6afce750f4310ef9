/** The two kinds of node that choosing providers works on: names that are wanted, and recipes that may supply them. */
import { UserError } from "../base/errors.ts";
import { words } from "../base/text.ts";
import type { Variant } from "../metadata/summary.ts";

/** A build-time or run-time name that a target or a recipe asks for. */
export interface Want {
  readonly name: string;
  readonly runtime: boolean;
  /** The candidates that can still be built. The first is the choice. */
  providers: Candidate[];
  /** In the order in which they asked. */
  readonly askers: Set<Candidate>;
  /** Whether the command line, or another multiconfig, asks for it. */
  isTarget: boolean;
  failed: boolean;
}

/** An entry of a task's `[depends]` or `[rdepends]`. */
export interface TaskWant {
  readonly want: Want;
  readonly task: string;
}

/** An entry of a task's `[mcdepends]`. */
export interface MulticonfigWant {
  readonly from: string;
  readonly to: string;
  readonly name: string;
  readonly task: string;
  /** The variant and flag that hold it. */
  readonly variant: Variant;
  readonly flag: string;
}

/** A variant that is eligible for some wanted name. */
export interface Candidate {
  readonly variant: Variant;
  /** The name that first brought it in. */
  readonly cause: Want;
  /** Every name that it is a candidate for. */
  readonly serves: Want[];
  depends: Want[];
  /** `RDEPENDS` and `RRECOMMENDS` of all its packages. */
  rdepends: Want[];
  readonly taskWants: Map<string, TaskWant[]>;
  /** The name for lack of which it cannot be built. */
  lacks?: Want;
}

export function newCandidate(variant: Variant, cause: Want): Candidate {
  return { variant, cause, serves: [], depends: [], rdepends: [], taskWants: new Map() };
}

/** Splits each entry of a task's flag at its colons, into as many fields as `form` has. */
export function flagEntries(variant: Variant, flag: string, value: string | undefined, form: string): string[][] {
  return words(value).map((entry) => {
    const fields = entry.split(":");
    if (fields.length === form.split(":").length) return fields;
    throw new UserError(`'${entry}' in ${flag} is not of the form ${form}`, { file: variant.file.path, line: 0 });
  });
}
