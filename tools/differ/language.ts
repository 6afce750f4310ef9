/** Cases for the language: one recipe with a bbappend, an include file and two classes. */
import type { Dialect } from "../../src/dialect/dialect.ts";
import { type Case, type Generator, NAME } from "./case.ts";
import { COMMON_FILES, FILE_ENTRIES, TASKS } from "./language-base.ts";
import { runningLine, scannedLine } from "./python.ts";
import type { Random } from "./random.ts";
import { HELPERS, ShellWriter } from "./shell.ts";
import { FLAGS, VARIABLES, Values } from "./values.ts";

const RECIPE = `low/recipes/${NAME}_1.0.bb`;
const APPEND = `high/recipes/${NAME}_%.bbappend`;
const INCLUDE = `low/recipes/${NAME}.inc`;
const CLASS = `low/classes/${NAME}a.bbclass`;
const DEFERRED_CLASS = `low/classes/${NAME}b.bbclass`;
const OPERATORS = ["=", "=", "=", "=", "?=", "??=", ":=", "+=", "=+", ".=", "=."];

class Writer {
  readonly #values: Values;
  readonly #shell: ShellWriter;

  constructor(
    private readonly random: Random,
    private readonly dialect: Dialect,
  ) {
    this.#values = new Values(random);
    // A value could hold an unbalanced quote, so functions refer only to what cannot.
    const harmless = ["${LEAF}", "${UNSET}", "${@read_leaf(d)}", "${@bb.utils.contains('A', 'a b', 'x', 'y', d)}"];
    this.#shell = new ShellWriter(random, () => random.pick(harmless));
  }

  assignment = (): string => {
    const { random } = this;
    const level = this.#values.level();
    const key = random.oneIn(6) ? `${VARIABLES[level]}[${random.pick(FLAGS)}]` : this.#values.key(level);
    return `${random.oneIn(20) ? "export " : ""}${key} ${random.pick(OPERATORS)} "${this.#values.text(level)}"`;
  };

  setting = (): string => {
    const { random } = this;
    const name = random.pick(VARIABLES);
    return random.choose(
      () => `unset ${name}`,
      () => `unset ${name}[${random.pick(FLAGS)}]`,
      () => `export ${name}`,
      () => `${name}[${random.pick(["export", "unexport"])}] = "${random.pick(["1", "0", ""])}"`,
      () => `MORE${random.pick(["", ":o1", ":o2"])} = "${random.pick(["o4", "o3:o4", "o4:o3", ""])}"`,
      () => `OVERRIDES${random.pick([" .= ", ":append = "])}":${this.#values.override()}"`,
      () => `WHICH = "${random.pick(["o2", "o4", "off"])}"`,
      () => `LEAF = '${this.#values.word()} ${this.#values.word()}'`,
    );
  };

  signatureFlag = (): string => {
    const { random } = this;
    const owner = random.pick([...VARIABLES, ...TASKS]);
    const names = random.some(1, 2, () => random.pick([...VARIABLES, "LEAF", "UNSET", "f1", "${NAME_OF_F}"])).join(" ");
    return random.choose(
      () => `${owner}[${random.pick(["vardeps", "vardepsexclude"])}] ${random.pick(["=", "+="])} "${names}"`,
      () => `${owner}[vardeps] += "${random.pick(VARIABLES)}[${random.pick(FLAGS)}]"`,
      () => `${owner}[vardepvalue] = "${random.pick(["", "a", "${LEAF}"])}"`,
      () => `${random.pick(TASKS)}[vardepvalueexclude] = "${random.pick(["a", "| a|f1", "${LEAF}|pass"])}"`,
      () => `${random.pick(TASKS)}[${random.pick(["prefuncs", "postfuncs", "exports"])}] += "${random.pick(HELPERS)}"`,
      () => `${random.pick(TASKS)}[${random.pick(["dirs", "noexec", "umask", "x"])}] = "\${LEAF}"`,
      () => `${random.pick(TASKS)}[file-checksums] += "\${TOPDIR}/${random.pick(FILE_ENTRIES)}"`,
    );
  };

  taskChange = (): string => {
    const { random } = this;
    const place = random.below(TASKS.length);
    const spell = (name = "") => (random.oneIn(3) ? name.slice(3) : name);
    const after = TASKS.slice(0, place).filter(() => random.oneIn(2));
    const before = [...TASKS.slice(place + 1), "do_build"].filter(() => random.oneIn(2));
    const clauses = [
      after.length > 0 ? ` after ${after.map(spell).join(" ")}` : "",
      before.length > 0 ? ` before ${before.map(spell).join(" ")}` : "",
    ];
    if (random.oneIn(2)) clauses.reverse();
    if (random.oneIn(4)) return `deltask ${random.some(1, 2, () => spell(random.pick(TASKS))).join(" ")}`;
    const comment = this.dialect.taskLists && random.oneIn(5) ? " # why" : "";
    return `addtask ${spell(TASKS[place])}${clauses.join("")}${comment}`;
  };

  function(prefix: string): string {
    const { random } = this;
    const suffix = prefix ? "" : this.#values.suffix().replace(":remove", ":append");
    const lines = random.some(1, 3, () => `    ${scannedLine(random, this.#values)}`).join("\n");
    if (random.oneIn(3)) return `python ${prefix}do_p${1 + random.below(2)}${suffix}() {\n${lines}\n}`;
    const name = random.pick(["do_s1", "do_s1", "do_s2"]);
    return `${random.oneIn(12) ? "fakeroot " : ""}${prefix}${name}${suffix} () {\n${this.#shell.body()}\n}`;
  }

  anonymous = (): string => {
    const { random } = this;
    const lines = random.some(1, 3, () => `    ${runningLine(random, this.#values, () => random.pick(TASKS))}`);
    return `python ${random.pick(["", "__anonymous "])}() {\n${lines.join("\n")}\n}`;
  };

  statement(file: string): string {
    const { assignment, setting, signatureFlag, taskChange, anonymous } = this;
    const owner = /(\w+)\.bbclass$/.exec(file)?.[1];
    if (owner && this.random.oneIn(6)) {
      const definition = this.function(`${owner}_`);
      return `${definition}\nEXPORT_FUNCTIONS ${/do_\w+/.exec(definition)?.[0]}`;
    }
    const makers = [setting, signatureFlag, taskChange, anonymous, () => this.function(""), () => this.function("")];
    return this.random.oneIn(2) ? assignment() : this.random.choose(...makers);
  }
}

function generate(random: Random, dialect: Dialect): Case {
  const writer = new Writer(random, dialect);
  const files = [RECIPE, APPEND, INCLUDE, CLASS, DEFERRED_CLASS];
  const statements = random.some(10, 40, () => {
    const file = random.oneIn(2) ? RECIPE : random.pick(files);
    return { file, text: writer.statement(file) };
  });
  const links = [`require ${NAME}.inc`, `inherit ${NAME}a`, `inherit_defer ${NAME}b`];
  if (random.oneIn(4)) links.push(`BBCLASSEXTEND = "extra"\ndo_build[depends] = "${NAME}-extra:do_build"`);
  for (const text of links) statements.splice(random.below(statements.length), 0, { file: RECIPE, text });
  return { files, statements, targets: [NAME] };
}

export const language: Generator = {
  common: COMMON_FILES,
  generate,
};
