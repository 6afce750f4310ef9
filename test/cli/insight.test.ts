import { expect, test } from "bun:test";
import { renameSync } from "node:fs";
import { ran, toy } from "../run/toy.ts";
import { Sandbox } from "../support/sandbox.ts";

test("why names the line behind each step, and the settings that chose a provider and a version", async () => {
  await using build = await Sandbox.create({
    "conf/local.conf": 'EXTRA = "tool"\nPREFERRED_PROVIDER_virtual/ssl = "wolf"\nPREFERRED_VERSION_wolf = "1.0"',
    "recipes/image_1.0.bb":
      'INSTALL = "shell ${EXTRA}"\nRDEPENDS:${PN} = "${INSTALL}"\ndo_build[rdeptask] = "do_build"',
    "recipes/shell_1.0.bb": "",
    "recipes/tool_1.0.bb": '\ndo_build[depends] += "virtual/ssl:do_build"',
    "recipes/wolf_1.0.bb": 'PROVIDES = "virtual/ssl"',
    "recipes/wolf_2.0.bb": 'PROVIDES = "virtual/ssl"',
    "recipes/bear_1.0.bb": 'PROVIDES = "virtual/ssl"',
  });
  expect((await build.succeed("bunbake", "why", "image", "wolf")).split("\n")).toEqual([
    "image needs tool through RDEPENDS:image",
    "  EXTRA has it from conf/local.conf:1",
    "tool needs virtual/ssl, from wolf, through do_build[depends]",
    "  do_build[depends] has it from recipes/tool_1.0.bb:2",
    '  wolf wins over bear: PREFERRED_PROVIDER_virtual/ssl = "wolf", at conf/local.conf:2',
    '  version 1.0 wins over 2.0: PREFERRED_VERSION_wolf = "1.0", at conf/local.conf:3',
    "",
  ]);
  expect((await build.run("bunbake", "why", "image", "bear")).stderr).toContain("does not need bear");
});

test("why knows the other settings that choose a provider, and gives its steps as JSON", async () => {
  await using build = await Sandbox.create({
    "conf/local.conf": 'PREFERRED_PROVIDERS = "virtual/one:b"\nPREFERRED_VERSION_d = "1.0"',
    "recipes/top.bb": 'DEPENDS = "virtual/one"',
    "recipes/a.bb": 'PROVIDES = "virtual/one"',
    "recipes/b.bb": 'PROVIDES = "virtual/one"\nDEPENDS = "virtual/two"',
    "recipes/c.bb": 'PROVIDES = "virtual/two"',
    "recipes/d.bb": 'PROVIDES = "virtual/two"',
  });
  const at = (line: number) => ({ file: build.path("conf/local.conf"), line });
  expect(JSON.parse(await build.succeed("bunbake", "why", "--json", "top", "d"))).toMatchObject({
    version: 1,
    steps: [
      { from: "top", recipe: "b", provider: { reason: 'PREFERRED_PROVIDERS = "virtual/one:b"', place: at(1) } },
      { from: "b", recipe: "d", provider: { reason: 'PREFERRED_VERSION_d = "1.0"', place: at(2), others: ["c"] } },
    ],
  });
});

const STEPS = `
do_first() {
	echo "\${PN}:do_first" >> \${TOPDIR}/ran # \${COMMON}
	: \${EARLY}
}
do_first[file-checksums] = "\${TOPDIR}/input-\${PN}:True"
addtask first before do_build
do_build() {
	echo "\${PN}:do_build" >> \${TOPDIR}/ran
	: \${LATE}
}`;

const NAMES = ["a", "b", "c", "d"];

function diamond() {
  const depends = { a: "b c", b: "d", c: "d", d: "" };
  return Sandbox.create({
    "classes/steps.bbclass": STEPS,
    ...Object.fromEntries(
      NAMES.map((name) => [`recipes/${name}_1.0.bb`, `inherit steps\nDEPENDS = "${depends[name]}"`]),
    ),
    ...Object.fromEntries(NAMES.map((name) => [`input-${name}`, ""])),
    "conf/local.conf": 'EARLY = "x"\nLATE = "x"\nCOMMON = "x"',
  });
}

