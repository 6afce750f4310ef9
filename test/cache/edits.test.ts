import { expect, test } from "bun:test";
import { cpSync, statSync, utimesSync } from "node:fs";
import { type Files, Sandbox } from "../support/sandbox.ts";

const RECIPES = ["a", "b", "c", "d", "e"];

function generator(seed: number) {
  let state = seed;
  const below = (bound: number) => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return (state >>> 8) % bound;
  };
  return { below, pick: <Item>(items: readonly Item[]) => items[below(items.length)] as Item };
}

const recipe = (name: string, mark: number) => `
inherit common
include ${name}.inc
SRC_URI = "file://fix.patch"
OWN = "${mark}"
${name === "a" ? 'BBCLASSEXTEND = "twin"' : ""}
${name === "b" ? 'SEEN = "${ONLY_B} ${@d.hasOverrides("CONDITIONAL")}"' : ""}
${name === "c" ? "python () {\n    d.setVar('SEEN', ' '.join(k for k in sorted(d) if k.startswith('LISTED')))\n}" : ""}
${name === "d" || name === "e" ? "SEEN = \"${@d.getVar('BB_ORIGENV').getVar('HIDDEN')}\"" : ""}`;

/** Every value is in a hash, but for `PR`, which `-s` shows. */
const common = (mark: number) => `
do_build[file-checksums] = "\${@bb.fetch.get_checksum_file_list(d)}"
PR = "r\${REVISION}"
REVISION ??= "0"
do_build() {
    echo ${mark} \${OWN} \${SHARED} \${SEEN} \${ABSENT} \${CONDITIONAL} \${FROM_ENV} \${LATE} \${@mine.text.word()} \${@twice("x")}
}
python () {
    if d.getVarFlag("SWITCHES", d.getVar("PN")):
        d.appendVar("LATE", " switched")
}`;

const library = (mark: number) => `def word():\n    return "${"w".repeat(1 + mark)}"\n`;

function startingFiles(): Files {
  return {
    ...Object.fromEntries(RECIPES.map((name) => [`recipes/${name}_1.0.bb`, recipe(name, 0)])),
    "classes/common.bbclass": common(0),
    "classes/twin.bbclass": 'OVERRIDES .= ":class-twin"',
    "classes/global.bbclass": "def twice(text):\n    return text * 2",
    "classes/watcher.bbclass":
      'addhandler watch\nwatch[eventmask] = "bb.event.RecipePreFinalise"\npython watch() {\n    d.setVar("LATE", "watched")\n}',
    "classes/stage.bbclass": "addtask stage before do_build\ndo_stage() {\n    :\n}",
    "conf/site.conf":
      'INHERIT += "global"\nBB_BASEHASH_IGNORE_VARS += "BB_ORIGENV"\nFILESPATH = "${FILE_DIRNAME}/${PN}:${FILE_DIRNAME}/files"',
    "conf/local.conf": "require conf/site.conf",
    "conf/bblayers.conf":
      'BBPATH = "${TOPDIR}/early:${TOPDIR}"\nBBLAYERS = "${TOPDIR}/base ${TOPDIR}"\naddpylib ${TOPDIR}/lib mine',
    "lib/mine/__init__.py": 'BBIMPORTS = ["text"]\n',
    "lib/mine/text.py": library(0),
    "recipes/files/fix.patch": "0",
  };
}

type Edit = (build: Sandbox, name: string, mark: number) => void;

const setting =
  (line: (name: string, mark: number) => string): Edit =>
  (build, name, mark) =>
    build.write({ "conf/local.conf": build.read("conf/local.conf") + line(name, mark) });

const toggle = (build: Sandbox, path: string, content: string) =>
  build.exists(path) ? build.remove(path) : build.write({ [path]: content });

