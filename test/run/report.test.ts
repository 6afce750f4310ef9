import { expect, test } from "bun:test";
import { ran, toy } from "./toy.ts";

const MARKUP = '<img src=x onerror="document.title=1"></pre><script>document.title=2</script>';

/** Loads the page in a frame, and gives what the browser has made of it. */
const PROBE = `<iframe src="bunbake-report.html" width="1000"></iframe><script>onload = () => {
  const page = frames[0].document;
  const all = (selector) => [...page.querySelectorAll(selector)];
  document.body.textContent = encodeURIComponent(JSON.stringify({
    foreign: all("img, script, i").length,
    bars: all(".job").filter((bar) => bar.offsetWidth > 0 && bar.offsetHeight > 0).map((bar) => bar.textContent),
    sections: Object.fromEntries(all("section").map((section) => [section.id, section.innerText])),
  }));
}</script>`;

test("a run leaves a log and a trace, from which a browser shows a report whose names and logs stay text", async () => {
  await using build = await toy({
    cached: "",
    "<i>lib": 'PN = "<i>lib"\nDEPENDS = "cached"\npython do_compile() {\n    time.sleep(1.2)\n}\ndeltask install',
    app: `do_compile[depends] = "<i>lib:do_compile"\ndo_compile() {\n\techo '${MARKUP}'\n\tfalse\n}`,
  });
  expect((await build.run("bunbake", "report")).output).toContain("no run is on record");
  await ran(build, "cached");
  build.remove("tmp");
  expect((await build.bitbake("app")).status).toBe(1);

  const names = ["cached:do_install_setscene", "<i>lib:do_compile", "app:do_compile"];
  const run = JSON.parse(await build.succeed("bunbake", "report", "--json"));
  expect(run).toMatchObject({
    version: 1,
    finished: true,
    criticalPath: [0, 1, 2],
    sstate: { restored: 1, missed: 1 },
  });
  expect(run.jobs.map(({ status, memory }) => [status, memory > 1e6])).toEqual([0, 0, 1].map((code) => [code, true]));
  const trace = JSON.parse(build.read(build.glob("cache/bunbake-runs/*.trace.json")[1]));
  const spans = trace.filter(({ ph }) => ph === "B" || ph === "E").map(({ ph, name }) => name ?? ph);
  expect(spans).toEqual(names.flatMap((name) => [name, "E"]));

  await build.succeed("bunbake", "report");
  build.write({ "probe.html": PROBE });
  const quiet = ["gpu", "quic", "background-networking", "component-update", "sync"].map((name) => `--disable-${name}`);
  const shown = await build.succeed(
    ...["chromium", "--headless", "--no-first-run", ...quiet, ...(process.getuid?.() === 0 ? ["--no-sandbox"] : [])],
    ...[
      "--host-resolver-rules=MAP * ~NOTFOUND",
      "--allow-file-access-from-files",
      `--user-data-dir=${build.path("home")}`,
    ],
    ...["--dump-dom", `file://${build.path("probe.html")}`],
  );
  const { foreign, bars, sections } = JSON.parse(decodeURIComponent(/<body>(.*)<\/body>/s.exec(shown)?.[1] ?? ""));
  expect([foreign, bars]).toEqual([0, names]);
  expect(sections.troubles).toContain(MARKUP);
  expect(sections.critical).toContain("<i>lib:do_compile");
  expect(sections.memory).toMatch(/app:do_compile.*\d+ MiB/);
  expect(sections.sstate).toMatch(/Restored\s+1/);

  const log = build.glob("cache/bunbake-runs/*.jsonl")[1];
  build.write({ "killed.jsonl": build.read(log).slice(0, -20), "damaged.jsonl": `${build.read(log)}?\n` });
  expect(JSON.parse(await build.succeed("bunbake", "report", "--json", "killed.jsonl")).finished).toBe(false);
  expect((await build.run("bunbake", "report", "damaged.jsonl")).output).toMatch(/damaged.jsonl:\d+: this is no entry/);
});
