import { expect, test } from "bun:test";
import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { BINARY, installation, PROJECT, Sandbox } from "../support/sandbox.ts";

test("the lone binary builds the example, with neither Node nor Bun nor a library beside it", async () => {
  await using build = await Sandbox.create({
    "conf/bblayers.conf": `BBPATH = "\${TOPDIR}"\nBBLAYERS = "${PROJECT}/examples/meta-demo"`,
  });
  build.env.PATH = "/usr/bin:/bin";
  await build.succeed(BINARY, "bitbake", "demo-image");
  expect(await build.succeed("tmp/work/demo-image-1.0-r0/rootfs/usr/bin/hello")).toBe("Hello, world!\n");
  expect(build.glob("home/.cache/bunbake/unpacked-*/lib/bb/__init__.py")).toHaveLength(1);
});

test("an installed folder can be moved, and started through a link", async () => {
  await using build = await Sandbox.create({ "recipes/a_1.0.bb": "" });
  await build.succeed(BINARY, "install", "first");
  await build.succeed(BINARY, "install", "first", "--series", "wrynose");
  await build.succeed("mv", "first", "moved here");
  symlinkSync("moved here/bin/bitbake", build.path("link"));
  build.env.PATH = "/usr/bin:/bin";
  expect(await build.succeed("./link", "a")).toContain("all succeeded");
  expect(build.read("moved here/bin/bitbake")).toMatch(/^__version__ = "2\.18\.0"$/m);
  expect(build.glob("moved here/lib/bb/__pycache__/__init__.*.pyc")).not.toBeEmpty();
});

test("install leaves another program's folder alone", async () => {
  await using build = await Sandbox.create({ "bitbake/bin/bitbake": "theirs" });
  expect((await build.run(BINARY, "install", "bitbake")).stderr).toContain("is not from bunbake");
  expect(build.read("bitbake/bin/bitbake")).toBe("theirs");
});

test("bin/bitbake hands the environment on exactly, though it is a shell script", async () => {
  const env = { BB_ENV_PASSTHROUGH_ADDITIONS: "VERSION_linux-yocto", "VERSION_linux-yocto": "6.6 $x" };
  await using build = await Sandbox.create({}, { env });
  const text = await build.succeed("bitbake", "-e");
  expect(text).toContain("# $VERSION_linux-yocto");
  expect(text).not.toMatch(/^(export )?PWD=/m);
});

test("modules in a read-only layer get their bytecode in the user's cache", async () => {
  await using build = await Sandbox.create({ "shared/helper.py": "VALUE = 1" });
  cpSync(join(installation(), "lib/_bunbake_bytecode.py"), build.path("_bunbake_bytecode.py"));
  const script = `
import os, sys, _bunbake_bytecode
cache = os.path.abspath("cache")
os.mkdir(cache)
os.chmod("shared", 0o555)
if os.geteuid() == 0:
    os.chmod(".", 0o755)
    os.chown(cache, 65534, -1)
    os.setuid(65534)
_bunbake_bytecode.install(cache)
sys.path.append(os.path.abspath("shared"))
import helper
`;
  await build.succeed("python3", "-c", script);
  await build.succeed("chmod", "u+w", "shared");
  expect(build.glob("**/helper.*.pyc")).toEqual([expect.stringMatching(/^cache\/.*\/shared\/__pycache__\//)]);
});

test("docs/commands.md has the options that --help has, and no others", async () => {
  await using build = await Sandbox.create();
  const manual = readFileSync(join(PROJECT, "docs/commands.md"), "utf8");
  const optionsIn = (text: string) =>
    [...text.matchAll(/(?:-(\w)`?, `?)?--([a-z-]+)(?=[=`]| [A-Z]| {2})/g)].map(([, s, l]) => `${s} ${l}`);
  const help = async (...words: string[]) => {
    const lines = (await build.succeed("bunbake", ...words, "--help")).split("\n");
    return lines.flatMap((line) => (/^ +-/.test(line) ? optionsIn(line).slice(0, 1) : []));
  };
  for (const name of ["bitbake", "getvar", "layers", "diffsigs", "dumpsig", "explain", "why", "install"]) {
    const section = manual.split(/^#+ /m).find((text) => new RegExp(`^(bitbake-|bunbake )?${name}\n`).test(text));
    const rows = section.split("\n").filter((line) => line.startsWith("| `-"));
    expect(rows.flatMap((row) => optionsIn(row).slice(0, 1))).toEqual(await help(name));
  }
  for (const [row, name] of manual.matchAll(/^\| `((?:show|add|remove|layerindex)-[a-z-]+|flatten).*/gm)) {
    expect(optionsIn(row)).toEqual(await help("layers", name));
  }
});
