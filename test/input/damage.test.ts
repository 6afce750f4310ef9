/** Seeded damage to what we read. Each input must give a result or one of our own errors. */
import { expect, test } from "bun:test";
import { readFileSync, statSync } from "node:fs";
import { Random } from "../../tools/differ/random.ts";
import { Sandbox } from "../support/sandbox.ts";

function damage(random: Random, text: string, splinters: string[]): string {
  const rate = random.pick([10, 40, 160]);
  const kept = random.oneIn(4) ? text.slice(0, random.pick([...text].map((_, at) => at))) : text;
  return kept.replace(/./gs, (character) => (random.oneIn(rate) ? random.pick(splinters) : character));
}

/** Calls `attempt(text)` on each input, and counts the outcomes: "ok", or the class of the exception. */
async function outcomes(attempt: string, inputs: string[]): Promise<Record<string, number>> {
  const script = `
import collections, json, logging, bb
bb.logger.addHandler(logging.NullHandler())
${attempt}
counts = collections.Counter()
for number, text in enumerate(json.load(open("in.json"))):
    try:
        attempt(number, text)
        counts["ok"] += 1
    except Exception as error:
        counts[type(error).__name__] += 1
print(json.dumps(counts))
`;
  await using build = await Sandbox.create({ "in.json": JSON.stringify(inputs) }, { series: "wrynose" });
  return JSON.parse(await build.python(script));
}

const STATEMENTS = [
  'A = "x ${C} \\\n y"',
  "export C ??= '${A${D}}'",
  'A[flag] += "1"',
  'A:append:o := "${C}"',
  'A:remove = "x"',
  'OVERRIDES = "o:${D}"',
  "unset A[flag]",
  "fakeroot python do_x:prepend () {\n    pass\n}",
  "do_y() {\n\ttrue\n}",
  "addtask x after do_y before do_z",
  "deltask y",
  "addhandler h",
  "include absent.inc",
  "# comment",
];

test("the lexer", async () => {
  const random = new Random("damaged recipes");
  const splinters = ["", ..."\"'\\$(){}[]:=?+.#\n\r\t\0 é\u00a0\u2028", "${", "\\\n", "python ", ":append", "\n}\n"];
  const inputs = Array.from({ length: 1500 }, () =>
    damage(random, random.some(1, 4, () => random.pick(STATEMENTS)).join("\n"), splinters),
  );
  const attempt = `
def attempt(number, text):
    with open(f"{number}.inc", "w") as file:
        file.write(text)
    d = bb.data.init()
    bb.parse.handle(bb.os.path.abspath(f"{number}.inc"), d, True)
    bb.data.expandKeys(d)
    for key in d:
        d.getVar(key)
`;
  const { ok, ParseError, ExpansionError, BBHandledException, ...others } = await outcomes(attempt, inputs);
  expect(others).toEqual({});
  expect(ok).toBeGreaterThan(300);
  expect(ParseError).toBeGreaterThan(300);
});

test("the URL parser", async () => {
  const random = new Random("damaged URLs");
  const urls = [
    "git://user:pw@host.invalid:22/a%20b.git;protocol=ssh;branch=x",
    "file://a/b.patch;striplevel=2",
    "https://[::1]/a?b=c;name=d",
  ];
  const splinters = ["", ..."/:;=@%?#&[] \n\0é", "%zz", "%ff", "://", ";;"];
  const inputs = Array.from({ length: 1500 }, () => damage(random, random.pick(urls), splinters));
  const attempt = "def attempt(number, text):\n    bb.fetch2.encodeurl(bb.fetch2.decodeurl(text))";
  const { ok, MalformedUrl, MissingParameterError, ...others } = await outcomes(attempt, inputs);
  expect(others).toEqual({});
  expect(ok).toBeGreaterThan(300);
  expect(MalformedUrl).toBeGreaterThan(50);
});

test("the cache reader", async () => {
  const random = new Random("damaged caches");
  await using build = await Sandbox.create({
    "recipes/a_1.bb": 'DEPENDS = "b"\nX = "${@1 + 1}"',
    "recipes/b_2.bb": "",
  });
  const graph = async () => (await build.succeed("bitbake", "-g", "a")) && build.read("task-depends.dot");
  const expected = await graph();
  for (let round = 0; round < 4; round++) {
    const paths = build
      .glob("tmp/cache/**")
      .filter((path) => /bunbake/.test(path) && statSync(build.path(path)).isFile());
    expect(paths).not.toEqual([]);
    for (const path of paths.filter(() => round === 0 || random.oneIn(2))) {
      const bytes = readFileSync(build.path(path));
      const at = random.pick([...bytes.keys()]);
      const flipped = bytes.map((byte, index) => (index === at ? byte ^ 0x55 : byte));
      build.write({ [path]: random.pick([flipped, flipped, bytes.subarray(0, at), Buffer.alloc(bytes.length)]) });
    }
    expect(await graph()).toBe(expected);
  }
});
