import { expect, test } from "bun:test";
import { Sandbox } from "../support/sandbox.ts";

const wrynose = { series: "wrynose" } as const;

test("include_all reads the file of every layer, and is unknown to scarthgap", async () => {
  const files = {
    "conf/local.conf": "include_all conf/more.inc",
    "conf/more.inc": 'A += "top"',
    "base/conf/more.inc": 'A += "base"',
  };
  await using build = await Sandbox.create(files, wrynose);
  expect(await build.getVar(null, "A")).toBe(" top base");
  await using old = await Sandbox.create(files);
  expect((await old.bitbake("-p")).output).toContain("unparsed line: 'include_all conf/more.inc'");
});

test("addfragments reads a layer's fragment, and sets a built-in one's variable", async () => {
  const conf = [
    'BBFILE_PATTERN_test = "^${TOPDIR}/(recipes|conf)/"',
    'WANTED = "test/fast machine/board"',
    'ABOUT = "SUMMARY"',
    'BUILTIN = "machine:MACHINE"',
    "addfragments conf/fragments WANTED ABOUT BUILTIN",
    'A = "${SPEED} ${MACHINE} ${@d.getVarFlag("SUMMARY", "test/fast")}"',
  ];
  const files = { "conf/local.conf": conf.join("\n"), "conf/fragments/fast.conf": 'SUMMARY = "quick"\nSPEED = "9"' };
  await using build = await Sandbox.create(files, wrynose);
  expect(await build.getVar(null, "A")).toBe("9 board quick");
});

test("BB_DEFER_BBCLASSES inherits last, and BB_RECIPE_VIRTUAL_PROVIDERS rewrites DEPENDS", async () => {
  const files = {
    "conf/local.conf": 'BB_DEFER_BBCLASSES = "late"\nBB_RECIPE_VIRTUAL_PROVIDERS = "virtual/cc"',
    "classes/late.bbclass": 'DEPENDS += "last"',
    "recipes/a.bb": 'inherit late\nDEPENDS = "virtual/cc"\nPREFERRED_PROVIDER_virtual/cc = "clang"',
  };
  await using build = await Sandbox.create(files, wrynose);
  expect(await build.getVar("a", "DEPENDS")).toBe("clang last");
});
