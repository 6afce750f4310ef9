/** Variables that say which files are read, and to which layer each belongs. */
import { expect, test } from "bun:test";
import { type Files, Sandbox } from "../support/sandbox.ts";

/** The values in the output of `bitbake -e`. */
async function values(build: Sandbox, recipe: string): Promise<Record<string, string>> {
  const text = (await build.succeed("bitbake", "-e", recipe)).replaceAll(build.root, "~");
  return Object.fromEntries([...text.matchAll(/^(\w+)="(.*)"$/gm)].map(([, name, value]) => [name, value]));
}

test("a layer's settings find its recipes, name it and rank it", async () => {
  const layer = (priority: number) => ({
    "c++/conf/layer.conf": `BBFILES += "\${LAYERDIR}/r?/[a-c]*.bb"
BBFILE_COLLECTIONS += "more"
BBFILE_PATTERN_more = "^\${LAYERDIR_RE}/"
BBFILE_PRIORITY_more = "${priority}"
LAYERSERIES_COMPAT_more = "scarthgap"
HERE = "\${LAYERDIR}"`,
  });
  await using build = await Sandbox.create({
    "conf/bblayers.conf": 'BBPATH = "${TOPDIR}"\nBBLAYERS = "${TOPDIR}/base ${TOPDIR}/c++ ${TOPDIR}"',
    "c++/r1/a_1.bb": "",
    "c++/r1/unlisted.bb": "this does not parse",
    "recipes/a_2.bb": "",
    ...layer(7),
  });
  const high = await values(build, "a");
  expect(high).toMatchObject({ PV: "1", FILE_LAYERNAME: "more", HERE: "~/c++" });
  expect([high.LAYERDIR, high.LAYERDIR_RE]).toEqual([undefined, undefined]);
  build.write(layer(1));
  expect(await values(build, "a")).toMatchObject({ PV: "2", FILE_LAYERNAME: "test" });
});

test("LAYERVERSION is what another layer's LAYERDEPENDS is held against", async () => {
  const settings = (version: number) => ({
    "conf/local.conf": `LAYERVERSION_core = "${version}"\nLAYERDEPENDS_test = "core (>= 9)"`,
  });
  await using build = await Sandbox.create({ "recipes/a.bb": "", ...settings(10) });
  await build.succeed("bitbake", "-p");
  build.write(settings(8));
  const { status, output } = await build.bitbake("-p");
  expect([status, output]).toEqual([1, expect.stringContaining("but version 8 is")]);
});

test("classes and includes are found along BBPATH, FILE follows the parse, and BBINCLUDED lists what it read", async () => {
  await using build = await Sandbox.create({
    "conf/local.conf": 'BBPATH .= ":${TOPDIR}/first:${TOPDIR}/second"\nINHERIT += "everywhere"',
    "first/classes/everywhere.bbclass": 'CLASS = "first"',
    "second/classes/everywhere.bbclass": 'CLASS = "second"',
    "second/common.inc": 'READING := "${FILE}"',
    "classes/late.bbclass": 'CLASS = "late"',
    "recipes/a.bb": 'require common.inc\nINHERIT += "late"',
  });
  const found = await values(build, "a");
  expect(found).toMatchObject({ CLASS: "first", READING: "~/second/common.inc", FILE: "~/recipes/a.bb" });
  expect(found.BBINCLUDED.split(" ")).toEqual(
    expect.arrayContaining(["~/conf/local.conf", "~/first/classes/everywhere.bbclass", "~/second/common.inc"]),
  );
});

test.each([
  ["scarthgap", 0, "WARNING"],
  ["wrynose", 1, "ERROR"],
] as const)("BB_DANGLINGAPPENDS_WARNONLY in %s gives status %d", async (series, expected, level) => {
  const files = {
    "conf/local.conf": 'BB_DANGLINGAPPENDS_WARNONLY = "1"',
    "recipes/a.bb": "",
    "recipes/b.bbappend": "",
  };
  await using build = await Sandbox.create(files, { series });
  const { status, output } = await build.bitbake("-p");
  expect([status, output]).toEqual([expected, expect.stringContaining(`${level}: No recipes in default available`)]);
});

test("BB_GLOBAL_PYMODULES are imported for all Python, at the next addpylib", async () => {
  await using build = await Sandbox.create({
    "lib/acme/__init__.py": "",
    "recipes/a.bb":
      'N = "${@math.gcd(8, 12)}"\npython do_build() {\n    bb.plain("is %s" % math.isqrt(int(d.getVar("N"))))\n}',
  });
  const library = 'BB_GLOBAL_PYMODULES = "math"\naddpylib ${LAYERDIR}/lib acme';
  build.write({ "conf/layer.conf": build.read("conf/layer.conf") + library });
  expect(await build.succeed("bitbake", "a")).toContain("is 2\n");
});

test("BB_NUMBER_PARSE_THREADS is how many processes parse, and CACHE is where their work is kept", async () => {
  const files: Files = {};
  for (let at = 0; at < 48; at++) files[`recipes/r${at}.bb`] = 'python () {\n    bb.warn("by %d" % os.getpid())\n}';
  await using build = await Sandbox.create(files);
  const parsers = async (count: number) => {
    build.write({ "conf/local.conf": `BB_NUMBER_PARSE_THREADS = "${count}"\nCACHE = "\${TOPDIR}/kept-${count}"` });
    return new Set((await build.bitbake("-p")).output.match(/by \d+/g)).size;
  };
  expect([await parsers(1), await parsers(3)]).toEqual([1, 3]);
  expect(build.glob("kept-*/bunbake/index")).toEqual(["kept-1/bunbake/index", "kept-3/bunbake/index"]);
});
