import { expect, test } from "bun:test";
import { Sandbox } from "../support/sandbox.ts";

function handler(name: string, mask: string, body: string): string {
  return `addhandler ${name}\n${name}[eventmask] = "${mask}"\npython ${name}() {\n    ${body}\n}\n`;
}

const RECORD = "d.appendVar('SEEN', ' ' + bb.event.getName(e))";

test("a handler gets the events of its mask, in order, and only from its own recipe", async () => {
  await using build = await Sandbox.create({
    "conf/local.conf": 'SEEN = ""',
    "recipes/a.bb": handler("watch", "bb.event.RecipeParsed bb.event.RecipePreFinalise", RECORD),
    "recipes/b.bb": handler("watch", "", RECORD),
    "recipes/c.bb": "",
  });
  expect(await build.getVar("a", "SEEN")).toBe(" RecipePreFinalise RecipeParsed");
  expect(await build.getVar("b", "SEEN")).toBe(
    " RecipePreFinalise RecipePostKeyExpansion RecipeTaskPreProcess RecipeParsed",
  );
  expect(await build.getVar("c", "SEEN")).toBe("");
});

test("a handler of the configuration runs once for each multiconfig", async () => {
  await using build = await Sandbox.create({
    "conf/local.conf": 'BBMULTICONFIG = "my-other"\nINHERIT += "watch"',
    "conf/multiconfig/my-other.conf": "",
    "classes/watch.bbclass": handler("watch", "bb.event.RecipeParsed", "bb.warn('in ' + d.getVar('BB_CURRENT_MC'))"),
    "recipes/a.bb": "",
  });
  const { output } = await build.bitbake("-p");
  expect(output.match(/: in .*/g)?.sort()).toEqual([": in default", ": in my-other"]);
});

test("a handler that raises is named, with its line", async () => {
  await using build = await Sandbox.create({ "recipes/a.bb": handler("broken", "bb.event.RecipeParsed", "1 / 0") });
  const { status, output } = await build.bitbake("-p");
  expect(output).toMatch(/Execution of event handler '\w*broken' failed/);
  expect(output).toMatch(/a\.bb", line 4/);
  expect(status).toBe(1);
});

test("a handler can skip its recipe without an error", async () => {
  await using build = await Sandbox.create({
    "recipes/a.bb": handler("skip", "bb.event.RecipePreFinalise", "raise bb.parse.SkipRecipe('not today')"),
  });
  expect((await build.bitbake("-p")).status).toBe(0);
  expect((await build.bitbake("a")).output).toContain("not today");
});

test("debug messages show only from their level on", async () => {
  await using build = await Sandbox.create({
    "conf/local.conf": 'INHERIT += "say"',
    "classes/say.bbclass": handler("say", "bb.event.RecipeParsed", "bb.debug(1, 'at ', 'one'); bb.debug(2, 'at two')"),
    "recipes/a.bb": "",
  });
  const said = async (...args: string[]) => [
    ...new Set((await build.bitbake("-e", "a", ...args)).output.match(/(?<=DEBUG: .*)at (one|two)/g)),
  ];
  expect(await said()).toEqual([]);
  expect(await said("-D")).toEqual(["at one"]);
  expect(await said("-DD")).toEqual(["at one", "at two"]);
});

test("a filter changes a value as it is read, and can call only what is published", async () => {
  const recipe = `
A = "b (>= 1) a c"
B = "x"
python () {
    d.setVarFilter("A", "suffix(sort(remove(' '.join(bb.utils.explode_deps(val)), 'c')), '-native')")
    d.setVarFilter("B", "open(val)")
    try:
        d.getVar("B")
    except Exception as error:
        d.setVar("REFUSAL", str(error))
    d.setVarFilter("B", None)
}`;
  await using build = await Sandbox.create({ "recipes/a.bb": recipe }, { series: "wrynose" });
  expect(await build.getVar("a", "A")).toBe("a-native b-native");
  expect(await build.getVar("a", "REFUSAL")).toContain("'open' is not defined");
});

test("a filtered variable that an earlier task refers to reaches later [vardeps] unfiltered, as in BitBake", async () => {
  const recipe = (early: string) => `NAMES = "one"
V_one = "plain"
V_one-native = "filtered"
python () {
    d.setVarFilter("NAMES", "suffix(val, '-native')")
}
python do_early() {
    ${early}
}
addtask early
do_late[vardeps] = "V_\${NAMES}"
do_late() {
    :
}
addtask late`;
  const files = { "recipes/a.bb": recipe('d.getVar("NAMES")'), "recipes/b.bb": recipe("pass") };
  await using build = await Sandbox.create(files, { series: "wrynose" });
  await build.succeed("bitbake", "-S", "none", "-c", "late", "a", "b");
  const dumps = build.glob("tmp/stamps/**/*do_late.sigdata*").map((path) => build.succeed("bitbake-dumpsig", path));
  const values = (await Promise.all(dumps)).map((dump) => /V_\S+ value is (\w+)/.exec(dump)?.[1]);
  expect(values).toEqual(["plain", "filtered"]);
  expect(await build.getVar("a", "NAMES")).toBe("one-native");
});

test("bitbake -e shows the override that a filtered variable takes without the filter, as BitBake does", async () => {
  const recipe = `OVERRIDES = "on"
A:on = "b"
A:off = "c"
python () {
    d.setVarFilter("A", "suffix(val, '-native')")
}`;
  await using build = await Sandbox.create({ "recipes/a.bb": recipe }, { series: "wrynose" });
  const shown = (await build.succeed("bitbake", "-e", "a")).match(/^A\b.*/gm);
  expect(shown).toEqual(['A="b-native"', 'A:off="c-native"', 'A:on="b"']);
  expect(await build.getVar("a", "A:on")).toBe("b-native");
});
