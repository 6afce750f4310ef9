/**
 * Lints the project's Python and checks its format, with the settings of ruff.toml.
 *
 *   bun scripts/ruff.ts [--write] [PATH...]
 *
 * `--write` formats the files and sorts their imports.
 */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join, relative, resolve } from "node:path";
import { parseArgs } from "node:util";
import { type Diagnostic, PositionEncoding, Workspace } from "@astral-sh/ruff-wasm-nodejs";

const UNSORTED_IMPORTS = "I001";
const UNUSED_IMPORT = "F401";

const root = resolve(import.meta.dir, "..");
const { values, positionals } = parseArgs({ options: { write: { type: "boolean" } }, allowPositionals: true });
const ruff = new Workspace(Bun.TOML.parse(readFileSync(join(root, "ruff.toml"), "utf8")), PositionEncoding.Utf16);

function pythonFiles(): string[] {
  const scopes = (positionals.length > 0 ? positionals : [root]).map((path) => `${resolve(path)}/`);
  return [...new Bun.Glob("{src,test,scripts,examples,bench}/**/*.{py,pyi}").scanSync({ cwd: root, absolute: true })]
    .filter((path) => existsSync(path) && !path.startsWith(join(root, "examples/build/")))
    .filter((path) => scopes.some((scope) => `${path}/`.startsWith(scope)))
    .sort();
}

function lint(path: string, source: string): Diagnostic[] {
  // Ruff's WASM build is given no file name, so it cannot tell that a package's `__init__` imports in order to export.
  const exports = basename(path) === "__init__.py";
  return (ruff.check(source) as Diagnostic[]).filter(({ code }) => !(exports && code === UNUSED_IMPORT));
}

function sortImports(path: string, source: string): string {
  const offset = ({ row, column }: Diagnostic["start_location"]) =>
    source.split("\n", row - 1).reduce((sum, line) => sum + line.length + 1, column - 1);
  return lint(path, source)
    .flatMap(({ code, fix }) => (code === UNSORTED_IMPORTS && fix ? fix.edits : []))
    .map((edit) => ({ start: offset(edit.location), end: offset(edit.end_location), text: edit.content ?? "" }))
    .sort((a, b) => b.start - a.start)
    .reduce((text, edit) => text.slice(0, edit.start) + edit.text + text.slice(edit.end), source);
}

function problemsOf(path: string): string[] {
  const name = relative(process.cwd(), path);
  const source = readFileSync(path, "utf8");
  let tidy: string;
  try {
    tidy = ruff.format(sortImports(path, source));
  } catch (error) {
    return [`${name}: ${error instanceof Error ? error.message : error}`];
  }
  if (values.write && tidy !== source) writeFileSync(path, tidy);
  const problems = lint(path, values.write ? tidy : source).map(
    ({ code, message, start_location: at }) => `${name}:${at.row}:${at.column}: ${code ?? "error"} ${message}`,
  );
  if (!values.write && tidy !== source) problems.push(`${name}: not formatted; run "bun scripts/ruff.ts --write"`);
  return problems;
}

const files = pythonFiles();
const problems = files.flatMap(problemsOf);
for (const problem of problems) console.error(problem);
console.log(`Ruff checked ${files.length} files and found ${problems.length} problems.`);
process.exitCode = problems.length > 0 ? 1 : 0;
