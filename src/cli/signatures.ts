/** What bitbake-diffsigs and bitbake-dumpsig do. */
import { UserError } from "../base/errors.ts";
import { Level } from "../base/report.ts";
import { compareSignatures } from "../graph/signatures/compare.ts";
import { describeSignature, readSignature } from "../graph/signatures/file.ts";
import { SignatureHistory } from "../graph/signatures/history.ts";
import { parseTarget, taskName } from "../graph/targets.ts";
import { openBuildFolder, STARTING } from "../query/folder.ts";
import { configurationOf } from "../run/context.ts";
import type { Ui } from "../ui/terminal.ts";
import { settingsFor, withUi } from "./frame.ts";
import { findBuildFolder } from "./topdir.ts";

export interface SignatureQuery {
  files: string[];
  /** A recipe and a task, whose latest files are meant. */
  task: string[];
  /** Two hashes of that task. */
  hashes: string[];
  dump: boolean;
  color: boolean;
  debug: boolean;
}

function filesOfTask(history: SignatureHistory, recipe: string, task: string, hashes: string[]): string[] {
  const found = history.find(recipe, task, hashes);
  const missing = (detail: string) => new UserError(`No sigdata files found matching ${recipe} ${task}${detail}`);
  if (hashes.length === 0 && found.length === 0) throw missing("");
  if (hashes.length === 0) return found.slice(-2).map(({ path }) => path);
  return hashes.map((hash) => {
    const file = found.find((each) => each.hash === hash);
    if (!file) throw missing(` with signature ${hash}`);
    return file.path;
  });
}

async function answer({ files, task, hashes, dump, color }: SignatureQuery, ui: Ui): Promise<string[]> {
  const [first = "", second] = files;
  if (task.length === 0) {
    if (hashes.length > 0) throw new UserError("-s/--signature can only be used together with -t/--task");
    if (files.length === 0) throw new UserError("Must specify signature file(s) or -t/--task");
    if (dump || !second) return describeSignature(readSignature(first));
    // Only a build folder knows where the files of changed dependencies are.
    if (!findBuildFolder()) return compareSignatures(first, second, { color });
  }
  const [target = "", name = ""] = task;
  const [before, after] = files.map((path) => `${path.startsWith("/") ? "" : `${process.cwd()}/`}${path}`);
  ui.report(STARTING);
  await using folder = await openBuildFolder(settingsFor(["bitbake-diffsigs"]), ui, "read");
  const { mc, name: recipe } = parseTarget(target, "");
  const history = new SignatureHistory(folder.session.python, configurationOf(folder.session, mc), color);
  if (task.length === 0 && before && after) return history.compare(before, after);

  const found = filesOfTask(history, recipe, taskName(name), dump ? [] : hashes);
  for (const path of found) ui.report({ level: Level.debug, text: `Signature file: ${path}` });
  const [previous = "", latest] = found;
  if (dump) return describeSignature(readSignature(latest ?? previous));
  if (!latest) throw new UserError(`Only one matching sigdata file found for the specified task (${target} ${name})`);
  return history.compare(previous, latest);
}

export function showSignatures(query: SignatureQuery): Promise<number> {
  return withUi({ logLevel: query.debug ? Level.debug : Level.note, quiet: 0, summary: false }, async (ui) => {
    const lines = await answer(query, ui);
    if (lines.length > 0) ui.print(lines.join("\n"));
    return 0;
  });
}
