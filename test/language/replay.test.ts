/** Python that has had the same answers before is not run again. None of that may show. */
import { expect, test } from "bun:test";
import { Sandbox } from "../support/sandbox.ts";

/** The recipes are parsed one after another by one engine, and each shows its result as its version. */
async function versions(shared: string, recipes: string[]): Promise<string[]> {
  const files = recipes.map((text, index) => [`recipes/r${index}.bb`, `inherit shared\n${text}`]);
  await using build = await Sandbox.create({ "classes/shared.bbclass": shared, ...Object.fromEntries(files) });
  return [...(await build.succeed("bitbake", "-s")).matchAll(/^r\d +:(\S+)-r0/gm)].map((match) => match[1] ?? "");
}

test("inline Python follows what it reads, on whichever branch", async () => {
  const shared = `PV = "\${@d.getVar('A') if d.getVar('WHICH') == 'a' else d.getVar('B')}"\nA = "1"\nB = "2"`;
  const recipes = [
    'WHICH = "a"',
    'WHICH = "b"',
    'WHICH = "a"\nA = "3"',
    'WHICH = "b"\nA = "4"',
    'WHICH = "b"\nB = "5"',
  ];
  expect(await versions(shared, recipes)).toEqual(["1", "2", "3", "2", "5"]);
});

test("each recipe gets its own def of one name", async () => {
  const recipes = [1, 2, 1].map((number) => `def pick():\n    return ${number}`);
  expect(await versions('PV = "${@pick()}"', recipes)).toEqual(["1", "2", "1"]);
});

test("inline Python with a path expanded into it gets each recipe's own", async () => {
  const recipes = ["/one", "/two/deep", "/one"].map((path) => `WHERE = "${path}"`);
  expect(await versions(`PV = "\${@os.path.basename('\${WHERE}')}"`, recipes)).toEqual(["one", "deep", "one"]);
});

test("a def that a parse process has seen before is defined again after the process has dropped its texts", async () => {
  const recipe = (index: number) => `def pick():
    return ${index % 2}
PV = "\${@pick()}"
python () {
    d.setVar("BULK", "${index}." * (1 << 19))
}`;
  const indices = Array.from({ length: 60 }, (_, index) => index);
  const files = indices.map((index) => [`recipes/r${index + 100}.bb`, recipe(index)]);
  await using build = await Sandbox.create({
    "conf/local.conf": 'BB_NUMBER_PARSE_THREADS = "1"',
    ...Object.fromEntries(files),
  });
  const shown = [...(await build.succeed("bitbake", "-s")).matchAll(/^r\d+ +:(\S+)-r0/gm)];
  expect(shown.map((match) => Number(match[1]))).toEqual(indices.map((index) => index % 2));
});

test("code that catches a failed read catches it in every recipe", async () => {
  const shared = `def safely(d):
    try:
        return d.getVar("RISKY")
    except bb.data_smart.ExpansionError:
        return "caught"
PV = "\${@safely(d)}"`;
  const broken = 'RISKY = "${@1 / 0}"';
  expect(await versions(shared, ['RISKY = "1"', broken, broken, 'RISKY = "1"'])).toEqual([
    "1",
    "caught",
    "caught",
    "1",
  ]);
});

test("an anonymous function sees its own writes", async () => {
  const shared = 'python () {\n    d.setVar("A", "1")\n    d.setVar("PV", d.getVar("B"))\n}\nA = "0"';
  expect(await versions(shared, ['B = "0"', 'B = "${A}"', 'B = "${A}"', 'B = "0"'])).toEqual(["0", "1", "1", "0"]);
});

test("a change to an object that an anonymous function has set stays in its recipe", async () => {
  const shared = 'python () {\n    d.setVar("BOX", {"items": []})\n}';
  const recipe = (name: string) => `python () {
    d.getVar("BOX")["items"].append("${name}")
    d.setVar("PV", "".join(d.getVar("BOX")["items"]))
}`;
  expect(await versions(shared, ["a", "b", "c"].map(recipe))).toEqual(["a", "b", "c"]);
});

test("an anonymous function that warns does so for every recipe", async () => {
  const shared = 'python () {\n    bb.warn("again")\n}';
  await using build = await Sandbox.create({
    "classes/shared.bbclass": shared,
    "recipes/a.bb": "inherit shared",
    "recipes/b.bb": "inherit shared",
  });
  expect((await build.bitbake("-p")).output.match(/again/g)).toHaveLength(2);
});

test("in a task, inline Python looks at the disk again after a write", async () => {
  await using build = await Sandbox.create({
    "recipes/a.bb": `THERE = "\${@os.path.exists(d.expand('\${TOPDIR}/mark'))}"
python do_build() {
    before = d.getVar("THERE")
    open(d.expand("\${TOPDIR}/mark"), "w").close()
    d.setVar("OTHER", "1")
    bb.plain(before + " then " + d.getVar("THERE"))
}`,
  });
  expect(await build.succeed("bitbake", "a")).toContain("False then True");
});

test("a parse process resolves paths as Python does", async () => {
  await using build = await Sandbox.create({ "real/inner/file": "" });
  const script = `
import itertools, os
from bb import _realpath
for link, target in dict(up="real", far=os.path.abspath("real/inner"), root="/", dead="gone/deeper").items():
    os.symlink(target, link)
names = ["up", "far", "root", "dead", "real", "inner", "file", "none", "", ".."]
paths = [os.getcwd() + "/" + "/".join(parts) for parts in itertools.product(names, repeat=3)]
print([path for path in paths if _realpath.realpath(path) != os.path.realpath(path)])`;
  expect(await build.python(script)).toBe("[]\n");
});
