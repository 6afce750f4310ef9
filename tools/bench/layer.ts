/** A generated layer in the shape of a real one: a global class with many tasks, inherited classes, and variants. */
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

const TASKS = 20;
const CLASSES = 12;
const SETTINGS = 600;
/** The image needs this many recipes, however many there are. */
const IMAGE_SIZE = 200;

const range = (count: number) => Array.from({ length: count }, (_, index) => index);

function configuration(): string {
  const settings = range(SETTINGS).map((index) => {
    const value = index < 10 ? "${WORKDIR}" : `\${SETTING_${index >> 1}}`;
    return `${index % 20 === 0 ? "export " : ""}SETTING_${index} ?= "${value}/${index}"`;
  });
  return `PN = "\${@bb.parse.vars_from_file(d.getVar('FILE', False), d)[0] or 'none'}"
PV = "\${@bb.parse.vars_from_file(d.getVar('FILE', False), d)[1] or '1.0'}"
PR = "r0"
PF = "\${PN}-\${PV}-\${PR}"
PACKAGES = "\${PN} \${PN}-dev \${PN}-doc"
KIND ?= "class-target"
OVERRIDES = "pn-\${PN}:\${KIND}:forcevariable"
TMPDIR = "\${TOPDIR}/tmp"
CACHE = "\${TMPDIR}/cache"
STAMP = "\${TMPDIR}/stamps/\${PN}/\${PV}"
WORKDIR = "\${TMPDIR}/work/\${PN}"
T = "\${WORKDIR}/temp"
FEATURES = "one two three"
BB_SIGNATURE_HANDLER = "basichash"
BB_BASEHASH_IGNORE_VARS = "TOPDIR TMPDIR FILE PATH HOME"
BB_HASH_CODEPARSER_VALS = "WORKDIR=/ PN=none"
${settings.join("\n")}
include conf/local.conf
`;
}

function baseClass(): string {
  const tasks = range(TASKS).map((index) => {
    const settings = range(SETTINGS / TASKS).map((each) => `SETTING_${each * TASKS + index}`);
    const body =
      index % 2
        ? `python do_step${index}() {\n${settings.map((name) => `    bb.note(d.getVar("${name}"))\n`).join("")}}`
        : `do_step${index}() {\n${settings.map((name) => `    test -d \${${name}} || echo \${OPTIONS}\n`).join("")}}`;
    return `addtask step${index} ${index > 0 ? `after do_step${index - 1} ` : ""}before do_build\n${body}`;
  });
  return `addtask build
do_build[noexec] = "1"
do_step0[deptask] = "do_step${TASKS - 1}"
${tasks.join("\n")}
python () {
    for package in d.getVar("PACKAGES").split():
        d.appendVar("SUMMARY:" + package, " of " + d.getVar("PN"))
}
`;
}

function helperClass(index: number): string {
  return `OPTIONS:append = " \${@bb.utils.contains('FEATURES', 'two', '--with-${index}', '', d)}"
OPTIONS:remove:class-native = "--with-${index}"
helper${index}() {
    for name in \${PACKAGES}; do echo "$name \${SETTING_${index}}"; done
}
do_step${(index % (TASKS / 2)) * 2}:append() {
    helper${index}
}
`;
}

export function recipe(index: number, summary = "Recipe"): string {
  return `SUMMARY = "${summary} ${index}"
DEPENDS = "${index > 0 ? `recipe${index >> 1}` : ""}"
OPTIONS = "--number=${index}"
FILES:\${PN} = "/usr/bin/tool${index}"
inherit helper${index % CLASSES} helper${(index * 7 + 1) % CLASSES}
${index % 2 ? 'BBCLASSEXTEND = "native"' : ""}
`;
}

export function recipePath(index: number): string {
  return `layer/recipes/recipe${index}/recipe${index}_1.0.bb`;
}

/** Makes a build folder with its layer. The target `image` reads `IMAGE_EXTRA`. */
export function writeBuildFolder(root: string, recipes: number): void {
  const wanted = range(Math.min(IMAGE_SIZE, recipes)).map((index) => `recipe${index}`);
  const files: Record<string, string> = {
    "conf/bblayers.conf": 'BBPATH = "${TOPDIR}"\nBBLAYERS = "${TOPDIR}/layer"\n',
    "conf/local.conf": 'BB_NO_NETWORK = "1"\n',
    "layer/conf/layer.conf": `BBPATH .= ":\${LAYERDIR}"
BBFILES = "\${LAYERDIR}/recipes/*/*.bb"
BBFILE_COLLECTIONS = "bench"
BBFILE_PATTERN_bench = "^\${LAYERDIR}/"
LAYERSERIES_CORENAMES = "scarthgap"
LAYERSERIES_COMPAT_bench = "scarthgap"
`,
    "layer/conf/bitbake.conf": configuration(),
    "layer/classes/base.bbclass": baseClass(),
    "layer/classes/native.bbclass": 'KIND = "class-native"\nPACKAGES = ""\n',
    "layer/recipes/image/image_1.0.bb": `DEPENDS = "${wanted.join(" ")} \${IMAGE_EXTRA}"\nIMAGE_EXTRA ??= ""\n`,
    ...Object.fromEntries(range(CLASSES).map((index) => [`layer/classes/helper${index}.bbclass`, helperClass(index)])),
    ...Object.fromEntries(range(recipes).map((index) => [recipePath(index), recipe(index)])),
  };
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
}
