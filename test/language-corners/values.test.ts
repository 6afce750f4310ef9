/** Corners of the language. Each expected value is BitBake's. */
import { beforeAll, describe, expect, test } from "bun:test";
import { SERIES } from "../../src/dialect/series.ts";
import { Sandbox } from "../support/sandbox.ts";

const RECORDER = `
addhandler record
record[eventmask] = "bb.event.RecipeParsed"
python record() {
    with open(d.expand("\${TOPDIR}/\${PN}.value"), "w") as file:
        file.write(str(d.getVar("A")))
}`;

const FLAG = 'A = "${@d.getVarFlag("F", "f")}"';
const TASKS = `A = "\${@[(t, sorted(d.getVarFlag(t, 'deps') or [])) for t in d.getVar('__BBTASKS') if t != 'do_build']}"`;

/** What it shows, the recipe's lines, the value of A, and the value in wrynose where that differs. */
const CASES: [string, string[], string, string?][] = [
  ["the later override wins", ['A:y = "y"', 'A:x = "x"', 'A = "a"'], "y"],
  ["two overrides beat one", ['A:x:y = "xy"', 'A:y = "y"'], "xy"],
  ["an append applies after an override", ['A:append = "+"', 'A:x = "x"', 'A:prepend = "-"'], "-x+"],
  ["an append to an override replaces the plain value", ['A = "a"', 'A:x:append = "x"'], "x"],
  ["an append under an override keeps it", ['A = "a"', 'A:append:x = "x"', 'A:append:z = "z"'], "ax"],
  ["+= comes before any append", ['A:append = "1"', 'A += "2"'], " 21"],
  ["remove keeps the white space", ['A = " a  b\tc "', 'A:remove = "b a"'], "   \tc "],
  ["remove sees expanded words, and later appends", ['A:remove = "${C}"', 'C = "c"', 'A:append = "${C} d"'], " d"],
  ["an override may come from an override", ['OVERRIDES .= ":${C}"', 'C:x = "z"', 'A:z = "z"'], "z"],
  [
    "the last weak default wins, and yields to ?=",
    ['A ??= "1"', 'A ??= "2"', 'C ??= "3"', 'C ?= "4"', 'A:append = "${C}"'],
    "24",
  ],
  ["+= drops a weak default", ['A ??= "1"', 'A += "2"'], " 2"],
  [":= expands at once, but leaves what is unset", ['C = "1"', 'A := "${C}${E}"', 'C = "2"', 'E = "3"'], "13"],
  ["an expanded key replaces an existing one", ['C = "A"', '${C} = "new"', 'A = "old"'], "new"],
  ["an expanded key brings its appends", ['C = "A"', '${C}:append = "+"', 'A = "a"'], "a+"],
  ["references nest", ['C = "E"', 'EE = "e"', 'A = "${${C}${C}} ${NONE}"'], "e ${NONE}"],
  ["inline Python waits for unset references", ['A = "${@len("${NONE}")}"'], '${@len("${NONE}")}'],
  [
    "quoted paths in inline Python are what they say, joined, folded or in an inner scope",
    [
      `A = "\${@'/a' + d.getVar('C') + '/b'} \${@'/a' + '/b'} \${@'/c' '/d'} \${@'/ef'[2]} \${@"'/g'"}"`,
      `A .= " \${@[p + '/j' for p in ('/h', '/i')]} \${@'/k' in {'/k', '/l'}} \${@b'/m'}"`,
      'C = "c"',
    ],
    "/ac/b /a/b /c/d f '/g' ['/h/j', '/i/j'] True b'/m'",
  ],
  [
    "an override that a copy deletes stays in the original",
    [
      "python () {",
      '    for name in "yxz": d.setVar("C:" + name, name)',
      "    e = d.createCopy()",
      '    e.setVar("C:w", "w"); e.setVar("C:v", "v"); e.delVar("C:w"); e.delVar("C:y")',
      '    d.setVar("A", d.getVar("C") + e.getVar("C"))',
      "}",
    ],
    "yx",
  ],
  ["unset drops appends and overrides", ['A:append = "1"', 'A:x = "2"', "unset A", 'A .= "3"'], "3"],
  [
    "setVar in Python drops appends and overrides",
    ['A:append = "1"', 'A:x = "2"', "python () {", '    d.setVar("A", "3")', "}"],
    "3",
  ],
  ["flags take operators", ['F[f] = "1"', 'F[f] =+ "2"', 'F[f] ?= "3"', FLAG], "2 1"],
  ["a flag's weak default", ['F[f] ??= "1"', 'F[f] ?= "2"', FLAG], "1", "2"],
  ["a flag can be unset", ['F[fg] = "1"', "unset F[fg]", FLAG.replace('"f"', '"fg"')], "None"],
  [
    "a function's appends come as lines",
    ["A() {", " a", "}", "A:append() {", " b", "}", "A:prepend() {", " c", "}"],
    " c\n a\n b\n",
  ],
  [
    "addtask with before and after",
    ["addtask p", "addtask do_q after do_p", "addtask r before do_q"],
    "[('do_p', []), ('do_q', ['do_p', 'do_r']), ('do_r', [])]",
  ],
  [
    "tasksbetween leaves out side branches",
    [
      `A = "\${@sorted(bb.build.tasksbetween('do_p', 'do_s', d))}"`,
      ...["p", "q after do_p", "r after do_p", "s after do_q", "t after do_s"].map((task) => `addtask ${task}`),
    ],
    "['do_p', 'do_q', 'do_s']",
  ],
  [
    "deltask does not reconnect",
    ["addtask p", "addtask q after do_p", "addtask r after do_q", 'C = "q"', "deltask ${C}"],
    "[('do_p', []), ('do_r', [])]",
  ],
];

describe.each([...SERIES])("in %s", (series) => {
  let values: string[];
  beforeAll(async () => {
    const recipes = CASES.map(([, lines], at) => {
      const text = [...lines, ...(lines[0]?.startsWith("addtask") ? [TASKS] : [])].join("\n");
      return [`recipes/r${at}.bb`, `OVERRIDES = "x:y"\ninherit record\n${text}`];
    });
    const files = { "classes/record.bbclass": RECORDER, ...Object.fromEntries(recipes) };
    await using build = await Sandbox.create(files, { series });
    await build.succeed("bitbake", "-p");
    values = CASES.map((_, at) => build.read(`r${at}.value`));
  });
  CASES.forEach(([title, , old, recent = old], at) => {
    test(title, () => expect(values[at]).toBe(series === "scarthgap" ? old : recent));
  });
});
