import { expect, test } from "bun:test";
import { EQUIVALENCE, journal, ran, toy } from "./toy.ts";

const CHAIN = { lib: "", app: 'DEPENDS = "lib"' };
const EVERYTHING = ["lib:compile", "lib:install", "app:compile", "app:install"];

test("restoring a late task spares the earlier ones, and the flags say how far to restore", async () => {
  await using build = await toy(CHAIN);
  const afresh = (...args: string[]) => {
    build.remove("tmp/stamps");
    return ran(build, "app", ...args);
  };
  expect(await afresh("--setscene-only")).toEqual([]);
  expect(await afresh()).toEqual(EVERYTHING);
  expect(await afresh()).toEqual(["app:install_setscene"]);
  expect(await ran(build, "app", "--skip-setscene")).toEqual([]);
  expect(await ran(build, "app", "--no-setscene")).toEqual(EVERYTHING);
  expect(await afresh("--skip-setscene")).toEqual(EVERYTHING);
  build.write({ "recipes/app_1.0.bb": 'DEPENDS = "lib"\nWORD = "new"' });
  expect(await afresh("--setscene-only")).toEqual(["lib:install_setscene"]);
});

test("a damaged archive gives a warning, and the real task runs", async () => {
  await using build = await toy({ lib: "" });
  await ran(build, "lib");
  build.remove("tmp");
  build.write(Object.fromEntries(build.glob("archives/*").map((path) => [path, "damaged"])));
  const { status, output } = await build.bitbake("lib");
  expect([status, journal(build)]).toEqual([0, ["lib:install_setscene", "lib:compile", "lib:install"]]);
  expect(output).toMatch(/WARNING: Setscene task .* failed with exit code '1' - real task will be run instead/);
  expect(build.glob("tmp/stamps/lib/*setscene*")).toEqual([]);
  expect(build.read("tmp/installed/lib")).toBe("lib\n");
});

test("a setscene task waits for what its [depends] names, unless that is in ASSUME_PROVIDED", async () => {
  const app = 'DEPENDS = "lib"\ndo_install_setscene[depends] = "lib:do_install_setscene host:do_install_setscene"';
  await using build = await toy({ lib: "", app }, 'ASSUME_PROVIDED = "host"');
  await ran(build, "app");
  build.remove("tmp");
  expect(await ran(build, "app")).toEqual(["lib:install_setscene", "app:install_setscene"]);
});

test("BB_SETSCENE_ENFORCE fails on a task that would run, unless it is listed", async () => {
  await using build = await toy(CHAIN);
  await ran(build, "lib");
  build.remove("tmp");
  build.write({ "conf/local.conf": 'BB_SETSCENE_ENFORCE = "1"' });
  const { status, output } = await build.bitbake("app");
  expect(status).toBe(1);
  expect(output).toContain("Task app.do_compile attempted to execute unexpectedly");
  build.write({ "conf/local.conf": 'BB_SETSCENE_ENFORCE = "1"\nBB_SETSCENE_ENFORCE_IGNORE_TASKS = "%:*"' });
  expect(await ran(build, "app")).toEqual([]);
});

test("an edit that leaves the output the same rebuilds nothing that depends on it", async () => {
  await using build = await toy(CHAIN, EQUIVALENCE);
  expect(await ran(build, "app")).toEqual(EVERYTHING);
  build.write({ "recipes/lib_1.0.bb": "do_compile:append() {\n\ttrue\n}" });
  expect(await ran(build, "app")).toEqual(["lib:compile", "lib:install"]);
  build.remove("tmp");
  build.remove("cache/bb_unihashes.dat");
  expect(await ran(build, "app")).toEqual(["app:install_setscene"]);
  build.write({ "recipes/lib_1.0.bb": 'WORD = "other"' });
  expect(await ran(build, "app")).toEqual(EVERYTHING);
  expect(build.read("tmp/installed/app")).toBe("app\nother\n");
});

for (const series of ["scarthgap", "wrynose"] as const) {
  test(`multiconfigs wait for each other through mcdepends, and share equal output (${series})`, async () => {
    const image = `do_compile[mcdepends] = "mc::one:lib:do_install"
do_compile:append() {
	cat \${TOPDIR}/tmp-one/installed/lib >> \${B}/out/image
}`;
    await using build = await toy({ lib: "", image }, 'BBMULTICONFIG = "one two three"', { series });
    for (const name of ["one", "two", "three"]) {
      const word = name === "three" ? "own" : "shared";
      build.write({ [`conf/multiconfig/${name}.conf`]: `TMPDIR = "\${TOPDIR}/tmp-${name}"\nWORD:pn-lib = "${word}"` });
    }
    expect((await ran(build, "image", "mc:two:lib", "mc:three:lib")).sort()).toEqual([
      ...["image:compile", "image:install", "one:lib:compile", "one:lib:install"],
      ...["three:lib:compile", "three:lib:install", "two:lib:install_setscene"],
    ]);
    expect(build.read("tmp/installed/image")).toBe("image\nshared\n");
    expect(build.read("tmp-three/installed/lib")).toBe("own\n");
  });
}
