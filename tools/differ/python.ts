/** Random Python: functions that are only scanned, and anonymous ones that change the datastore. */
import type { Random } from "./random.ts";
import { HELPERS } from "./shell.ts";
import { FLAGS, VARIABLES, type Values } from "./values.ts";

/** A line of a function that is never run. */
export function scannedLine(random: Random, values: Values): string {
  const name = random.pick(VARIABLES);
  const helper = random.pick(HELPERS);
  const flag = random.pick(FLAGS);
  return random.choose(
    () => `x = ${values.expression(-1)}`,
    () => `${random.pick(["d", "e.data", "copy", "f().g"])}.getVar("${name}")`,
    () => `d.${random.pick(["appendVar", "prependVar", "setVar"])}("${name}", "x")`,
    () => `d.${random.pick(["getVarFlag", "appendVarFlag", "setVarFlag"])}("${name}", "${flag}", "x")`,
    () => `d.getVar(${random.pick([`"${name}" ""`, `r"${name}"`, `f"${name}"`, `"%s" % "${name}"`, `("${name}")`])})`,
    () => `d.expand("\${${name}} \${@d.getVar('LEAF')}")`,
    () => `x = "\${${name}}"`,
    () => `x = f"{d.getVar('${name}')}"`,
    () => `x = [d.getVar("${name}") for _ in ${helper}()]`,
    () => `x = lambda: oe.utils.conditional("${name}", "a", 1, 2, d)`,
    () => `bb.build.${random.pick(["exec_func", "exec_task"])}("${helper}", d)`,
    () => `${random.pick([helper, `x.${helper}`, "read_leaf"])}(d)`,
    () => `pass # d.getVar("${name}")`,
    () => `"""d.getVar("${name}") """`,
    () => `if x:\n        d.getVar(\n            "${name}")`,
  );
}

/** A line that runs. What it reads goes into SEEN, with any `$` defused. */
export function runningLine(random: Random, values: Values, task: () => string): string {
  const level = values.level();
  const name = VARIABLES[level];
  const key = JSON.stringify(name + values.suffix());
  const text = JSON.stringify(values.text(level).replaceAll("\\\n", ""));
  const flag = random.pick(FLAGS);
  const note = (value: string) => `d.appendVar("SEEN", repr(${value}).replace("$", "S"))`;
  return random.choose(
    () => `d.${random.pick(["setVar", "appendVar", "prependVar"])}(${key}, ${text})`,
    () => `d.${random.pick(["setVar", "appendVar", "prependVar"])}("${name}", ${text})`,
    () => `d.${random.pick(["setVarFlag", "appendVarFlag", "prependVarFlag"])}("${name}", "${flag}", ${text})`,
    () => `d.delVar(${random.pick([key, `"${name}"`])})`,
    () => `d.delVarFlag("${name}", "${flag}")`,
    () => `d.renameVar("${random.pick(VARIABLES.slice(level))}", "${name}")`,
    () => `d.setVar("MORE", "${random.pick(["o4", "o3:o4", ""])}")`,
    () => note(`d.getVar("${name}")`),
    () => note(`d.getVar("${name}", False)`),
    () => note(`sorted((d.getVarFlags("${name}") or {}).items())`),
    () => `c = d.createCopy(); c.setVar("OVERRIDES", "o2:off:o1"); ${note(`c.getVar("${name}")`)}`,
    () => `c = d.createCopy(); c.setVar(${key}, ${text}); ${note(`[c.getVar("A"), d.getVar("A")]`)}`,
    () => `bb.build.deltask("${task()}", d)`,
  );
}
