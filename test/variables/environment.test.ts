/** Variables that are read from the shell that starts the command. */
import { expect, test } from "bun:test";
import { Sandbox } from "../support/sandbox.ts";

test("the environment reaches the datastore only as far as it is let through", async () => {
  await using build = await Sandbox.create(
    { "conf/local.conf": `SEEN = "\${@' '.join(filter(None, map(d.getVar, ['ONE', 'TWO', 'LOGNAME'])))}"` },
    { env: { ONE: "one", TWO: "two", LOGNAME: "me" } },
  );
  const seen = async (...settings: string[]) =>
    (await build.succeed("env", ...settings, "bitbake-getvar", "--value", "SEEN")).trim();
  expect(await seen()).toBe("me");
  expect(await seen("BB_ENV_PASSTHROUGH_ADDITIONS=TWO")).toBe("two me");
  expect(await seen("BB_ENV_PASSTHROUGH=PATH ONE")).toBe("one");
  expect(await seen("BB_PRESERVE_ENV=1")).toBe("one two me");
});

test("BB_ORIGENV holds what was not let through, in a parse and in a task", async () => {
  const recipe = `do_build[vardepsexclude] = "BB_ORIGENV"
PARSED := "\${@d.getVar('BB_ORIGENV', False).getVar('ONE')}"
python do_build() {
    bb.plain("saw %s %s %s" % (d.getVar("PARSED"), d.getVar("BB_ORIGENV", False).getVar("ONE"), d.getVar("ONE")))
}`;
  await using build = await Sandbox.create({ "recipes/a.bb": recipe }, { env: { ONE: "one" } });
  expect(await build.succeed("bitbake", "a")).toContain("saw one one None\n");
});

test("BITBAKE_UI names the interface, unless -u does", async () => {
  await using build = await Sandbox.create({ "recipes/a.bb": "" }, { env: { BITBAKE_UI: "absent" } });
  const { status, output } = await build.bitbake("-p");
  expect([status, output]).toEqual([1, expect.stringContaining("absent")]);
  await build.succeed("bitbake", "-p", "-u", "knotty");
});

test("BBPATH in the environment leads to the build folder, which becomes TOPDIR", async () => {
  await using build = await Sandbox.create();
  await using elsewhere = await Sandbox.create();
  const found = await elsewhere.succeed("env", `BBPATH=${build.root}`, "bitbake-getvar", "--value", "TOPDIR");
  expect(found).toBe(`${build.root}\n`);
});
