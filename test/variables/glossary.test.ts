import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PROJECT } from "../support/sandbox.ts";
import { TESTED } from "./glossary.ts";

const read = (path: string) => readFileSync(join(PROJECT, path), "utf8");

/** The text of each test in a file, from its call to the bracket that closes it at the same indent. */
function testsIn(file: string): string[] {
  return (
    read(`test/${file}.test.ts`)
      .replaceAll("\\n", " ")
      .match(/^( *)test[.(][\s\S]*?^\1\}\);$/gm) ?? []
  );
}

test("docs/variables.md has a line for each of the 136 variables, and each has a test that uses it", () => {
  const documented = [...read("docs/variables.md").matchAll(/^\| `(\w+)` \| \S.* \|$/gm)].map(([, name]) => name);
  expect([documented.length, new Set(documented).size]).toEqual([136, 136]);

  const tested = Object.entries(TESTED).flatMap(([file, titles]) =>
    Object.entries(titles).flatMap(([title, names]) => {
      const text = testsIn(file).find((each) => each.includes(title)) ?? "";
      // Some take a suffix, such as a layer's name.
      const isUsed = (name: string) => new RegExp(`\\b${name}(\\b|_[a-z])`).test(text);
      return names.split(" ").map((name) => (isUsed(name) ? name : `${name} is not in "${title}" of ${file}`));
    }),
  );
  expect(tested.sort()).toEqual(documented.sort());
});
