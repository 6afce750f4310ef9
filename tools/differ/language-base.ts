/** The metadata that every language case rests on. Its handler writes down what a recipe's variables came to. */
import { HELPERS } from "./shell.ts";
import { VARIABLES } from "./values.ts";

/** Each task may follow only earlier ones. The shell and Python functions are named apart, to keep their kinds. */
export const TASKS = ["do_s1", "do_p1", "do_s2", "do_p2"];
export const FILE_ENTRIES = [
  "data:True",
  "data/:True",
  "data/z:True",
  "data/*:True",
  "data/sub/a:True",
  "data/no:False",
];

const CONFIGURATION = `
OVERRIDES = "o1:\${MORE}:o2:pn-\${PN}:\${CLASSOVERRIDE}"
CLASSOVERRIDE = "class-plain"
MORE = "o3"
WHICH = "o1"
EMPTY = ""
LEAF = "a c"
CALLEE = "f0"
F ??= "b"
E:append = " d"
${[...VARIABLES, "LEAF"].map((name) => `NAME_OF_${name} = "${name}"`).join("\n")}
`;

const BASE_CLASS = `
${HELPERS.map((name) => `${name}() {\n\t:\n}`).join("\n")}
${TASKS.map((name) => `${name.includes("p") ? "python " : ""}${name}() {\n    pass\n}`).join("\n")}
addtask s1 before do_build
addtask p1 before do_build
do_build[vardeps] = "${VARIABLES.join(" ")}"

def read_leaf(d):
    return d.getVar("LEAF") or ""

addhandler record_values
record_values[eventmask] = "bb.event.RecipeParsed"
python record_values() {
    import json, re
    def attempt(read):
        try:
            return read()
        except Exception as error:
            return type(error).__name__
    listed = [key for key in d.keys() if re.match(r"[A-F]\\b|SEEN|OVERRIDES|do_|k[0-9]+k", key)]
    found = {"keys": sorted(listed), "tasks": d.getVar("__BBTASKS", False)}
    for key in listed + ${JSON.stringify(VARIABLES)}:
        found[key] = attempt(lambda: d.getVar(key))
        found[key + " unexpanded"] = attempt(lambda: d.getVar(key, False))
        for flag, value in (d.getVarFlags(key) or {}).items():
            found["%s[%s]" % (key, flag)] = sorted(value) if flag == "deps" else value
    bb.utils.mkdirhier(d.expand("\${TOPDIR}/out"))
    with open(d.expand("\${TOPDIR}/out/\${PN}.json"), "w") as stream:
        json.dump(found, stream)
}
`;

const EXTENSION = `
CLASSOVERRIDE = "class-extra"
addhandler rename_variant
rename_variant[eventmask] = "bb.event.RecipePreFinalise"
python rename_variant() {
    d.setVar("PN", d.getVar("PN") + "-extra")
}
`;

export const COMMON_FILES = {
  "conf/local.conf": CONFIGURATION,
  "low/classes/base.bbclass": BASE_CLASS,
  "low/classes/extra.bbclass": EXTENSION,
  "data/z": "last\n",
  "data/.hidden": "hidden\n",
  "data/sub/a": "first\n",
  "data/.git/ignored": "ignored\n",
};
