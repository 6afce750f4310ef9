import { expect, test } from "bun:test";
import { readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { type Files, Sandbox } from "../support/sandbox.ts";

const TWO: Files = {
  "recipes/a_1.0.bb": "do_build() {\n    echo ${FOR_A} ${BOTH} ${PN}\n}",
  "recipes/b_1.0.bb": "do_build() {\n    echo ${BOTH}\n}",
  "conf/local.conf": 'BOTH = "1"',
};

function many(count: number): Files {
  const body = (index: number) => `X = "\${@${index} * 2}"\nBBCLASSEXTEND = "twin"\ndo_build() {\n    echo \${X}\n}`;
  const recipes = Array.from({ length: count }, (_, index) => [`recipes/r${index}_1.0.bb`, body(index)]);
  return { ...Object.fromEntries(recipes), "classes/twin.bbclass": "" };
}

const parse = (build: Sandbox) => build.succeed("bitbake", "-p");

async function hashes(build: Sandbox): Promise<string[]> {
  build.remove("tmp/stamps");
  await build.succeed("bitbake", "-S", "none", "world");
  return build.glob("tmp/stamps/**/*sigdata*");
}

test("a setting reparses the recipes that read it, and says so", async () => {
  await using build = await Sandbox.create(TWO);
  await parse(build);
  build.write({ "conf/local.conf": 'BOTH = "1"\nFOR_A = "1"' });
  expect(await parse(build)).toContain("Reparsing 1 of 2 recipes: 1 for FOR_A");
  build.write({ "conf/local.conf": 'BOTH = "1"\nFOR_A = "1"\nBOTH:append:pn-b = "2"' });
  expect(await parse(build)).toContain("Reparsing 1 of 2 recipes: 1 for BOTH");
});

test("files that are written again unchanged, and settings that nobody reads, reparse nothing", async () => {
  await using build = await Sandbox.create(TWO);
  await parse(build);
  build.write({ ...TWO, "conf/local.conf": '# A comment\nBOTH = "1"\nUNREAD = "1"' });
  expect(await parse(build)).not.toMatch(/parsed|Reparsing/);
});

test("a variable in BB_HASHCONFIG_IGNORE_VARS reparses nothing", async () => {
  const settings = (value: number) => ({ "conf/local.conf": `BB_HASHCONFIG_IGNORE_VARS = "BOTH"\nBOTH = "${value}"` });
  await using build = await Sandbox.create({ ...TWO, ...settings(1) });
  await parse(build);
  build.write(settings(2));
  expect(await parse(build)).not.toContain("Reparsing");
});

test("a recipe with BB_DONT_CACHE, or with AUTOREV, is parsed every time", async () => {
  await using build = await Sandbox.create({
    ...TWO,
    "recipes/c_1.0.bb": 'BB_DONT_CACHE = "1"',
    "recipes/d_1.0.bb": 'SRCREV = "${@bb.fetch2.get_autorev(d)}"\npython () {\n    d.getVar("SRCREV")\n}',
  });
  await parse(build);
  expect(await parse(build)).toContain("Reparsing 2 of 4 recipes: 2 for BB_DONT_CACHE");
});

test("a file that Python marks as a dependency is watched", async () => {
  await using build = await Sandbox.create({
    version: "1",
    "recipes/a.bb": `python () {
    bb.parse.mark_dependency(d, d.expand("\${TOPDIR}/version"))
    d.setVar("PV", open(d.expand("\${TOPDIR}/version")).read())
}`,
  });
  expect(await build.succeed("bitbake", "-s")).toContain(":1-r0");
  build.write({ version: "2" });
  expect(await build.succeed("bitbake", "-s")).toContain(":2-r0");
});

test.each([
  ["Python", 'open(path, "w").write(text)'],
  ["a program", 'subprocess.run(["sh", "-c", \'printf %s "$1" > "$0"\', path, text], check=True)'],
])("a recipe that the configuration rewrites with %s is seen by the same command", async (_, write) => {
  // The pause lets the engine look at the disk before the write.
  const rewriter = `def rewrite(d):
    import subprocess, time
    time.sleep(0.1)
    if d.getVar("NEW"):
        path, text = d.expand("\${TOPDIR}/recipes/a_1.0.bb"), 'PV = "%s"\\n' % d.getVar("NEW")
        ${write}
    return ""

REWRITTEN := "\${@rewrite(d)}"`;
  await using build = await Sandbox.create({
    ...TWO,
    "classes/rewriter.bbclass": rewriter,
    "conf/local.conf": 'INHERIT += "rewriter"',
  });
  await parse(build);
  build.write({ "conf/local.conf": 'INHERIT += "rewriter"\nNEW = "2.5"' });
  expect(await build.succeed("bitbake", "-s")).toMatch(/^a +:2\.5-/m);
});

test("d.overridedata lists inactive overrides too, and a parse that reads it notices a new one", async () => {
  await using build = await Sandbox.create({
    "recipes/a_1.0.bb": `T_A:one:two = "x"
T_B:one = "y"
python () {
    d.delVar("T_B:one")
    assert "T_NONE" not in d.overridedata
    bb.warn("saw %s" % [(name, d.overridedata[name]) for name in sorted(d.overridedata) if name.startswith("T_")])
}`,
  });
  const own = "('T_A', [['T_A:one:two', 'one:two']]), ('T_A:one', [['T_A:one:two', 'two']]), ('T_B', [])";
  expect(await parse(build)).toContain(`saw [${own}]`);
  build.write({ "conf/local.conf": 'T_C:three = "z"' });
  expect(await parse(build)).toContain(`saw [${own}, ('T_C', [['T_C:three', 'three']])]`);
});

test("BB_INVALIDCONF has the configuration read again", async () => {
  await using build = await Sandbox.create({
    "conf/local.conf": 'INHERIT += "writer"\ninclude conf/made.conf',
    "classes/writer.bbclass": `addhandler write
write[eventmask] = "bb.event.ConfigParsed"
python write() {
    if not d.getVar("MADE"):
        with open(d.expand("\${TOPDIR}/conf/made.conf"), "w") as file:
            file.write('MADE = "yes"')
        d.setVar("BB_INVALIDCONF", True)
}`,
  });
  expect(await build.getVar(null, "MADE")).toBe("yes");
});

test("a warning is shown again when its recipe comes from the cache", async () => {
  await using build = await Sandbox.create({ "recipes/a_1.0.bb": 'python () {\n    bb.warn("mind the gap")\n}' });
  await parse(build);
  const { output } = await build.bitbake("-p");
  expect(output).toMatch(/a_1\.0\.bb: mind the gap/);
  expect(output).not.toContain("parsed");
});

test("every kind of damage to the cache gives the same hashes", async () => {
  await using build = await Sandbox.create({
    ...TWO,
    "base/classes/base.bbclass": "addtask build\ndef unused():\n    pass",
  });
  const expected = await hashes(build);
  const flip = (path: string) =>
    writeFileSync(
      path,
      readFileSync(path).map((byte, at) => (at % 50 === 49 ? ~byte : byte)),
    );
  const halve = (path: string) => truncateSync(path, statSync(path).size >> 1);
  for (const pattern of [
    "tmp/cache/bunbake/index",
    "tmp/cache/bunbake/*.pack",
    "cache/bunbake-codeparser",
    "cache/bunbake-bytecode.*",
  ]) {
    for (const damage of [flip, halve]) {
      await parse(build);
      const victims = build.glob(pattern);
      expect([pattern, victims.length > 0]).toEqual([pattern, true]);
      for (const path of victims) damage(build.path(path));
      expect(await hashes(build)).toEqual(expected);
    }
  }
});

test("the cache does not grow with the number of edits", async () => {
  await using build = await Sandbox.create(TWO);
  const size = () => build.glob("tmp/cache/bunbake/*").reduce((sum, path) => sum + statSync(build.path(path)).size, 0);
  await parse(build);
  const first = size();
  for (let edit = 0; edit < 8; edit++) {
    build.write({ "conf/local.conf": `BOTH = "1"\nFOR_A = "${edit}"` });
    await parse(build);
  }
  expect(size()).toBeLessThan(first * 2);
});

test("parse processes, the main process and two commands at once agree", async () => {
  await using build = await Sandbox.create(many(30));
  const pooled = await hashes(build);
  expect(pooled).toHaveLength(60);

  build.remove("tmp");
  const values = await Promise.all([build.getVar("r7", "X"), build.getVar("r8-twin", "X")]);
  expect(values).toEqual(["14", "16"]);
  expect(await hashes(build)).toEqual(pooled);

  build.write({ "recipes/r7_1.0.bb": `${build.read("recipes/r7_1.0.bb")}# A comment` });
  expect(await hashes(build)).toEqual(pooled);
});

test("a recipe that uses a thread parses in a pool too, and one that fails says where", async () => {
  const threaded = `python () {
    import threading
    worker = threading.Thread(target=lambda: d.setVar("PV", d.getVar("PN") + "7"))
    worker.start()
    worker.join()
}`;
  await using build = await Sandbox.create({ ...many(30), "recipes/t.bb": threaded });
  expect(await build.succeed("bitbake", "-s")).toContain(":t7-r0");
  build.remove("tmp");
  build.write({ "recipes/r5_1.0.bb": 'A = "1"\npython () {\n    1 / 0\n}' });
  const { status, output } = await build.bitbake("-p");
  expect(status).toBe(1);
  expect(output).toMatch(/r5_1\.0\.bb", line 3[\s\S]*ZeroDivisionError/);
});

test("the codeparser cache lies in BB_CACHEDIR, and BB_HASH_CODEPARSER_VALS decides what shell code is scanned as", async () => {
  await using build = await Sandbox.create({
    "conf/local.conf": 'BB_CACHEDIR = "${TOPDIR}/elsewhere"\nBB_HASH_CODEPARSER_VALS = "TOOL=second"',
    "recipes/a_1.0.bb": 'TOOL = "first"\nfirst() {\n    :\n}\nsecond() {\n    :\n}\ndo_build() {\n    ${TOOL} ${PN}\n}',
  });
  const [file = ""] = await hashes(build);
  const signature = JSON.parse(Bun.zstdDecompressSync(readFileSync(build.path(file))).toString());
  expect(signature.taskdeps._set_object).toContain("second");
  expect(signature.taskdeps._set_object).not.toContain("first");
  expect(build.exists("elsewhere/bunbake-codeparser")).toBeTrue();
});

test("a command that keeps the history of variables shares the cache with one that does not", async () => {
  await using build = await Sandbox.create(TWO);
  await parse(build);
  expect(await build.succeed("bitbake", "-e", "a")).not.toContain("Reparsing");
  expect(await parse(build)).not.toContain("Reparsing");
});
