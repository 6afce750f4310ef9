import { expect, test } from "bun:test";
import { Sandbox } from "../support/sandbox.ts";

function layer(name: string, priority: number, extra = "") {
  return `BBPATH .= ":\${LAYERDIR}"
BBFILES += "\${LAYERDIR}/recipes/*.bb \${LAYERDIR}/recipes/*.bbappend"
BBFILE_COLLECTIONS += "${name}"
BBFILE_PATTERN_${name} = "^\${LAYERDIR}/"
BBFILE_PATTERN_IGNORE_EMPTY_${name} = "1"
BBFILE_PRIORITY_${name} = "${priority}"
LAYERSERIES_COMPAT_${name} = "scarthgap"
${extra}`;
}

const twoLayers = (extra = {}) =>
  Sandbox.create({
    "conf/bblayers.conf": 'BBPATH = "${TOPDIR}"\nBBLAYERS = "${TOPDIR}/base ${TOPDIR}/meta-low ${TOPDIR}/meta-high"',
    "meta-low/conf/layer.conf": layer("low", 5),
    "meta-low/classes/tool.bbclass": "",
    "meta-low/recipes/both_1.0.bb": 'FROM = "low"',
    "meta-low/recipes/plain_1.0.bb": 'BBCLASSEXTEND = "native"',
    "meta-low/classes/native.bbclass": 'PN:append = "-native"',
    "meta-low/recipes/gone_3.bb": 'python () {\n    raise bb.parse.SkipRecipe("not today")\n}',
    "meta-high/conf/layer.conf": layer("high", 7),
    "meta-high/recipes/both_1.0.bb": 'FROM = "high"\ninherit tool\nDEPENDS = "plain"',
    "meta-high/recipes/plain_%.bbappend": 'MORE = "1"',
    ...extra,
  });

async function report(build: Sandbox, ...args: string[]) {
  return (await build.succeed("bitbake-layers", "-q", ...args))
    .replaceAll(`${build.root}/`, "")
    .replace(/(?<=\S) +/g, " ");
}

test("show-layers, show-recipes, show-overlayed, show-appends and show-cross-depends", async () => {
  await using build = await twoLayers();
  expect((await report(build, "show-layers")).split("\n").slice(2)).toEqual([
    "core base 5",
    "low meta-low 5",
    "high meta-high 7",
    "",
  ]);
  const both = "both:\n  meta-high 1.0\n  meta-low 1.0\n";
  expect(await report(build, "show-recipes")).toBe(
    `=== Available recipes: ===\n${both}gone:\n  meta-low 3 (skipped: not today)\nplain:\n  meta-low 1.0\n`,
  );
  expect(await report(build, "show-recipes", "-f", "-i", "tool", "b*")).toBe(
    "=== Matching recipes: ===\nmeta-high/recipes/both_1.0.bb\n  meta-low/recipes/both_1.0.bb\n",
  );
  expect(await report(build, "show-overlayed")).toBe(`=== Overlayed recipes ===\n${both}`);
  expect(await report(build, "show-appends")).toBe(
    "=== Appended recipes ===\nplain_1.0.bb:\n  meta-high/recipes/plain_%.bbappend\n",
  );
  expect(await report(build, "show-cross-depends", "-i", "?")).toBe(
    "meta-high/recipes/both_1.0.bb DEPENDS meta-low/recipes/plain_1.0.bb\n" +
      "meta-high/recipes/both_1.0.bb inherits meta-low/classes/tool.bbclass\n",
  );
});

test("a listing comes after the summary of its parse, and an option may be cut short while it stays unique", async () => {
  await using build = await twoLayers({ "meta-low/recipes/loud_1.bb": 'python () {\n    bb.warn("careful")\n}' });
  expect(await build.succeed("bitbake-layers", "show-recipes", "--recipes", "loud")).toEndWith(
    "Summary: There was 1 WARNING message.\n=== Matching recipes: ===\nloud\n",
  );
  expect((await build.run("bitbake-layers", "show-recipes", "--f")).stderr).toContain("--filenames or --force");
});

test("flatten keeps the winning recipe and applies the bbappends", async () => {
  await using build = await twoLayers();
  await report(build, "flatten", "meta-low", "meta-high", "flat");
  expect(build.read("flat/recipes/both_1.0.bb")).toContain('FROM = "high"');
  expect(build.read("flat/recipes/plain_1.0.bb")).toEndWith('##### bbappended from meta-high #####\nMORE = "1"\n');
  expect(build.glob("flat/**/*.bbappend")).toEqual([]);
  expect((await build.run("bitbake-layers", "flatten", "flat")).stderr).toContain("non-empty");
});

