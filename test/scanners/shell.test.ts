import { beforeAll, describe, expect, test } from "bun:test";
import { SERIES, type Series } from "../../src/dialect/series.ts";
import { Random } from "../../tools/differ/random.ts";
import { ShellWriter } from "../../tools/differ/shell.ts";
import { Sandbox } from "../support/sandbox.ts";

/** For each script its commands, sorted and joined by spaces, or "error: ..." */
async function scan(series: Series, scripts: string[]): Promise<string[]> {
  const script = `
import json, bb
log = bb.utils.LogCatcher()
log.emit = log.messages.append
bb.logger.addHandler(log)
def scan(text):
    try:
        return " ".join(sorted(bb.codeparser.ShellParser("f", bb.logger).parse_shell(text)))
    except bb.BBHandledException:
        return "error: " + log.messages.pop().getMessage()
print(json.dumps([scan(text) for text in json.load(open("in.json"))]))
`;
  await using build = await Sandbox.create({ "in.json": JSON.stringify(scripts) }, { series });
  return JSON.parse(await build.python(script));
}

/** What it shows, the script, the commands that BitBake finds, and those that 2.18 finds where they differ. */
const CASES: [string, string, string, string?][] = [
  ["lists and pipelines", "a x | b && ! c || d; e &\nf", "a b c d e f"],
  ["conditionals", "if a; then b; elif c; then d; else e; fi", "a b c d e"],
  ["loops", "for i in x $(a); do b; done; while c; do d; done >out; until e; do f; done", "a b c d e f"],
  ["a defined function is no command", "a; a() { b; }; c () ( d )", "b d"],
  ["reserved words as arguments", "a if then fi do done for until !", "a"],
  ["the function keyword is a command", "function f { a; }", "a function"],
  ["assignments before a command", "A=1 B=2 a", "a"],
  ["an assignment with a substitution hides the command", "A=$(a) b", "a"],
  ["quotes stay part of a name", "\"a\"; 'b'; \\c; $d", "\"a\" 'b' \\c"],
  ["continuations", "a\\\nb \\\n c; \\\n# d\ne", "ab e"],
  ["comments", "a # b; c\nd#e", "a d#e"],
  ["nested substitutions", "a $(b `c` $(d))x", "a b c d"],
  ["escaped backquotes do not nest", "a `b \\`c\\``", "a b"],
  ["substitutions in double quotes", 'a "it\'s $(b) `c`" \'$(d)\' "\\$(e)"', "a", "a b c"],
  ["a quoted substitution in an assignment", 'A="$(a)" b', "b", "a"],
  ["the word after a substituted command", "$(a) $(b) $(c)", "a b c", "a c"],
  ["parameter expansions are opaque", "a $${x} ${x:-$(b)}", "a"],
  ["redirections are opaque", "2>&1 a >$(b) <in c", "a"],
  ["only an arm's first pattern is read", "case $(a) in $(b)|$(c)) d;; (*) ;; ($(e)) f\nesac", "b d f"],
  ["here-documents", "a <<E <<-'F' | b\n$(c) it's\n\tE\nE\nd\n\tF\ne", "a b e"],
  ["a continued line cannot end a here-document", "a <<'E'\nx\\\nE\nb\nE\nc", "a c"],
  ["eval", 'eval a x; eval "b x"; A=1 eval c', '"b x" a c'],
  ["names that are not ASCII", "größe ü", "größe"],
  ["nothing", "\n# a\n", ""],
];

describe.each([...SERIES])("the shell scanner of %s", (series) => {
  let found: string[];
  beforeAll(async () => {
    found = await scan(
      series,
      CASES.map(([, script]) => `${script}\n`),
    );
  });
  CASES.forEach(([title, , old, recent = old], at) => {
    test(title, () => expect(found[at]).toBe(series === "scarthgap" ? old : recent));
  });
});

test("valid shell that BitBake rejects is accepted", async () => {
  const scripts = ["a $((1 + (2 * 3)))", "for i; do a; done", "{ a & }", "a x$", "a <<E\nE\n", "f() { a; } >out"];
  expect(await scan("scarthgap", scripts)).toEqual(scripts.map(() => "a"));
});

test("a syntax error gives its line and cause", async () => {
  const errors = {
    "if a; then\n b\n": "line 2: expected 'fi', but found the end of the code",
    "a\nb $(c; fi)\n": "line 2: expected a command, but found 'fi'",
    "a\nb 'c\nd\n": "line 2: a single quote is not closed",
    "x=(a b)\n": "line 1: expected ')' to define a function (arrays are not supported), but found 'a'",
    ["$(".repeat(50_000)]: "line 1: the code is nested beyond the limit of 200 levels",
    ["{ ".repeat(50_000)]: "line 1: the code is nested beyond the limit of 200 levels",
    ["eval $(".repeat(60) + ")".repeat(60)]: "line 1: the code is nested too deeply",
  };
  expect(await scan("wrynose", Object.keys(errors))).toEqual(
    Object.values(errors).map((text) => expect.stringContaining(text)),
  );
});

test("damaged scripts give commands or a syntax error, and nothing worse", async () => {
  const random = new Random("damaged shell");
  const writer = new ShellWriter(random, () => "x");
  const splinters = ["", ..."\"'`\\$(){}|&;<>#\n\0é", "<<", "$(", "$((", "${", " eval ", " esac ", "\\\n"];
  const scripts = Array.from({ length: 3000 }, () =>
    writer.body().replace(/./gs, (character) => (random.oneIn(60) ? random.pick(splinters) : character)),
  );
  const errors = (await scan("wrynose", scripts)).filter((result) => result.startsWith("error: "));
  expect(errors.filter((error) => !/line \d+: \w|line \d+: '\$/.test(error))).toEqual([]);
  expect(errors.length).toBeWithin(300, 2700);
});
