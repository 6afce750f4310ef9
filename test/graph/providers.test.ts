import { describe, expect, test } from "bun:test";
import { type Files, Sandbox } from "../support/sandbox.ts";

/** `recipes` has each recipe's text under its file's name. Those under "low/" are in a layer of lower priority. */
function create(conf: string, recipes: Record<string, string>): Promise<Sandbox> {
  const low = [
    'BBFILES += "${TOPDIR}/low/*.bb"',
    'BBFILE_COLLECTIONS += "low"',
    'BBFILE_PATTERN_low = "^${TOPDIR}/low/"',
    'BBFILE_PATTERN_IGNORE_EMPTY_low = "1"',
    'BBFILE_PRIORITY_low = "2"',
    'LAYERSERIES_COMPAT_low = "scarthgap"',
  ];
  const files: Files = { "conf/local.conf": [...low, 'do_build[rdeptask] = "do_build"', conf].join("\n") };
  for (const [name, text] of Object.entries(recipes)) files[`${name.includes("/") ? "" : "recipes/"}${name}.bb`] = text;
  return Sandbox.create(files);
}

/** The recipe files in the graph of a target, other than top.bb. */
async function chosen(conf: string, recipes: Record<string, string>, target = "top"): Promise<string[]> {
  await using build = await create(conf, recipes);
  await build.succeed("bitbake", "-g", target);
  const files = [...build.read("task-depends.dot").matchAll(/([^/]+)\.bb"\]/g)].map(([, name = ""]) => name);
  return [...new Set(files)].filter((name) => name !== "top").sort();
}

async function failure(conf: string, recipes: Record<string, string>, ...args: string[]): Promise<string> {
  await using build = await create(conf, recipes);
  const { status, output } = await build.bitbake("-n", ...args);
  expect(status).toBe(1);
  return output;
}

const SKIP = 'python () {\n    raise bb.parse.SkipRecipe("wrong machine")\n}';

describe("versions", () => {
  const three = { top: 'DEPENDS = "a"', "a_1.9": "", "a_1.10": "", "a_1.10~rc1": "" };
  test.each([
    ["the newest wins", "", {}, "a_1.10"],
    ["an epoch outranks a version", "", { "a_0.1": 'PE = "1"' }, "a_0.1"],
    ["DEFAULT_PREFERENCE outranks a version", "", { "a_1.10": 'DEFAULT_PREFERENCE = "-1"' }, "a_1.10~rc1"],
    ["a layer's priority outranks both", "", { "low/a_9": 'DEFAULT_PREFERENCE = "9"' }, "a_1.10"],
    ["PREFERRED_VERSION outranks a layer's priority", 'PREFERRED_VERSION_a = "0.5"', { "low/a_0.5": "" }, "a_0.5"],
    ["a % ends a PREFERRED_VERSION", 'PREFERRED_VERSION_a = "1.10~%"', {}, "a_1.10~rc1"],
    ["a PREFERRED_VERSION that is absent is passed over", 'PREFERRED_VERSION_a = "7"', {}, "a_1.10"],
    ["REQUIRED_VERSION outranks it", 'PREFERRED_VERSION_a = "1.10"\nREQUIRED_VERSION_a = "1.9"', {}, "a_1.9"],
    ["a skipped version does not count", "", { "a_1.10": SKIP }, "a_1.10~rc1"],
    ["nor does a masked one", 'BBMASK = "/a_1\\.1\\d"', {}, "a_1.9"],
  ])("%s", async (_, conf, more, expected) => {
    expect(await chosen(conf, { ...three, ...more })).toEqual([expected]);
  });

  test("a REQUIRED_VERSION that is absent fails, and lists the versions there are", async () => {
    const output = await failure('REQUIRED_VERSION_a = "7"', three, "top");
    expect(output).toContain("required version 7 of a not available");
    expect(output).toContain("versions of a available: 1.10 1.10~rc1 1.9");
  });
});

describe("providers", () => {
  const rivals = { top: 'DEPENDS = "virtual/x"', a: 'PROVIDES = "virtual/x"', b: 'PROVIDES = "virtual/x"' };
  test.each([
    ["the first by name wins", "", {}, ["a"]],
    ["PREFERRED_PROVIDER chooses", 'PREFERRED_PROVIDER_virtual/x = "b"', {}, ["b"]],
    ["its name may hold a variable", 'X = "x"\nPREFERRED_PROVIDER_virtual/${X} = "b"', {}, ["b"]],
    ["PREFERRED_PROVIDERS chooses", 'PREFERRED_PROVIDERS = "virtual/x:b"', {}, ["b"]],
    ["a recipe with a preferred version comes first", 'PREFERRED_VERSION_b = "1.0"', {}, ["b"]],
    ["the recipe of that name comes first", "", { top: 'DEPENDS = "b"', a: 'PROVIDES = "b"' }, ["b"]],
    ["ASSUME_PROVIDED needs no recipe", 'ASSUME_PROVIDED = "virtual/x"', {}, []],
  ])("%s", async (_, conf, more, expected) => {
    expect(await chosen(conf, { ...rivals, ...more })).toEqual(expected);
  });

  const both = { ...rivals, top: 'DEPENDS = "a b"' };
  test("two providers of one name in a build are an error, unless that is allowed", async () => {
    expect(await failure("", both, "top")).toContain(
      "Multiple .bb files are due to be built which each provide virtual/x",
    );
    expect(await chosen('BB_MULTI_PROVIDER_ALLOWED = "virtual/x"', both)).toEqual(["a", "b"]);
  });
});

describe("runtime providers", () => {
  const rivals = { top: 'RDEPENDS:top = "x (>= 1)"', a: 'RPROVIDES:a = "x"', b: 'PACKAGES = "x"' };
  test.each([
    ["the first by name wins", "", {}, ["a"]],
    ["PREFERRED_RPROVIDER chooses", 'PREFERRED_RPROVIDER_x = "b"', {}, ["b"]],
    ["a preferred provider of anything wins", 'PREFERRED_PROVIDER_b = "b"', {}, ["b"]],
    ["RRECOMMENDS builds too", "", { top: 'RRECOMMENDS:top = "x"' }, ["a"]],
    ["PACKAGES_DYNAMIC is a pattern", "", { top: 'RDEPENDS:top = "g++-de"', c: 'PACKAGES_DYNAMIC = "^g++-.*"' }, ["c"]],
    ["it yields to a real package", "", { a: 'PACKAGES_DYNAMIC = "^x"' }, ["b"]],
  ])("%s", async (_, conf, more, expected) => {
    expect(await chosen(conf, { ...rivals, ...more })).toEqual(expected);
  });
});

test("world leaves out what asks for that and the providers of virtual names, and universe only the skipped", async () => {
  const recipes = { a: "", b: 'EXCLUDE_FROM_WORLD = "1"', c: 'PROVIDES = "virtual/x"', d: SKIP };
  expect(await chosen("", recipes, "world")).toEqual(["a"]);
  expect(await chosen("", recipes, "universe")).toEqual(["a", "b", "c"]);
});

describe("a choice that fails", () => {
  test("names the chain that asked, and why each candidate was skipped", async () => {
    const recipes = { top: 'DEPENDS = "mid"', mid: 'DEPENDS = "virtual/x"', a: `PROVIDES = "virtual/x"\n${SKIP}` };
    const output = await failure("", recipes, "top");
    expect(output).toMatch(/Nothing PROVIDES 'virtual\/x' \(but \S+mid\.bb DEPENDS on or otherwise requires it\)/);
    expect(output).toContain("a PROVIDES virtual/x but was skipped: wrong machine");
    expect(output).toContain("Missing or unbuildable dependency chain was: ['top', 'mid', 'virtual/x']");
  });

  test("suggests close names", async () => {
    expect(await failure("", { busybox: "" }, "bussybox")).toContain("Close matches:\n  busybox");
  });

  test("says when the need is at run time", async () => {
    expect(await failure("", { top: 'RRECOMMENDS:top = "x"' }, "top")).toContain("Nothing RPROVIDES 'x'");
  });

  test("shows a loop of dependencies", async () => {
    const output = await failure("", { a: 'DEPENDS = "b"', b: 'DEPENDS = "a"' }, "a");
    expect(output).toMatch(/dependency loop|circular dependency/i);
    expect(output).toContain("b.bb:do_build");
  });

  test("names a task that a flag asks for in vain", async () => {
    const output = await failure("", { top: 'do_build[depends] = "a:do_absent"', a: "" }, "top");
    expect(output).toMatch(/do_absent.*a\.bb/);
  });
});

test("a bbappend with no recipe is an error", async () => {
  await using build = await Sandbox.create({ "recipes/a_2.bb": "", "recipes/a_1.%.bbappend": "" });
  const { status, output } = await build.bitbake("-p");
  expect(output).toMatch(/No recipes (in default )?available for:\s+\S+a_1\.%\.bbappend/);
  expect(status).toBe(1);
});
