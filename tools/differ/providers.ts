/**
 * Cases for choosing providers and for the task graph: a family of recipes in three layers. Recipes stand on levels and
 * need only deeper ones at build time, so tasks form no cycle; at run time they need anything.
 */
import { type Case, type Generator, NAME, type Statement } from "./case.ts";
import type { Random } from "./random.ts";

const LEVELS = 4;
const VERSIONS = ["1.0", "1.0.1", "1.00", "1.10", "1.9", "1.0~rc1", "1.0+git", "1.0a", "2", "git"];
const CONFIGURATIONS = ["conf/local.conf", "conf/local.conf", "conf/multiconfig/other.conf"];

const BASE_CLASS = `
${["fetch", "stage", "pack", "write", "gather", "all"].map((task) => `do_${task}() {\n\t: \${WHERE} \${PV} \${PN}\n}`).join("\n")}
addtask fetch
addtask stage after do_fetch
addtask pack after do_stage
addtask write after do_pack
addtask gather after do_fetch before do_build
addtask all before do_build
do_stage[deptask] = "do_stage"
do_write[rdeptask] = "do_pack"
do_gather[recrdeptask] = "do_write"
do_all[recrdeptask] = "do_all do_fetch"
WHERE = "\${@os.path.relpath(d.getVar('FILE'), d.getVar('TOPDIR'))}"
WHERE[vardepvalue] = "\${WHERE}"
PACKAGES = "\${PN} \${PN}-dev"

python () {
    if d.getVar("SKIP"):
        raise bb.parse.SkipRecipe("not wanted")
}
`;

function recipesOf(level: number): string[] {
  return ["a", "b", "c"].map((letter) => `${NAME}-${letter}${level}`);
}

class Family {
  readonly statements: Statement[] = [];

  constructor(private readonly random: Random) {}

  #buildName(level: number): string {
    const { random } = this;
    if (random.oneIn(40)) return `${NAME}-${random.pick(["missing", "assumed"])}`;
    const deeper = level + 1 + random.below(LEVELS - level - 1);
    return random.pick([...recipesOf(deeper), `virtual/${NAME}-${deeper}`]);
  }

  #runtimeName(): string {
    const { random } = this;
    const level = random.below(LEVELS);
    const pn = random.pick(recipesOf(level));
    return random.pick([pn, pn, `${pn}-dev`, `${NAME}-shared${level}`, `${NAME}-plugin${level}-x+`]);
  }

  #option(level: number): string {
    const { random } = this;
    const runtime = () => `${this.#runtimeName()}${random.oneIn(6) ? " (>= 1.0)" : ""}`;
    const options = [
      () => `DEFAULT_PREFERENCE = "${random.pick(["-1", "1"])}"`,
      () => random.pick(['PE = "1"', 'PR = "r1"', 'PR = "r10"']),
      () => `${random.pick(["RDEPENDS", "RRECOMMENDS"])}${random.pick(["", ":${PN}", ":${PN}-dev"])} += "${runtime()}"`,
      () => `do_gather[${random.pick(["recideptask", "recrdeptask"])}] += "${random.pick(["do_stage", "do_pack"])}"`,
      () => `do_all[recideptask] = "do_gather"`,
      () => `do_write[rdepends] += "${this.#runtimeName()}:do_stage"`,
      () => `do_gather[mcdepends] = "mc::other:${NAME}-anchor:do_stage"`,
      () => (random.oneIn(3) ? 'SKIP = "1"' : `deltask ${random.pick(["write", "all", "gather"])}`),
    ];
    const downwards = [
      () => `DEPENDS += "${this.#buildName(level)}"`,
      () => `do_${random.pick(["fetch", "pack", "gather"])}[depends] += "${this.#buildName(level)}:do_pack"`,
    ];
    return random.choose(...options, ...(level < LEVELS - 1 ? [...downwards, ...downwards, ...downwards] : []));
  }

  /** All versions of a recipe offer the same names, or else two of them could be built at once, which is fatal. */
  addRecipe(pn: string, level: number, surely: boolean): void {
    const { random } = this;
    const offers = [
      `PROVIDES += "virtual/${NAME}-${level}"`,
      `RPROVIDES:\${PN} += "${NAME}-shared${level}"`,
      `PACKAGES_DYNAMIC += "^${NAME}-plugin${level}-.*"`,
    ].filter(() => surely || random.oneIn(2));
    if (random.oneIn(8)) offers.push(`PROVIDES += "${random.pick(recipesOf(level))}"`);
    const path = () => `${random.pick(["low", "middle", "high"])}/recipes/${pn}_${random.pick(VERSIONS)}.bb`;
    for (const file of new Set(random.some(1, 3, path))) {
      const texts = [
        offers.join("\n") || "# Offers only its own names.",
        ...random.some(0, 4, () => this.#option(level)),
      ];
      this.statements.push(...texts.map((text) => ({ file, text })));
    }
  }

  addPreference(): void {
    const { random } = this;
    const level = random.below(LEVELS);
    const [pn, other] = random.some(2, 2, () => random.pick(recipesOf(level)));
    const version = random.pick([...VERSIONS, "1.%", "1.0%", "%", "1:1.%"]);
    const text = random.pick([
      `PREFERRED_VERSION_${pn} = "${version}"`,
      `PREFERRED_VERSION:pn-${pn} = "${version}"`,
      `REQUIRED_VERSION_${pn} = "${random.pick(["%", "1.%"])}"`,
      `PREFERRED_PROVIDER_virtual/${NAME}-${level} = "${pn}"`,
      `PREFERRED_PROVIDER_virtual/\${EMPTY}${NAME}-${level} = "${pn}"`,
      `PREFERRED_PROVIDER_${other} = "${pn}"`,
      `PREFERRED_PROVIDERS += "virtual/${NAME}-${level}:${pn}"`,
      `PREFERRED_RPROVIDER_${NAME}-shared${level} = "${pn}"`,
      `ASSUME_PROVIDED += "${random.pick([pn, `^${NAME}-assum.*`])}"`,
      `BBMASK += "middle/.*/${pn}_"`,
    ]);
    this.statements.push({ file: random.pick(CONFIGURATIONS), text });
  }
}

function generate(random: Random): Case {
  const family = new Family(random);
  for (let level = 0; level < LEVELS; level++) {
    for (const [place, pn] of recipesOf(level).entries()) family.addRecipe(pn, level, place === 1);
  }
  random.some(0, 8, () => family.addPreference());
  const targets = random.some(2, 3, () => random.pick(["", "", "mc:other:"]) + random.pick(recipesOf(random.below(2))));
  return { files: [`low/recipes/${NAME}-anchor_1.0.bb`], statements: family.statements, targets };
}

export const providers: Generator = {
  common: {
    "conf/local.conf": 'BBMULTICONFIG = "other"\nEMPTY = ""\n',
    "conf/multiconfig/other.conf": 'STAMP = "${TOPDIR}/out/other/${PN}"\n',
    "low/classes/base.bbclass": BASE_CLASS,
  },
  generate,
};
