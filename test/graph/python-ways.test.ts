/** Regular expressions and globs, each checked against the Python that metadata is written for. */
import { expect, test } from "bun:test";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { glob, wildcardRegex } from "../../src/base/glob.ts";
import { PatternError, pythonRegex } from "../../src/base/python-regex.ts";
import { Random } from "../../tools/differ/random.ts";

/** Maps `inputs` through the function `f` that `code` defines. */
function python(code: string, inputs: unknown[]) {
  const script = `import fnmatch, glob, json, re, sys\n${code}\njson.dump([f(x) for x in json.load(sys.stdin)], sys.stdout)`;
  const child = Bun.spawnSync(["python3", "-W", "ignore", "-c", script], {
    stdin: Buffer.from(JSON.stringify(inputs)),
  });
  expect(child.stderr.toString()).toBe("");
  return JSON.parse(child.stdout.toString());
}

test("a translated regular expression matches what Python's does, and is invalid when Python's is", () => {
  const random = new Random("regex");
  const pieces = String.raw`a b A é - / . * + ? *? { } {2} {,1} {1,} ^ $ | ( ) (?: (?= (?! (?#x) [ ] [^ [a-b] [\w-] []a] [^\W] \d \s \S \w \b \A \Z \. \- \/ \x61 \141 \q \n #`;
  const atoms = [...pieces.split(" "), " "];
  const texts = ["", "a", "ab", "aab-b", "A/é.b", "a\n", "a\nb", "{}", "1 ]", "b#a"];
  const patterns = Array.from(
    { length: 1500 },
    () =>
      random.pick(["", "", "", "(?i)", "(?m)", "(?s)", "(?x)", "(?a)"]) +
      random.some(1, 5, () => random.pick(atoms)).join(""),
  );
  const expected = python(
    `def f(pattern):
    try:
        return [m and m.span() for m in map(re.compile(pattern).search, ${JSON.stringify(texts)})]
    except re.error:
        return "invalid"`,
    patterns,
  );
  let compared = 0;
  for (const [at, pattern] of patterns.entries()) {
    let actual: unknown = "invalid";
    try {
      const regex = pythonRegex(pattern);
      actual = texts
        .map((text) => regex.exec(text))
        .map((match) => match && [match.index, match.index + match[0].length]);
    } catch (error) {
      if (error.unsupported) continue;
    }
    expect({ pattern, spans: actual }).toEqual({ pattern, spans: expected[at] });
    compared += Number(actual !== "invalid");
  }
  expect(compared).toBeGreaterThan(400);
});

test("groups keep their names and numbers, and atStart acts as re.match", () => {
  expect([...pythonRegex(String.raw`(?P<x>\w)(b)(?P=x)\2`).exec("-abab")]).toEqual(["abab", "a", "b"]);
  expect(pythonRegex("x|b", { atStart: true }).test("ab")).toBe(false);
  expect(pythonRegex("(?i:a)b").test("Ab")).toBe(true);
});

test.each(["(?>a)b", "a++", "(a)?(?(1)b|c)"])("%s has no translation, and says so", (pattern) => {
  expect(() => pythonRegex(pattern)).toThrow(PatternError);
  expect(() => pythonRegex(pattern)).toThrow(`unsupported regular expression '${pattern}'`);
});

test("a wildcard pattern matches what fnmatch's does", () => {
  const random = new Random("fnmatch");
  const atoms = [..."ab.*?[]!^+", "[a-c]", "[!a]", "[]]", "[a-]", "\\"];
  const names = ["a", "b", "ab", "a.b", "[", "]", "!", "-", "^", "[a", "a+", "\\", "[!]"];
  const patterns = Array.from({ length: 2000 }, () => random.some(1, 4, () => random.pick(atoms)).join(""));
  const expected = python(`f = lambda pattern: fnmatch.filter(${JSON.stringify(names)}, pattern)`, patterns);
  for (const [at, pattern] of patterns.entries()) {
    expect([pattern, names.filter((name) => wildcardRegex(pattern).test(name))]).toEqual([pattern, expected[at]]);
  }
});

test("glob finds Python's paths, spelt as Python spells them", () => {
  const root = mkdtempSync(join(tmpdir(), "glob-"));
  using _cleanup = { [Symbol.dispose]: () => rmSync(root, { recursive: true }) };
  for (const path of ["r-a/x/1.bb", "r-a/x/.2.bb", "r-a/.y/3.bb", "r-b/z/4.bb", "r-b/5.bb", "r-file"]) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), "");
  }
  symlinkSync("r-b", join(root, "r-link"));
  symlinkSync("nowhere", join(root, "r-b/z/broken.bb"));
  const tails =
    "r-*/*/*.bb /r-*//*/*.bb r-a/../r-?/z/4.bb r-*/ */.*/* */x/.* r-[!a]/** r-file r-file/* none/* r-b//z/*";
  const patterns = tails.split(" ").map((tail) => `${root}/${tail}`);
  expect(patterns.map((pattern) => glob(pattern).sort())).toEqual(
    python("f = lambda p: sorted(glob.glob(p))", patterns),
  );
});
