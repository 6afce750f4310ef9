import { expect, test } from "bun:test";
import { Sandbox } from "../support/sandbox.ts";

const FILES = {
  "conf/local.conf": 'WORD = "one"\nPREFERRED_VERSION_lib = "1.0"',
  "classes/tool.bbclass": "",
  "recipes/app_1.0.bb": 'DEPENDS = "virtual/lib"\nRDEPENDS:app = "lib"\nSAID = "${WORD}"\ninherit tool',
  "recipes/app_%.bbappend": 'SAID .= " appended"',
  "recipes/lib_1.0.bb": 'PROVIDES = "virtual/lib"',
  "recipes/lib_2.0.bb": 'PROVIDES = "virtual/lib"',
  "recipes/gone_1.0.bb": 'python () {\n    raise bb.parse.SkipRecipe("not today")\n}',
};

/** Runs the lines with `t` prepared, and returns what they pass to `say`. */
async function script(build: Sandbox, lines: string, prepare = "quiet=2") {
  const start = `import json, os, bb.tinfoil
def say(*values): print("SAID", json.dumps(values))
t = bb.tinfoil.Tinfoil(tracking=True)
t.prepare(${prepare})`;
  const output = (await build.python(`${start}\n${lines}\nt.shutdown()`)).replaceAll(`${build.root}/`, "");
  return [...output.matchAll(/^SAID (.*)/gm)].flatMap(([, json]) => JSON.parse(json));
}

test("a script reads the configuration, the tables and single recipes", async () => {
  await using build = await Sandbox.create(FILES);
  const said = await script(
    build,
    `say(t.config_data.getVar("WORD"), t.config_data.varhistory.variable("WORD")[0]["file"])
say(t.find_best_provider("virtual/lib")[3], t.find_providers()[0]["lib"][0], t.get_runtime_providers("lib")[1])
info = t.get_recipe_info("app")
say(info.depends, info.rdepends["app"], "tool" in info.inherits(), [str(each) for each in t.all_recipes()])
say(t.parse_recipe("app").getVar("SAID"), t.parse_recipe_file(info.fn, appends=False).getVar("SAID"))
other = bb.data.createCopy(t.config_data)
other.setVar("WORD", "two")
say(t.parse_recipe_file(info.fn, config_data=other).getVar("SAID"))
try:
    t.parse_recipe("gone")
except bb.providers.NoProvider as error:
    say(str(error))`,
  );
  expect(said).toEqual([
    ...["one", "conf/local.conf"],
    ...["recipes/lib_1.0.bb", ["", "2.0", "r0"], "recipes/lib_1.0.bb"],
    ...[["virtual/lib"], ["lib"], true, ["app", "lib"]],
    ...["one appended", "one", "two appended"],
    "gone is unavailable:\n  gone was skipped: not today",
  ]);
});

test("a script sees its own edits, and keeps its folder, its environment and no lock", async () => {
  await using build = await Sandbox.create(FILES, { env: { PRIVATE: "mine" } });
  const said = await script(
    build,
    `t.shutdown()
os.chdir("recipes")
t.prepare(config_only=True)
t.run_command("setVariable", "KEPT", "yes")
open("../conf/local.conf", "a").write('WORD = "two"\\n')
open("new_1.0.bb", "w").write('DEPENDS = "app"\\n')
t.modified_files()
say(t.config_data.getVar("WORD"), t.config_data.getVar("PRIVATE"), t.parse_recipe("new").getVar("KEPT"))
say(os.getcwd(), os.environ["PRIVATE"], os.path.exists("../bitbake.lock"))
t.shutdown()
say(os.system("bitbake -qq -p"))
t.prepare(config_only=True)
say(t.config_data.getVar("KEPT"))`,
    "config_only=True",
  );
  expect(said).toEqual(["two", null, "yes", "recipes", "mine", true, 0, null]);
});

test("a script that opens the folder again, or has looked at a recipe, still uses the parse cache", async () => {
  await using build = await Sandbox.create({
    "conf/local.conf": 'INHERIT += "helpers"',
    "classes/helpers.bbclass": "def helper(d):\n    return 1",
    "recipes/a_1.0.bb": 'export OWN = "1"',
  });
  await build.succeed("bitbake", "-p");
  const again = `import bb.tinfoil
for _ in range(2):
    with bb.tinfoil.Tinfoil() as t:
        t.prepare()
        print(t.parse_recipe("a").getVar("OWN"))
        t.parse_recipes()`;
  const cached = "Loading cache...done.\nLoaded 1 entries from dependency cache.\n";
  expect(await build.python(again)).toBe(`${cached}1\n${cached}`.repeat(2));
});

test("a script builds, hears of the tasks' events, and learns of a failure", async () => {
  await using build = await Sandbox.create({
    ...FILES,
    "recipes/loud_1.0.bb": 'python do_build() {\n    bb.event.fire(bb.event.MetadataEvent("kind", 7), d)\n}',
    "recipes/bad_1.0.bb": "do_build() {\n\tfalse\n}",
  });
  const said = await script(
    build,
    `def hear(event):
    if isinstance(event, bb.event.MetadataEvent):
        say(event._localdata)
say(t.build_targets("loud", extra_events=["bb.event.MetadataEvent"], event_callback=hear))
say(t.build_targets("bad"), t.build_targets("absent"), t.build_file_sync("app_1.0.bb", "build"), t.build_targets("app"))`,
  );
  expect(said).toEqual([7, true, false, false, true, true]);
});

test("commands answer through wait_event", async () => {
  await using build = await Sandbox.create(FILES);
  const said = await script(
    build,
    `def events(*command):
    t.set_event_mask(["bb.event.DepTreeGenerated", "bb.event.GetTaskSignatureResult", "bb.command.CommandCompleted",
                      "bb.command.CommandFailed"])
    t.run_command(*command)
    return list(iter(t.wait_event, None))
tree, end = events("generateDepTreeEvent", ["app"], "do_build")
say(tree._depgraph["tdepends"], type(end).__name__)
say(*events("getTaskSignatures", ["app"], ["do_build"])[0].sig)
say([type(event).__name__ for event in events("buildTargets", ["absent"], "build")])`,
  );
  await build.succeed("bitbake", "app");
  const hash = build.glob("tmp/stamps/app/*.sigdata.*")[0].split(".").at(-1);
  expect(said).toEqual([
    { "app.do_build": ["lib.do_build"], "lib.do_build": [] },
    "CommandCompleted",
    ["app", "do_build", hash],
    ["CommandFailed"],
  ]);
});

test("metadata that does not parse raises the exceptions that scripts catch", async () => {
  await using build = await Sandbox.create({ ...FILES, "recipes/broken_1.0.bb": "what is this" });
  const said = await script(
    build,
    `for attempt in (t.parse_recipes, lambda: t.parse_recipe_file("recipes/broken_1.0.bb")):
    try:
        attempt()
    except (bb.tinfoil.TinfoilUIException, bb.tinfoil.TinfoilCommandFailed) as error:
        say(type(error).__name__)`,
    "config_only=True",
  );
  expect(said).toEqual(["TinfoilUIException", "TinfoilCommandFailed"]);
});
