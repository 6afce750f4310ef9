import type { Dialect } from "../../src/dialect/dialect.ts";
import type { Random } from "./random.ts";

/** Stands for the case's name in paths and text. Every name that a case defines holds it, so cases can share a run. */
export const NAME = "CASE";

/** A piece of metadata that can be left out without breaking the syntax of its file. */
export interface Statement {
  file: string;
  text: string;
}

export interface Case {
  /** Files that exist even when no statement is left in them. */
  files: string[];
  statements: Statement[];
  targets: string[];
}

/** A kind of case. */
export interface Generator {
  /** The files that all its cases rest on, by path. */
  common: Record<string, string>;
  generate(random: Random, dialect: Dialect): Case;
}

/** Appends the case's statements to the files, under the given name. */
export function render({ files, statements }: Case, name: string, into: Map<string, string>): void {
  const pieces = [...files.map((file) => ({ file, text: "" })), ...statements];
  for (const { file, text } of pieces) {
    const path = file.replaceAll(NAME, name);
    into.set(path, (into.get(path) ?? "") + (text ? `${text.replaceAll(NAME, name)}\n` : ""));
  }
}
