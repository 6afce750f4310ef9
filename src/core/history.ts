/** Where each variable was set, and which file included which. It is kept only for datastores that track. */
import type { Value } from "./layout.ts";

/** Who made a change. `func` is there for Python. */
export interface Origin {
  file: string;
  line: number;
  func?: string;
  /** These replace the usual ones. */
  op?: string;
  detail?: Value;
}

/** The field names are those of BitBake's `varhistory`, which scripts read. */
export interface Change extends Origin {
  variable: string;
  op: string;
  flag?: string;
  detail: Value;
}

export interface Inclusion {
  file: string;
  children: Inclusion[];
}

/** Tools take an origin in a `.py` file to mean that the engine made the change, and not the metadata. */
export const ENGINE: Origin = { file: "bunbake.py", line: 0, func: "engine" };

export class History {
  readonly #changes = new Map<string, readonly Change[]>();
  /** The files being read, outermost first, below a root that stands for none. */
  readonly #open: Inclusion[];

  /** As with values, a copy sees its parent's later changes to a variable until it makes one of its own. */
  constructor(private readonly parent?: History) {
    this.#open = [{ file: "", children: [...(parent?.inclusions ?? [])] }];
  }

  get inclusions(): Inclusion[] {
    return this.#open[0]?.children ?? [];
  }

  of(variable: string): readonly Change[] {
    return this.#changes.get(variable) ?? this.parent?.of(variable) ?? [];
  }

  replace(variable: string, changes: readonly Change[]): void {
    this.#changes.set(variable, changes);
  }

  add(variable: string, ...changes: Change[]): void {
    this.replace(variable, [...this.of(variable), ...changes]);
  }

  including<Result>(file: string, read: () => Result): Result {
    const inclusion = { file, children: [] };
    this.#open.at(-1)?.children.push(inclusion);
    this.#open.push(inclusion);
    try {
      return read();
    } finally {
      this.#open.pop();
    }
  }
}
