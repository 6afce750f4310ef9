/** Explains why two signatures differ. The wording is what OE-Core's buildhistory and selftests look for. */
import { runs, unifiedDiff } from "../../base/diff.ts";
import { words } from "../../base/text.ts";
import { listText, readSignature, type Signature, sorted, taintText } from "./file.ts";

export interface CompareOptions {
  color?: boolean;
  /** Leave out changes of hashes, which only follow from other changes. */
  collapsed?: boolean;
  /** Explains why the hash of a dependency, `[mc:NAME:]PN:TASK`, changed. */
  descend?: (task: string, before: string, after: string) => string[];
}

/** `!` marks a title. */
const COLORS: Record<string, string> = { "!": "\x1b[1m", "+": "\x1b[0;32m", "-": "\x1b[0;31m" };

function partition<Value>(before: Record<string, Value>, after: Record<string, Value>) {
  const differs = (name: string) => !Bun.deepEquals(before[name], after[name]);
  return {
    changed: sorted(Object.keys(before).filter((name) => name in after && differs(name))),
    added: sorted(Object.keys(after).filter((name) => !(name in before))),
    removed: sorted(Object.keys(before).filter((name) => !(name in after))),
  };
}

function changedItems(before: string[], after: string[]): string {
  return `changed items: ${listText(new Set(before).symmetricDifference(new Set(after)))}`;
}

/** The items of `all` that are left when each of `others` cancels one. */
function without<Item>(all: Item[], others: Item[]): Item[] {
  const left = [...all];
  for (const other of others) {
    const at = left.findIndex((item) => Bun.deepEquals(item, other));
    if (at >= 0) left.splice(at, 1);
  }
  return left;
}

class Comparison {
  lines: string[] = [];

  constructor(
    private readonly a: Signature,
    private readonly b: Signature,
    private readonly options: CompareOptions,
  ) {}

