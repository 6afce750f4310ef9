import { expect, test } from "bun:test";
import { SERIES, type Series } from "../../src/dialect/series.ts";
import { type Files, Sandbox } from "../support/sandbox.ts";

interface Signature {
  gendeps: Record<string, string[] | { _set_object: string[] }>;
  varvals: Record<string, string | null>;
}

/** What the signature of a Python task with this body says about each name in it. */
async function signature(series: Series, body: string, files: Files = {}) {
  const recipe = `F = "x y"\nhelper() {\n\t:\n}\naddtask t\npython do_t() {\n${body}\n}`;
  await using build = await Sandbox.create({ "recipes/a.bb": recipe, ...files }, { series });
  await build.succeed("bitbake", "-S", "none", "-c", "t", "a");
  const [path = ""] = build.glob("tmp/stamps/a/*.do_t.sigdata.*");
  const text = Bun.zstdDecompressSync(await Bun.file(build.path(path)).bytes()).toString();
  const { gendeps, varvals } = JSON.parse(text) as Signature;
  const dependencies = (name: string) => {
    const found = gendeps[name] ?? [];
    return (Array.isArray(found) ? found : found._set_object).toSorted();
  };
  return {
    names: Object.keys(gendeps)
      .filter((name) => name !== "LC_ALL")
      .sort(),
    dependencies,
    varvals,
  };
}

test.each([...SERIES])("%s counts literal names in datastore calls, and known functions", async (series) => {
  const { names, varvals } = await signature(
    series,
    `    d.getVar("A"); e.data.appendVar("AB", "x"); d.getVarFlag("F", "flag"); d.setVar("NOT", "x")
    d.getVar("NOT" + x); d.getVarFlag("NOT", x); make().getVar("NOT"); unknown()
    d.expand("\${C} \${NOT\${D}} \${@d.getVar('E')}")
    bb.build.exec_func("helper", d)
    bb.utils.contains("F", "x z", 1, 0, d); bb.utils.filter("F", "y w", d); bb.utils.contains("G", x, 1, 0, d)`,
  );
  expect(names).toEqual(["A", "AB", "C", "D", "E", "F[flag]", "G", "helper"]);
  expect(varvals.do_t).toEndWith("\nF{w} = Unset\nF{x z} = Unset\nF{y} = Set");
});

test("a quoted path in inline Python counts where it is a name, and hides none", async () => {
  const inline = `\${@d.getVar('/A')} \${@d.getVar('C') or '/b'} \${@bb.utils.contains('F', '/c', 1, 0, d)}`;
  const { names, varvals } = await signature("scarthgap", '    d.getVar("V")', {
    "conf/local.conf": `V = "${inline}"`,
  });
  expect(names).toEqual(["/A", "C", "V"]);
  expect(varvals.V).toEndWith("\nF{/c} = Unset");
});

const LIBRARY = {
  "conf/bblayers.conf": 'BBPATH = "${TOPDIR}"\nBBLAYERS = "${TOPDIR}/base ${TOPDIR} ${TOPDIR}/lib"',
  "lib/conf/layer.conf": "addpylib ${LAYERDIR} acme",
  "lib/acme/__init__.py": 'BBIMPORTS = ["tools"]\n',
};

test.each([...SERIES])("%s hashes a library function's text, place and trailing comments", async (series) => {
  const first = 'def first(d):\n    return second(d), d.getVar("A")\n# outside\n    # inside\n';
  const second = 'class second:\n    def read(self, d):\n        return d.getVar("AB")\n';
  const module = `from os.path import join\n${first}\n# outside\n${second}`;
  const body = "    acme.tools.first(d); acme.tools.join('a')";
  const { names, varvals } = await signature(series, body, { ...LIBRARY, "lib/acme/tools.py": module });
  expect(names).toEqual(["A", "AB", "acme.tools.first", "acme.tools.second"]);
  const digest = (line: number, text: string) => Bun.SHA256.hash("\n".repeat(line) + text, "hex");
  expect(varvals["acme.tools.first"]).toBe(digest(2, first));
  expect(varvals["acme.tools.second"]).toBe(digest(8, second));
});

test("wrynose follows a library function's annotations, and the last call's visitor wins", async () => {
  const module = `
import bb.parse

@bb.parse.vardeps("EXTRA")
@bb.parse.vardepsexclude("HIDDEN")
def read(d):
    return d.getVar("HIDDEN"), d.getVar("PLAIN")

def check(word, d):
    return d.getVar("UNSEEN")
check.visitorcode = lambda name, args: ({"F": {args[0].value}}, set(), None)
`;
  const body = "    if x:\n        acme.tools.check('x', d)\n    acme.tools.check('z', d); acme.tools.read(d)";
  const { names, dependencies, varvals } = await signature("wrynose", body, {
    ...LIBRARY,
    "lib/acme/tools.py": module,
  });
  expect(names).toEqual(["EXTRA", "PLAIN", "acme.tools.read"]);
  expect(dependencies("acme.tools.read")).toEqual(["EXTRA", "PLAIN"]);
  expect(varvals.do_t).toEndWith("read(d)\n\nF{x} = Set");
});
