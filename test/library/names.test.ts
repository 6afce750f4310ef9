import { expect, test } from "bun:test";
import { join } from "node:path";
import { Sandbox } from "../support/sandbox.ts";

const NAMES = join(import.meta.dir, "names.txt");

test("every bb name that real layers use exists", async () => {
  await using build = await Sandbox.create();
  const script = `
import pkgutil, sys
for name in open(sys.argv[1]).read().splitlines()[1:]:
    try:
        pkgutil.resolve_name(name)
    except Exception as error:
        print(name, repr(error))
`;
  expect(await build.python(script, NAMES)).toBe("");
});

test("a name that we lack fails with a message that says so", async () => {
  await using build = await Sandbox.create({ "recipes/a.bb": "python () {\n    bb.utils.no_such_helper(d)\n}" });
  const { status, output } = await build.bitbake("-p");
  expect(output).toContain("bunbake does not provide bb.utils.no_such_helper");
  expect(output).toContain("a.bb");
  expect(status).toBe(1);
});

test("bb.fetch is bb.fetch2, however it is imported", async () => {
  await using build = await Sandbox.create();
  const script = "from bb.fetch import URI\nimport bb\nprint(bb.fetch is bb.fetch2, URI is bb.fetch2.URI)";
  expect(await build.python(script)).toBe("True True\n");
});

test.each([
  ["scarthgap", "2.8.1"],
  ["wrynose", "2.18.0"],
] as const)("bb.__version__ under %s is %s", async (series, version) => {
  await using build = await Sandbox.create({ "conf/local.conf": 'V = "${@bb.__version__}"' }, { series });
  expect(await build.getVar(null, "V")).toBe(version);
});
