import { expect, test } from "bun:test";
import { type Files, Sandbox } from "../support/sandbox.ts";

function withLayer(lines: string[], files: Files = {}): Promise<Sandbox> {
  const usual = [
    'BBFILE_COLLECTIONS += "more"',
    'BBFILE_PATTERN_more = "^${LAYERDIR}/"',
    'LAYERSERIES_COMPAT_more = "scarthgap"',
  ];
  return Sandbox.create({
    "conf/bblayers.conf": 'BBPATH = "${TOPDIR}"\nBBLAYERS = "${TOPDIR}/base ${TOPDIR} ${TOPDIR}/more"',
    "more/conf/layer.conf": [...usual, ...lines].join("\n"),
    "recipes/a.bb": "",
    ...files,
  });
}

test.each([
  ["a layer that is absent", ['LAYERDEPENDS_more = "absent"'], /'more' depends on layer 'absent'/],
  [
    "a layer that is too old",
    ['LAYERVERSION_test = "1"', 'LAYERDEPENDS_more = "test (>= 2)"'],
    /'more' depends on version >= 2 of layer 'test'/,
  ],
  ["another series", ['LAYERSERIES_COMPAT_more = "dunfell"'], /more is not compatible.*scarthgap.*dunfell/],
])("a layer that needs %s is refused", async (_, lines, message) => {
  await using build = await withLayer(lines);
  const { status, output } = await build.bitbake("-p");
  expect(output).toMatch(message);
  expect(status).toBe(1);
});

test("BBFILES_DYNAMIC goes by the layers that are present", async () => {
  const entries = ["test", "absent", "!test", "!absent"];
  await using build = await withLayer(
    entries.map((layer, at) => `BBFILES_DYNAMIC += "${layer}:\${LAYERDIR}/${at}/*.bbappend"`),
    Object.fromEntries(entries.map((layer, at) => [`more/${at}/a.bbappend`, `A += "${layer}"`])),
  );
  expect(await build.getVar("a", "A")).toBe(" test !absent");
});
