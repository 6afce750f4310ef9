/** Metadata as people save it and mistype it. */
import { describe, expect, test } from "bun:test";
import { Sandbox } from "../support/sandbox.ts";

const CLEAN = `# Grüße
A = "größe \\
  two"
def helper(d):
    return d.getVar("A")

do_build() {
	echo "\${@helper(d)}"
}
LAST = "x"
do_build[vardeps] = "LAST"
`;

test("every way of saving a file gives the clean file's task hash", async () => {
  const utf16 = Buffer.from(`\ufeff${CLEAN}`, "utf16le");
  const [comment = "", ...rest] = CLEAN.split("\n");
  const ways = {
    clean: Buffer.from(CLEAN),
    crlf: Buffer.from(CLEAN.replaceAll("\n", "\r\n")),
    bom: Buffer.from(`\ufeff${CLEAN}`),
    utf16le: utf16,
    utf16be: Buffer.from(utf16).swap16(),
    latin1: Buffer.concat([Buffer.from(`${comment}\n`, "latin1"), Buffer.from(rest.join("\n"))]),
    unended: Buffer.from(CLEAN.trimEnd()),
    changed: Buffer.from(CLEAN.replace("größe", "grosse")),
  };
  await using build = await Sandbox.create(
    Object.fromEntries(Object.entries(ways).map(([name, bytes]) => [`recipes/${name}.bb`, bytes])),
  );
  await build.succeed("bitbake", "-S", "none", "world");
  const hashOf = (name: string) => build.glob(`tmp/stamps/${name}/*.sigdata.*`)[0]?.split(".").at(-1);
  expect(Object.keys(ways).filter((name) => hashOf(name) !== hashOf("clean"))).toEqual(["changed"]);
});

test("shell arithmetic parses and runs", async () => {
  await using build = await Sandbox.create({
    "recipes/a.bb": "do_build() {\n\techo $((1 + (2 * 3))) > ${TOPDIR}/sum\n}",
  });
  await build.succeed("bitbake", "a");
  expect(build.read("sum")).toBe("7\n");
});

async function refusal(recipe: string | Uint8Array, more: Record<string, string> = {}): Promise<string> {
  await using build = await Sandbox.create({ "recipes/a.bb": recipe, ...more });
  const { status, output } = await build.run("prlimit", "--data=4000000000", "bitbake", "-p");
  expect(status).toBe(1);
  expect(output).not.toMatch(/RuntimeError|RangeError|\$bunfs/);
  return output;
}

const USES_A = 'do_build[vardeps] = "A"';

describe("a mistake is reported with its file, line and cause", () => {
  test.each([
    ["curly quotes", "\nA = “x”", /a\.bb:2: unparsed line.*curly quotes/s],
    ["a non-breaking space", '\n\u00a0A = "x"', /a\.bb:2: unparsed line.*non-breaking/s],
    ["a missing quote", '\nA = "x', /a\.bb:2: unparsed line.*closing quote/s],
    ["an unclosed function", "\ndo_x() {\n\ttrue\n }", /a\.bb:2: .*unclosed function do_x/],
    ["the old override syntax", '\nA_append_arm = "x"', /a\.bb:2: .*old override syntax.*write A:append:arm/s],
    ["a reference cycle", `\nA = "\${C}"\nC = "\${A}"\n${USES_A}`, /a\.bb:[23]: .*(A -> C -> A|C -> A -> C)/s],
    [
      "a cycle through Python",
      `\nA = "\${@d.getVar('C')}"\nC = "\${@d.getVar('A')}"\n${USES_A}`,
      /a\.bb:[23]: .*cycle: (A -> C|C -> A)/s,
    ],
    ["a variable that holds itself", `\nA = "x \${A}"\n${USES_A}`, /a\.bb:2: .*variable A references itself/s],
    ["broken shell", "\ndo_build() {\n\tif x; then\n\tfi\n}", /a\.bb:\d: .*do_build.*expected a command/s],
    ["broken Python", "\npython do_build() {\n    x = (\n}", /a\.bb.{0,8}3.*never closed|a\.bb.{0,8}\d.*EOF/s],
    ["a file that requires itself", "\nrequire a.bb", /a\.bb:2: .*itself/],
  ])("%s", async (_, recipe, message) => {
    expect(await refusal(recipe)).toMatch(message);
  });

  test("a broken def in a global class, also where a later line uses it", async () => {
    for (const use of ["", 'X := "${@broken(d)}"']) {
      const files = {
        "conf/local.conf": 'INHERIT += "bad"',
        "classes/bad.bbclass": `\ndef broken(d):\n    1 +\n\n${use}`,
      };
      const output = await refusal("", files);
      expect(output).toMatch(/bad\.bbclass:3: SyntaxError/);
      expect(output).not.toContain("NameError");
    }
  });

  test("files that require each other", async () => {
    const files = { "recipes/x.inc": "require y.inc", "recipes/y.inc": "\nrequire x.inc" };
    expect(await refusal("require x.inc", files)).toMatch(/\.inc:\d: .*\.inc -> \S+\.inc -> \S+\.inc/);
  });
});

describe("a limit is named when it is reached", () => {
  const chain = (length: number, link: (next: string) => string) =>
    Array.from({ length }, (_, at) => `V${at} = "${link(`V${at + 1}`)}"\n`).join("");
  const start = `A = "\${V0}"\n${USES_A}\npython () {\n    d.getVar("A")\n}`;

  test("a value that doubles forty times", async () => {
    const output = await refusal(`${chain(40, (next) => `\${${next}}\${${next}}`)}V40 = "x"\n${start}`);
    expect(output).toMatch(/variable V\d+.*limit of 64 MiB/);
  });

  test("a value that is doubled as the file is read", async () => {
    const output = await refusal(`A = "x"\n${'A := "${A}${A}"\n'.repeat(40)}`);
    expect(output).toMatch(/a\.bb:\d+: .*variable A.*limit of 64 MiB/);
  });

  test("a long chain of references", async () => {
    expect(await refusal(chain(5000, (next) => `\${${next}}`) + start)).toMatch(/variable V\d+.*limit of 600 levels/);
  });

  test("a long chain through Python", async () => {
    const output = await refusal(chain(5000, (next) => `\${@d.getVar('${next}')}`) + start);
    expect(output).toMatch(/variable V\d+.*limit of 600 levels/);
  });

  test("a long chain of includes", async () => {
    const files = Array.from({ length: 101 }, (_, at) => [`recipes/${at}.inc`, `require ${at + 1}.inc`]);
    expect(await refusal("require 0.inc", Object.fromEntries(files))).toMatch(/\.inc:1: .*limit of 100/);
  });

  test("inline Python that never stops rewriting its text", async () => {
    const recipe = `def again(n):\n    return "$" + "{@again(%d)}" % (n + 1)\nA = "\${@again(0)}"\n${USES_A}`;
    expect(await refusal(recipe)).toMatch(/a\.bb:3: .*variable A.*limit of 1000/);
  });

  test("deeply nested shell", async () => {
    const recipe = `do_build() {\n\t${"( ".repeat(300)}true${" )".repeat(300)}\n}`;
    expect(await refusal(recipe)).toMatch(/a\.bb:\d: .*do_build.*200/s);
  });

  test("a huge file", async () => {
    expect(await refusal(Buffer.alloc(33 << 20, "#\n"))).toMatch(/a\.bb.*limit of 32 MiB/);
  });
});