test("explain gives the variable, its line, both values and the tasks that follow", async () => {
  await using build = await diamond();
  await build.succeed("bitbake", "a");
  expect(await build.succeed("bunbake", "explain", "a")).toBe("0 of 8 tasks would run.\n");
  build.write({ "conf/local.conf": `${build.read("conf/local.conf")}EARLY:append:pn-b = " y"`, "input-a": "edited" });
  expect(await build.succeed("bunbake", "explain", "a")).toBe(`4 of 8 tasks would run.

EARLY changed in b, at conf/local.conf:4
  was: "x"
  now: "x y"
  3 tasks: b:do_first, b:do_build, a:do_build

The file input-a of a changed
  2 tasks: a:do_first, a:do_build
`);
});

test("explain compares a new version of a recipe with the old one, and lets no handler clean that up", async () => {
  const uses = "do_build() {\n\t: ${WORD}\n}";
  await using build = await Sandbox.create({ "recipes/a_1.bb": `WORD = "old"\n${uses}`, "recipes/b_1.bb": "" });
  await build.succeed("bitbake", "a", "b");
  build.write({ "recipes/a_2.bb": `WORD = "new"\n${uses}`, "recipes/b_2.bb": "" });
  build.write({
    "conf/local.conf": 'INHERIT += "tidy"',
    "classes/tidy.bbclass": `addhandler tidy
tidy[eventmask] = "bb.event.ReachableStamps"
python tidy() {
    bb.utils.remove(d.expand("\${TMPDIR}/stamps"), True)
}`,
  });
  await build.succeed("bunbake", "offline", "a");
  const { version, causes } = JSON.parse(await build.succeed("bunbake", "explain", "--json", "a", "b"));
  expect([version, causes.toSorted((a, b) => a.name.localeCompare(b.name))]).toMatchObject([
    1,
    [
      { name: "STAMP", before: build.path("tmp/stamps/b/1"), after: build.path("tmp/stamps/b/2") },
      { name: "WORD", before: "old", after: "new", place: { file: build.path("recipes/a_2.bb"), line: 1 } },
    ],
  ]);
});

test("explain follows what was restored to its signatures in the sstate cache", async () => {
  await using build = await toy({ lib: "", app: 'DEPENDS = "lib"' });
  build.write({
    "lib/toy/__init__.py": `import glob, bb.siggen
def find(pn, task, hashes, d):
    pattern = d.expand("\${TOPDIR}/kept/%s/*.%s.sigdata.%s")
    return {each: {"path": path, "sstate": True, "time": 0} for each in hashes for path in glob.glob(pattern % (pn, task, each))}
bb.siggen.find_siginfo, bb.siggen.find_siginfo_version = find, 2`,
  });
  await ran(build, "app");
  renameSync(build.path("tmp/stamps"), build.path("kept"));
  expect(await ran(build, "app")).toEqual(["app:install_setscene"]);
  build.write({ "conf/local.conf": 'WORD:pn-lib = "new"' });
  const { run, causes } = JSON.parse(await build.succeed("bunbake", "explain", "--json", "app"));
  expect(run).toHaveLength(4);
  expect(causes).toMatchObject([{ name: "WORD", after: "new", recipes: ["lib"], tasks: run }]);
  build.write({ "conf/local.conf": 'do_install[vardeps] += "LATE"\nLATE = "new"' });
  expect(await build.succeed("bunbake", "explain", "app")).toContain(
    "lib:do_compile is unchanged, but has not run here",
  );
});

test("after each of a seeded series of edits, explain predicts exactly the tasks that then run", async () => {
  await using build = await diamond();
  let state = 20260101;
  const pick = <Item>(items: Item[]) => {
    state = (state * 48271) % 2147483647;
    return items[state % items.length];
  };
  const configure = (line: string) => build.write({ "conf/local.conf": `${build.read("conf/local.conf")}${line}` });
  const edits = [
    (name, value) => configure(`${pick(["EARLY", "LATE", "UNUSED"])}:pn-${name} = "${value}"`),
    (_name, value) => configure(`COMMON = "${value}"`),
    (name, value) => build.write({ [`input-${name}`]: value }),
    (name) => build.remove(`tmp/stamps/${name}`),
  ];
  for (let round = 0; round < 8; round++) {
    pick(edits)(pick(NAMES), `value ${round}`);
    const target = pick(["a", "a", "b"]);
    const { run, causes } = JSON.parse(await build.succeed("bunbake", "explain", "--json", target));
    build.write({ ran: "" });
    await build.succeed("bitbake", target);
    expect(run.toSorted()).toEqual(build.read("ran").split("\n").filter(Boolean).sort());
    expect(new Set(causes.flatMap(({ tasks }) => tasks))).toEqual(new Set(run));
  }
});