test("add-layer takes back a layer that does not parse, and remove-layer works when nothing parses", async () => {
  await using build = await twoLayers({ "meta-bad/conf/layer.conf": layer("bad", 1, 'LAYERDEPENDS_bad = "absent"') });
  const before = build.read("conf/bblayers.conf");
  const refused = await build.run("bitbake-layers", "add-layer", "meta-bad");
  expect([refused.status, refused.stderr]).toEqual([1, expect.stringContaining("depends on layer 'absent'")]);
  expect(build.read("conf/bblayers.conf")).toBe(before);

  await report(build, "-F", "add-layer", "meta-bad");
  expect((await build.bitbake("-p")).status).toBe(1);
  await report(build, "remove-layer", "meta-bad");
  expect(build.read("conf/bblayers.conf")).not.toContain("meta-bad");
  expect((await build.run("bitbake-layers", "remove-layer", "meta-bad")).status).toBe(1);
});

const PLUGIN = `
from bblayers.common import LayerPlugin

class Counter(LayerPlugin):
    def do_count(self, args):
        """count the recipes"""
        print(args.label, len(self.tinfoil.cooker_data.pkg_pn), sorted(self.bbfile_collections))
        return 3

    def register_commands(self, subparsers):
        self.add_command(subparsers, "count", self.do_count).add_argument("label")

def plugin_init(plugins):
    return Counter()
`;

test("a layer's own subcommands are listed and run", async () => {
  await using build = await twoLayers({
    "meta-low/lib/bblayers/count.py": PLUGIN,
    "meta-low/lib/bbconfigbuild/count.py": PLUGIN,
  });
  for (const tool of ["bitbake-layers", "bitbake-config-build"]) {
    const { status, stdout } = await build.run(tool, "count", "found");
    expect([status, stdout]).toEqual([3, expect.stringContaining("found 3 ['core', 'high', 'low']\n")]);
  }
  expect(await build.succeed("bitbake-layers", "--help")).toMatch(/show-layers[\s\S]*count the recipes/);
  expect((await build.run("bitbake-layers", "show-layer")).stderr).toContain("did you mean show-layers?");
});

test("layerindex-fetch clones a layer and what it needs into BBLAYERS_FETCH_DIR", async () => {
  await using build = await twoLayers({
    "upstream/meta-app/conf/layer.conf": layer("app", 6, 'LAYERDEPENDS_app = "util low"'),
    "upstream/meta-util/conf/layer.conf": layer("util", 6),
  });
  const commit = "git init -qb scarthgap; git add .; git -c user.name=t -c user.email=t@example.com commit -qm start";
  await build.succeed("sh", "-ec", `cd upstream; ${commit}`);
  const names = ["meta-app", "meta-util", "low-by-another-name", "meta-astray"];
  const collections = ["app", "util", "low", "astray"];
  const tables = {
    branches: [{ id: 1, name: "scarthgap" }],
    layerItems: names.map((name, id) => ({ id, name, vcs_url: build.path("upstream") })),
    layerBranches: names.map((name, id) => {
      return { id, layer: id, branch: 1, collection: collections[id], vcs_subdir: id === 3 ? "../.." : name };
    }),
    layerDependencies: [1, 2].map((dependency) => ({ layerbranch: 0, dependency, required: true })),
  };
  await using index = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch({ url }) {
      const links = Object.fromEntries(Object.keys(tables).map((name) => [name, `${url}${name}/`]));
      return Response.json(tables[new URL(url).pathname.split("/")[2]] ?? links);
    },
  });
  build.write({
    "conf/local.conf": `BBLAYERS_LAYERINDEX_URL = "${index.url}"\nBBLAYERS_FETCH_DIR = "\${TOPDIR}/fetched"`,
  });

  const planned = await report(build, "layerindex-show-depends", "meta-app");
  expect(planned.match(/^\S+:\S+:\S+/gm)).toEqual([
    "127.0.0.1:scarthgap:meta-util",
    "local:HEAD:meta-low",
    "127.0.0.1:scarthgap:meta-app",
  ]);
  expect(build.exists("fetched")).toBeFalse();
  await report(build, "layerindex-fetch", "meta-app");
  expect(await report(build, "show-layers")).toEndWith(
    "util fetched/upstream/meta-util 6\napp fetched/upstream/meta-app 6\n",
  );
  expect((await build.run("bitbake-layers", "layerindex-fetch", "meta-none")).stderr).toContain("not found");
  expect((await build.run("bitbake-layers", "layerindex-fetch", "meta-astray")).stderr).toContain("unusable");
});
