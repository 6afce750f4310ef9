/**
 * Random names and values. A variable has a level, which is its place in `VARIABLES`, and refers only to higher levels,
 * so that no expansion is circular.
 */
import { NAME } from "./case.ts";
import type { Random } from "./random.ts";

export const VARIABLES = [..."ABCDEF"];
export const FLAGS = ["fx", "fy", "doc"];
const WORDS = ["a", "b", "c", "d", "a-b", "1"];
const ODD_WORDS = ["é", "$", "$x", "${}", "{a}", "#", "\\n", "a:b", "%", "${UNSET}", "😀", "`", "a\\"];
/** `o4` is active only through `${MORE}`, and `off` never. */
const OVERRIDES = ["o1", "o1", "o2", "o2", "o3", "o4", "off", `pn-${NAME}`, "${WHICH}", "class-extra"];

export class Values {
  constructor(private readonly random: Random) {}

  level(): number {
    return this.random.below(VARIABLES.length);
  }

  word(): string {
    return this.random.pick(WORDS);
  }

  override(): string {
    return this.random.pick(OVERRIDES);
  }

  /** A variable that one of this level may refer to. */
  above(level: number): string {
    return this.random.pick([...VARIABLES.slice(level + 1), "LEAF"]);
  }

  /** The name of the level's variable: at times spelt through another one, or with overrides and an operation. */
  key(level: number): string {
    const { random } = this;
    const plain = VARIABLES[level];
    const name = random.oneIn(8) ? random.pick([`\${NAME_OF_${plain}}`, `${plain}\${EMPTY}`]) : plain;
    return name + this.suffix();
  }

  suffix(): string {
    const { random } = this;
    const overrides = (least: number, most: number) => random.some(least, most, () => `:${this.override()}`).join("");
    const operation = random.pick([":append", ":prepend", ":remove"]);
    return random.choose(
      String,
      String,
      () => overrides(1, 2),
      () => operation,
      () => operation + overrides(1, 2),
      () => overrides(1, 1) + operation + overrides(0, 1),
    );
  }

  /** A Python expression, with no double quote in it, that gives text. */
  expression(level: number): string {
    const { random } = this;
    const name = this.above(level);
    const some = random.some(1, 2, () => this.word()).join(" ");
    const flag = random.pick(FLAGS);
    return random.choose(
      () => `d.getVar('${name}') or ''`,
      () => `str(d.getVar('${name}', False))`,
      () => `str(d.getVar('${name}:${this.override()}'))`,
      () => `str(d.getVar('${name}' + ''))`,
      () => `str(d.getVarFlag('${name}', '${flag}'))`,
      () => `bb.utils.contains('${name}', '${some}', '${this.word()}', '${this.word()}', d)`,
      () => `bb.utils.contains('${name}', ['a', 'b'], 'c', '', d)`,
      () => `bb.utils.contains_any('${name}', '${some}', 'b', 'c', d)`,
      () => `bb.utils.filter('${name}', '${some}', d)`,
      () => `d.expand('$' + '{${name}}')`,
      () => `' '.join(sorted((d.getVar('${name}') or '').split()))`,
      () => `repr({'k': 1}['k'])`,
      () => `read_leaf(d)`,
    );
  }

  reference(level: number): string {
    const name = this.above(level);
    return this.random.choose(
      () => `\${${name}}`,
      () => `\${${name}}`,
      () => `\${\${NAME_OF_${name}}}`,
      () => `\${${name}:${this.override()}}`,
      () => `\${@${this.expression(level)}}`,
    );
  }

  /** What stands between the double quotes of an assignment. */
  text(level: number): string {
    const { random } = this;
    const space = () => random.pick([" ", " ", " ", " ", "", "  ", "\t"]);
    const piece = () => (random.oneIn(3) ? this.reference(level) : this.word());
    return random.some(0, 3, () => space() + (random.oneIn(25) ? this.#odd() : piece())).join("") + space().slice(1);
  }

  /** These are wrapped in letters, so that they cannot join their neighbours into other syntax. */
  #odd(): string {
    return `a${this.random.pick([...ODD_WORDS, " \\\n  "])}b`;
  }
}