  #paint(mark: string, text: string): string {
    return this.options.color && COLORS[mark] ? `${COLORS[mark]}${text}\x1b[0m` : text;
  }

  #say(title: string, detail = ""): void {
    this.lines.push(this.#paint("!", title) + detail);
  }

  settings(): void {
    const { a, b } = this;
    const [before, after] = [a.basehash_ignore_vars, b.basehash_ignore_vars];
    if (!Bun.deepEquals(before, after)) {
      this.#say("basehash_ignore_vars changed", ` from '${listText(before)}' to '${listText(after)}'`);
      this.lines.push(changedItems(before, after));
    }
    if (a.taskhash_ignore_tasks !== b.taskhash_ignore_tasks) {
      const [from, to] = [a, b].map((signature) => signature.taskhash_ignore_tasks ?? "None");
      this.#say("taskhash_ignore_tasks changed", ` from '${from}' to '${to}'`);
    }
  }

  variables(): void {
    const { a, b } = this;
    if (!Bun.deepEquals(a.taskdeps, b.taskdeps)) {
      this.#say("Task dependencies changed", ` from:\n${listText(a.taskdeps)}\nto:\n${listText(b.taskdeps)}`);
    }
    if (a.basehash !== b.basehash && !this.options.collapsed) {
      this.#say("basehash changed", ` from ${a.basehash} to ${b.basehash}`);
    }
    const { changed, added, removed } = partition(a.gendeps, b.gendeps);
    for (const name of changed) {
      const [before = [], after = []] = [a.gendeps[name], b.gendeps[name]];
      const detail = ` from '${listText(before)}' to '${listText(after)}'`;
      this.#say(`List of dependencies for variable ${name} changed`, detail);
      if (before.length > 0 && after.length > 0) this.lines.push(changedItems(before, after));
    }
    for (const name of added) this.#say(`Dependency on variable ${name} was added`);
    for (const name of removed) this.#say(`Dependency on Variable ${name} was removed`);
    for (const name of partition(a.varvals, b.varvals).changed) {
      this.#say(`Variable ${name} value changed`, this.#valueChange(a.varvals[name], b.varvals[name]));
    }
  }

  #valueChange(before: string | null | undefined, after: string | null | undefined): string {
    if (!before || !after || !/[ \n]/.test(before + after))
      return ` from '${before ?? "None"}' to '${after ?? "None"}'`;
    if ((before + after).includes("\n")) {
      const linesOf = (text: string) => text.replace(/\n$/, "").split("\n");
      const hunks = unifiedDiff(linesOf(before), linesOf(after));
      return `:\n${hunks.map((line) => this.#paint(line.charAt(0), line)).join("\n")}`;
    }
    const pieces = runs(before.split(" "), after.split(" ")).map(({ mark, item }) =>
      this.#paint(mark, { " ": item, "-": `[-${item}-]`, "+": `{+${item}+}` }[mark]),
    );
    return `:\n"${pieces.join(" ")}"${Bun.deepEquals(words(before), words(after)) ? " (whitespace changed)" : ""}`;
  }

  files(): void {
    const [before = [], after = []] = [this.a.file_checksum_values, this.b.file_checksum_values];
    const added = without(after, before);
    const removed = without(before, after).filter(([name, md5]) => {
      const at = added.findIndex(([other]) => other === name);
      if (at >= 0) this.#say(`Checksum for file ${name} changed`, ` from ${md5} to ${added.splice(at, 1)[0]?.[1]}`);
      return at < 0;
    });
    for (const [name] of added) this.#say(`Dependency on checksum of file ${name} was added`);
    for (const [name] of removed) this.#say(`Dependency on checksum of file ${name} was removed`);
  }

  taskList(): void {
    const { a, b } = this;
    const [before = [], after = []] = [a.runtaskdeps, b.runtaskdeps];
    const entry = (name: string | undefined, { runtaskhashes }: Signature) => [name, runtaskhashes?.[name ?? ""]];
    const details =
      before.length !== after.length
        ? ["Number of task dependencies changed"]
        : before.flatMap((name, at) => {
            const [was, is] = [entry(name, a), entry(after[at], b)];
            return was[1] === is[1] ? [] : `${was.join(" with hash ")}\n changed to\n${is.join(" with hash ")}`;
          });
    if (this.options.collapsed || details.length === 0) return;
    const pieces = runs(before, after).map(({ mark, item }) =>
      mark === " " ? `'${item}'` : this.#paint(mark, mark + item),
    );
    this.#say("runtaskdeps changed:", Bun.deepEquals(before, after) ? "" : `\n[${pieces.join(", ")}]`);
    this.lines.push(details.join("\n"));
  }

  taskHashes(): void {
    const [before, after] = [this.a.runtaskhashes, this.b.runtaskhashes];
    if (!before || !after) return;
    const { changed, added, removed } = partition(before, after);
    // A dependency that only has another name changes nothing.
    const renamed = new Set(added.map((name) => after[name])).intersection(new Set(removed.map((n) => before[n])));
    for (const name of added.filter((other) => !renamed.has(after[other]))) {
      this.#say(`Dependency on task ${name} was added`, ` with hash ${after[name]}`);
    }
    for (const name of removed.filter((other) => !renamed.has(before[other]))) {
      this.#say(`Dependency on task ${name} was removed`, ` with hash ${before[name]}`);
    }
    for (const name of changed) {
      const [from = "", to = ""] = [before[name], after[name]];
      const causes = this.options.descend?.(name, from, to) ?? [];
      if (this.options.collapsed) {
        this.lines.push(...causes);
        continue;
      }
      // The first cause that can be traced is the whole answer, or else one change would be told once for each path.
      if (causes.length > 0) this.lines = [];
      this.#say(`Hash for task dependency ${name} changed`, ` from ${from} to ${to}`);
      this.lines.push(...causes);
      if (causes.length > 0) return;
    }
  }

  taint(): void {
    const [before, after] = [this.a.taint, this.b.taint];
    if (before === after) return;
    this.#say("Taint (by forced/invalidated task) changed", ` from ${taintText(before)} to ${taintText(after)}`);
  }
}

/** One entry for each difference between two signature files. An entry may hold several lines. */
export function compareSignatures(before: string, after: string, options: CompareOptions = {}): string[] {
  const comparison = new Comparison(readSignature(before), readSignature(after), options);
  for (const part of ["settings", "variables", "files", "taskList", "taskHashes", "taint"] as const) comparison[part]();
  return comparison.lines;
}
