/** Random shell functions. They are scanned and never run; a hash shows which calls the scanner found. */
import type { Random } from "./random.ts";

export const HELPERS = Array.from({ length: 40 }, (_, number) => `f${number}`);

export class ShellWriter {
  constructor(
    private readonly random: Random,
    /** Makes a `${...}` of the metadata. */
    private readonly reference: () => string,
  ) {}

  body(depth = 2): string {
    return this.random.some(1, 2, () => this.#statement(depth)).join("\n");
  }

  #name(): string {
    return this.random.pick(HELPERS);
  }

  #word(depth: number): string {
    const { random } = this;
    const name = this.#name();
    if (depth <= 0 || random.oneIn(2)) {
      const quoted = [`'${name} x'`, `"${name}"`, `'$(${name})'`, `"a \\" ${name}"`, `\\${name}`, `"\\$(${name})"`];
      return random.pick([name, "-x", "$x", '"$@"', "$#", "a=b", "a#b", "*.c", "${x:-y}", "done", "{}", ...quoted]);
    }
    return random.choose(
      () => `$(${this.#simple(depth - 1)})`,
      () => `$(${this.#chain(depth - 1)})`,
      () => `"$(${this.#simple(depth - 1)})"`,
      () => `"a $(${name}) \`${this.#name()}\` b"`,
      () => `\`${name} x\``,
      () => `\`${name} \\\`${this.#name()}\\\`\``,
      () => `a$(${name})b`,
      () => `\${x:-$(${name})}`,
      () => `"${this.reference()}"`,
    );
  }

  #simple(depth: number): string {
    const { random } = this;
    const name = this.#name();
    const head = random.oneIn(3)
      ? random.choose(
          () => `x=${this.#word(depth)} ${name}`,
          () => `x=1 y=2 ${name}`,
          () => `x=1 >out ${name}`,
          () => `$(${name})`,
          () => `\`${name}\` ${this.#name()}`,
          () => random.pick([`"${name}"`, `'${name}'`, `\\${name}`, "$x", `./${name}`, "${CALLEE}", `${name}=1 true`]),
          () => `${random.pick(["exec", "command", "export", "local", "time", ".", "echo"])} ${name}`,
        )
      : name;
    const tail = random.oneIn(5) ? [random.pick([">out", "2>&1", `>$(${this.#name()})`, "<in", ">>out", ">|out"])] : [];
    return [head, ...random.some(0, 2, () => this.#word(depth)), ...tail].join(random.oneIn(8) ? " \\\n  " : " ");
  }

  #chain(depth: number): string {
    const { random } = this;
    const joint = random.pick([" | ", " && ", " || ", "; ", " &&\n", "|", " & "]);
    return random.some(1, 3, () => this.#simple(depth)).join(joint);
  }

  #heredoc(): string {
    const { random } = this;
    const opening = random.pick(["<<END", "<< END", "<<'END'", '<<"END"', "<<-END"]);
    const line = () => random.pick([this.#name(), `$(${this.#name()})`, "it's", '"', "fi )", "ENDS", "# x", ""]);
    const rest = random.pick(["", " >out", ` | ${this.#name()}`]);
    const end = opening.includes("-") ? "\tEND" : "END";
    return [`${this.#name()} ${opening}${rest}`, ...random.some(0, 3, line), end].join("\n");
  }

  #statement(depth: number): string {
    const { random } = this;
    if (depth <= 0 || random.oneIn(3)) return `\t${this.#chain(depth)}`;
    const inner = () => this.body(depth - 1);
    const test = () => `${random.pick(["", "", "! "])}${this.#simple(depth - 1)}`;
    const arm = () => `${random.pick(["a", "a|b", "(a", "*", `$(${this.#name()})`, '"x y"'])})`;
    const otherwise = () => random.choose(String, () => `else\n${inner()}\n`);
    return random.choose(
      () => `if ${test()}; then\n${inner()}\n${otherwise()}fi`,
      () => `if ${test()}\nthen\n${inner()}\nelif ${test()}; then\n${inner()}\n${otherwise()}fi`,
      () => `${random.pick(["while", "until"])} ${test()}; do\n${inner()}\ndone${random.pick(["", " <in", " &"])}`,
      () => `for i in a ${this.#word(depth)}; do\n${inner()}\ndone`,
      () => `case ${this.#word(depth)} in\n${random.some(1, 2, () => `${arm()}\n${inner()}\n;;\n`).join("")}esac`,
      () => `case $x in\na) ;;\n*) ${this.#simple(0)}\nesac`,
      () => `(\n${inner()}\n)${random.pick(["", " >out", ` | ${this.#name()}`])}`,
      () => `{\n${inner()}\n }`,
      () => `\t${this.#name()}() {\n${inner()}\n }`,
      () => `\teval ${random.pick([this.#name(), `"${this.#name()} x"`, `${this.#name()} $x`, `x=1 ${this.#name()}`])}`,
      () => `\tx=${this.#word(depth)}`,
      () => `\t# ${this.#name()} it's $(${this.#name()})\n\t${this.#name()} # ${this.#name()}`,
      () => this.#heredoc(),
    );
  }
}
