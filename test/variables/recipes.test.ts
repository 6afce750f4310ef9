/** Variables that name and describe a recipe, and those that shape its hashes. */
import { expect, test } from "bun:test";
import { Sandbox } from "../support/sandbox.ts";

test("PN, PV and PR name and order recipes whatever their files are called, and PF labels their messages", async () => {
  const recipe = (version: string, revision: string) => `PN = "tool"
PV = "${version}"
PR = "${revision}"
PF = "label-\${PV}-\${PR}"
python do_build() {
    bb.warn("built")
}`;
  await using build = await Sandbox.create({
    "recipes/a_9.bb": recipe("1", "r99"),
    "recipes/b_1.bb": recipe("2", "r9"),
    "recipes/c_1.bb": recipe("2", "r10"),
    "recipes/d_1.bb": recipe("2", "r8"),
  });
  expect((await build.bitbake("tool")).output).toContain("WARNING: label-2-r10 do_build: built");
});

test("a recipe is reached through its other names, its packages and its variants", async () => {
  await using build = await Sandbox.create({
    "recipes/top.bb": 'DEPENDS = "alias d-twin"\nRDEPENDS:top = "package other-name"\ndo_build[rdeptask] = "do_build"',
    "recipes/a.bb": 'PROVIDES = "alias"',
    "recipes/b.bb": 'PACKAGES = "package"',
    "recipes/c.bb": 'RPROVIDES:c = "other-name"',
    "recipes/d.bb": 'BBCLASSEXTEND = "twin"',
    "classes/twin.bbclass": "",
  });
  await build.succeed("bitbake", "-g", "top");
  expect(build.read("pn-buildlist").trim().split("\n").sort()).toEqual(["a", "b", "c", "d-twin", "top"]);
});

test("of the conditions in OVERRIDES the last one wins", async () => {
  await using build = await Sandbox.create({
    "conf/local.conf": 'OVERRIDES = "two:one"\nA = "none"\nA:one = "1"\nA:two = "2"\nA:three = "3"',
  });
  expect(await build.getVar(null, "A")).toBe("1");
});

/** The hash of `do_build` in each recipe, by the recipe's name. */
async function hashes(conf: string, recipes: Record<string, string>): Promise<Record<string, string>> {
  const files = Object.entries(recipes).map(([name, text]) => [`recipes/${name}.bb`, text]);
  await using build = await Sandbox.create({ "conf/local.conf": conf, ...Object.fromEntries(files) });
  await build.succeed("bitbake", "-S", "none", "world");
  const paths = build.glob("tmp/stamps/*/*.do_build.sigdata.*");
  expect(paths).toHaveLength(files.length);
  return Object.fromEntries(paths.map((path) => [path.split("/")[2], path.split(".").at(-1)]));
}

const unlike = (all: Record<string, string>, name: string) => Object.keys(all).filter((key) => all[key] !== all[name]);

test("listed variables and flags stay out of hashes", async () => {
  const conf = `BB_BASEHASH_IGNORE_VARS += "PLACE"
BB_SIGNATURE_EXCLUDE_FLAGS = "doc filename lineno func task deps vardeps"
PLACE = "here"
WORD = "word"
do_build[vardeps] = "PLACE WORD"`;
  const all = await hashes(conf, {
    plain: "",
    place: 'PLACE = "there"',
    word: 'WORD = "other"',
    doc: 'WORD[doc] = "text"',
    flag: 'WORD[flag] = "text"',
  });
  expect(unlike(all, "plain")).toEqual(["flag", "word"]);
});

test("what describes a recipe counts only for a task that reads it", async () => {
  const names = ["DESCRIPTION", "HOMEPAGE", "LICENSE", "SECTION", "SUMMARY"];
  const reader = `do_build() {\n\techo ${names.map((name) => `\${${name}}`).join(" ")}\n}`;
  const all = await hashes("", {
    plain: "",
    unread: names.map((name) => `${name} = "text"`).join("\n"),
    reader,
    ...Object.fromEntries(names.map((name) => [name.toLowerCase(), `${name} = "text"\n${reader}`])),
  });
  expect(all.unread).toBe(all.plain);
  expect(new Set(Object.values(all)).size).toBe(names.length + 2);
});

test("BB_SIGNATURE_HANDLER decides whether the names that begin with STAMP end in a hash", async () => {
  await using build = await Sandbox.create({ "recipes/a.bb": 'STAMP = "${TOPDIR}/${BB_SIGNATURE_HANDLER}/done"' });
  for (const handler of ["noop", "basichash"]) {
    build.write({ "conf/local.conf": `BB_SIGNATURE_HANDLER = "${handler}"` });
    await build.succeed("bitbake", "a");
  }
  expect(build.glob("noop/*")).toEqual(["noop/done.do_build"]);
  expect(build.glob("basichash/*")).toContainEqual(expect.stringMatching(/^basichash\/done\.do_build\.[0-9a-f]{64}$/));
});