const EDITS: Record<string, Edit> = {
  "a recipe": (build, name, mark) => build.write({ [`recipes/${name}_1.0.bb`]: recipe(name, mark) }),
  "a class": (build, _, mark) => build.write({ "classes/common.bbclass": common(mark) }),
  "a class earlier on BBPATH": (build, _, mark) => toggle(build, "early/classes/common.bbclass", common(mark)),
  "an include file": (build, name, mark) => toggle(build, `recipes/${name}.inc`, `SHARED = "${mark}"`),
  "a bbappend": (build, name, mark) => toggle(build, `recipes/${name}_%.bbappend`, `OWN:append = " ${mark}"`),
  "a patch": (build, _, mark) => build.write({ "recipes/files/fix.patch": `${mark}` }),
  "a patch earlier on FILESPATH": (build, name, mark) => toggle(build, `recipes/${name}/fix.patch`, `own ${mark}`),
  "a library": (build, _, mark) => build.write({ "lib/mine/text.py": library(mark) }),
  "a global def": (build, _, mark) =>
    build.write({ "classes/global.bbclass": `def twice(text):\n    return text * ${mark}` }),
  "a variable": setting((_, mark) => `SHARED = "${mark}"`),
  "a variable that was absent": setting((_, mark) => `ABSENT = "${mark}"`),
  "a variable of one recipe": setting((_, mark) => `ONLY_B = "${mark}"`),
  "a revision": setting((name, mark) => `REVISION:pn-${name} = "${mark}"`),
  "a conditional append": setting((name, mark) => `SHARED:append:pn-${name} = " ${mark}"`),
  "an override of a variant": setting((_, mark) => `CONDITIONAL:class-twin = "${mark}"`),
  "an override that never applies": setting((_, mark) => `CONDITIONAL:never = "${mark}"`),
  "a removal": setting((name, mark) => `OWN:remove:pn-${name} = "0 ${mark - 1}"`),
  "a key to expand": setting((_, mark) => `OWN:pn-\${PN} = "${mark}"`),
  "a flag": setting((name) => `SWITCHES[${name}] = "1"`),
  "a listed key": setting((_, mark) => `LISTED${mark} = ""`),
  "an export": setting((_, mark) => `export NEW${mark} = "x"`),
  "an ignored variable": setting(() => 'BB_SIGNATURE_EXCLUDE_FLAGS += "doc"'),
  "a task": setting(() => 'INHERIT += "stage"'),
  "a handler": setting(() => 'INHERIT += "watcher"'),
  "all settings": (build) => build.write({ "conf/local.conf": "require conf/site.conf" }),
  "the environment": (build, _, mark) => Object.assign(build.env, { FROM_ENV: `${mark}` }),
  "the original environment": (build, _, mark) => Object.assign(build.env, { HIDDEN: `${mark}` }),
  "a file, keeping size and mtime": (build, name, mark) => {
    const path = `recipes/${name}_1.0.bb`;
    const { atime, mtime } = statSync(build.path(path));
    build.write({ [path]: build.read(path).replace(/OWN = "./, `OWN = "${String.fromCharCode(97 + (mark % 26))}`) });
    utimesSync(build.path(path), atime, mtime);
  },
};

/** The names of the signature files hold every task's hash, and `-s` shows the versions. */
async function outcome(build: Sandbox): Promise<string[]> {
  build.remove("tmp/stamps");
  await build.succeed("bitbake", "-S", "none", "world");
  return [...build.glob("tmp/stamps/**/*sigdata*"), await build.succeed("bitbake", "-qs")];
}

test.each([1, 2])("after random edits the cached answer equals the cold one (seed %d)", async (seed) => {
  await using build = await Sandbox.create(startingFiles(), { env: { BB_ENV_PASSTHROUGH_ADDITIONS: "FROM_ENV" } });
  const random = generator(seed);
  const kinds = Object.keys(EDITS).filter((_, index) => index % 2 === seed % 2);
  let previous = await outcome(build);
  let changes = 0;
  for (let mark = 1; kinds.length > 0; mark++) {
    const [kind = ""] = kinds.splice(random.below(kinds.length), 1);
    EDITS[kind]?.(build, random.pick(RECIPES), mark);
    const cached = await outcome(build);

    cpSync(build.path("tmp/cache"), build.path("kept"), { recursive: true });
    build.remove("tmp");
    expect({ kind, outcome: cached }).toEqual({ kind, outcome: await outcome(build) });
    build.remove("tmp/cache");
    cpSync(build.path("kept"), build.path("tmp/cache"), { recursive: true });
    build.remove("kept");
    if (cached.join() !== previous.join()) changes++;
    previous = cached;
  }
  expect(changes).toBeGreaterThan(7);
});
