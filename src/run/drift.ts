/**
 * Names the variables behind a basehash that differs between parsing and running. The parse cache keeps only hashes, so
 * the values that the task saw are compared with those of another parse, or of an earlier run with the expected hash.
 */
import { readdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { UserError } from "../base/errors.ts";
import { Level } from "../base/report.ts";
import { readSignature, type Signature, sorted } from "../graph/signatures/file.ts";
import type { Variant } from "../metadata/summary.ts";
import type { RunContext } from "./context.ts";

const SHOWN_VARIABLES = 10;
const SHOWN_CHARACTERS = 200;

async function parseAgain({ workspace }: RunContext, variant: Variant, task: string, path: string): Promise<Signature> {
  try {
    await workspace.writeSignatures(new Map([[variant, [{ task, path, fields: {} }]]]));
    return readSignature(path);
  } finally {
    rmSync(path, { force: true });
  }
}

function recorded({ head, body }: Variant, task: string): Signature | undefined {
  const folder = dirname(head.stamp);
  return readdirSync(folder)
    .values()
    .filter((name) => name.startsWith(`${basename(head.stamp)}.${task}.sig`))
    .map((name) => readSignature(join(folder, name)))
    .find(({ basehash }) => basehash === body.tasks[task]?.basehash);
}

/** Two texts, each from a little before the point where they part. */
function excerpts(before: string | null = null, after: string | null = null): string[] {
  let same = 0;
  while (before && after && same < before.length && before[same] === after[same]) same++;
  const from = Math.max(0, same - SHOWN_CHARACTERS / 2);
  const cut = (text: string) => text.slice(from, from + SHOWN_CHARACTERS);
  return [before, after].map((text) => (text === null ? "unset" : `${from ? "…" : ""}${JSON.stringify(cut(text))}`));
}

function differences({ varvals: parsed }: Signature, { varvals: running }: Signature): string[] {
  const names = sorted(new Set([...Object.keys(parsed), ...Object.keys(running)]));
  const changed = names.filter((name) => parsed[name] !== running[name]);
  return changed.slice(0, SHOWN_VARIABLES).map((name) => {
    const [before, after] = excerpts(parsed[name], running[name]);
    return `  ${name} is ${before} in a parse, but ${after} in the task`;
  });
}

export async function explainDrift(
  context: RunContext,
  variant: Variant,
  { task, signature: path }: { task: string; signature: string },
): Promise<void> {
  let lines: string[];
  try {
    const running = readSignature(path);
    const parsed = recorded(variant, task) ?? (await parseAgain(context, variant, task, `${path}.parsed`));
    lines = differences(parsed, running);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    lines = [`  The cause cannot be found: ${error.message}`];
  }
  if (lines.length === 0) {
    lines = [
      "  A new parse agrees with the task, so a file that the recipe reads has changed since it was parsed.",
      "  If its Python reads that file, bb.parse.mark_dependency() makes the parse cache notice.",
    ];
  }
  const text = [`What changed the basehash of ${variant.id}:${task}:`, ...lines].join("\n");
  context.ui.report({ level: Level.erroronce, text });
}
