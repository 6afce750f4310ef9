import { expect, test } from "bun:test";
import { statSync } from "node:fs";
import { getPriority } from "node:os";
import { ran, toy } from "./toy.ts";

test("a task runs with its folders, its functions before and after, and only what the recipe exports", async () => {
  await using build = await toy(
    {
      a: `export SHOWN = "shown"
HIDDEN = "hidden"
ASKED = "asked"
WHO = "anyone"
WHO:task-compile = "compile"
do_compile[dirs] = "\${B}/one \${B}/two"
do_compile[cleandirs] += "\${B}/dirty"
do_compile[prefuncs] = "before"
do_compile[postfuncs] = "after"
do_compile[exports] = "ASKED"
before() {
	echo before > \${TOPDIR}/seen
}
do_compile:append() {
	echo "\${WHO} $(basename $PWD) $SHOWN [$HIDDEN] $ASKED [$STRAY] [$(ls ../dirty)]" >> \${TOPDIR}/seen
}
python after() {
    with open(d.expand("\${TOPDIR}/seen"), "a") as file:
        print("after", d.getVar("BB_CURRENTTASK"), d.getVar("BB_WORKERCONTEXT"), file=file)
}`,
    },
    "",
    { env: { STRAY: "stray" } },
  );
  build.write({ "tmp/work/a/dirty/old": "" });
  await ran(build, "a");
  expect(build.read("seen")).toBe("before\ncompile two shown [] asked [] []\nafter compile 1\n");
  expect(build.exists("tmp/work/a/one")).toBe(true);
});

test("nice levels, the I/O priority and umasks reach the tasks", async () => {
  const base = Math.min(getPriority() + 1, 18);
  const note = 'echo "$(nice) $(umask) $(ionice)" >> ${TOPDIR}/seen';
  await using build = await toy(
    { a: `do_install[umask] = "027"\ndo_compile:append() {\n${note}\n}\ndo_install:append() {\n${note}\n}` },
    `BB_NICE_LEVEL = "${base}"
BB_TASK_NICE_LEVEL:task-install = "19"
BB_TASK_IONICE_LEVEL = "2.6"
BB_TASK_IONICE_LEVEL:task-install = "2.7"
BB_DEFAULT_UMASK = "002"`,
  );
  await ran(build, "a");
  expect(build.read("seen")).toBe(`${base} 0002 best-effort: prio 6\n19 0027 best-effort: prio 7\n`);
});

test("BB_LOGFMT and BB_RUNFMT name the files, and BB_VERBOSE_LOGS traces the shell", async () => {
  await using build = await toy(
    { a: "" },
    'BB_LOGFMT = "logs/{task}.txt"\nBB_RUNFMT = "scripts/{taskfunc}.sh"\nBB_VERBOSE_LOGS = "1"',
  );
  await ran(build, "a");
  expect(build.read("tmp/work/a/temp/logs/do_compile.txt")).toContain("+ echo a");
  expect(build.read("tmp/work/a/temp/log.do_compile")).toContain("+ echo a");
  expect(build.glob("tmp/work/a/temp/scripts/do_install*").map((path) => path.split("/").at(-1))).toEqual([
    "do_install.archive.sh",
    "do_install.report_output.sh",
    "do_install.sh",
  ]);
  expect(statSync(build.path("tmp/work/a/temp/run.do_compile")).mode & 0o100).toBe(0o100);
});

test("a fakeroot task runs under FAKEROOTCMD with its variables, and other tasks with FAKEROOTNOENV", async () => {
  const note = 'echo "${BB_CURRENTTASK} $MODE" >> ${TOPDIR}/seen';
  await using build = await toy(
    {
      a: `do_install[fakeroot] = "1"\ndo_compile:append() {\n${note}\n}\ndo_install:append() {\n${note}\n}`,
      b: 'fakeroot do_compile() {\n\techo "path mismatch" > ${FAKEROOTLOGS}\n\tfalse\n}',
    },
    `FAKEROOTCMD = "\${TOPDIR}/wrapper"
FAKEROOTBASEENV = "BASE=base"
FAKEROOTENV = "MODE=fake"
FAKEROOTNOENV = "MODE=real"
FAKEROOTDIRS = "\${WORKDIR}/database"
FAKEROOTLOGS = "\${WORKDIR}/database/log"
FAKEROOT = "env"`,
  );
  build.write({ wrapper: `#!/bin/sh\necho "$1 $BASE" >> ${build.path("wrapped")}\n[ "$1" = -S ] || exec "$@"\n` });
  await build.succeed("chmod", "+x", "wrapper");
  await ran(build, "a");
  expect(build.read("seen")).toBe("compile real\ninstall fake\n");
  expect(build.read("wrapped")).toMatch(/^\S+python3 base\n-S /);
  expect(build.exists("tmp/work/a/database")).toBe(true);
  expect((await build.bitbake("b")).output).toContain("Pseudo log:\npath mismatch");
});

test("a task has the network only with its [network] flag", async () => {
  const note = "readlink /proc/self/ns/net >> ${TOPDIR}/seen";
  await using build = await toy({
    a: `do_compile[network] = "1"\ndo_compile:append() {\n${note}\n}\ndo_install:append() {\n${note}\n}`,
  });
  const canIsolate = (await build.run("unshare", "--user", "--net", "true")).status === 0;
  const own = (await build.succeed("readlink", "/proc/self/ns/net")).trim();
  await ran(build, "a");
  const [connected, other] = build.read("seen").split("\n");
  expect([connected === own, other !== own]).toEqual([true, canIsolate]);
});

test("a task's forks and threads use the datastore, and a fork's writes are its own", async () => {
  await using build = await toy({
    a: `python do_compile() {
    import concurrent.futures, multiprocessing
    d.setVar("WORD", "parent")
    def child(queue, number):
        before = d.getVar("WORD")
        d.setVar("WORD", str(number))
        queue.put(d.expand(before + " \${WORD} \${@d.getVar('PN')}"))
    context = multiprocessing.get_context("fork")
    queue = context.SimpleQueue()
    children = [context.Process(target=child, args=(queue, number)) for number in range(3)]
    for process in children:
        process.start()
    seen = sorted(queue.get() for _ in children)
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        seen.append(str(sum(pool.map(lambda n: int(d.expand("\${@%d * len(d.getVar('PN'))}" % n)), range(100)))))
    bb.plain("|".join([*seen, d.getVar("WORD")]))
}`,
  });
  expect(await build.succeed("bitbake", "a", "-c", "compile")).toContain(
    "parent 0 a|parent 1 a|parent 2 a|4950|parent\n",
  );
});

test("BB_TASKDEPDATA holds all that a task waits for", async () => {
  await using build = await toy({
    a: "",
    b: `DEPENDS = "a"
python do_compile() {
    bb.plain(" ".join(sorted(f"{row.pn}:{row.taskname}:{len(row.deps)}" for row in d.getVar("BB_TASKDEPDATA", False).values())))
}`,
  });
  expect(await build.succeed("bitbake", "b", "-c", "compile")).toContain(
    "a:do_compile:0 a:do_install:1 b:do_compile:1\n",
  );
});

test("a shell task's output becomes progress events", async () => {
  await using build = await toy({
    a: `do_compile[progress] = "outof:(\\d+)/(\\d+)"
do_compile:append() {
	echo 1/4
}`,
  });
  await ran(build, "a", "-w", "events.json");
  const script = `import base64, json, pickle, bb.build
rows = [json.loads(line) for line in open("events.json")]
print([pickle.loads(base64.b64decode(row["vars"])).progress for row in rows if row.get("class") == "bb.build.TaskProgress"])`;
  expect(await build.python(script)).toBe("[0, 25.0]\n");
});

test("a task can borrow the terminal, as devshell does, and without one says how to attach", async () => {
  await using build = await toy({
    a: `do_compile[nostamp] = "1"
python do_compile() {
    import time
    bb.event.fire(bb.event.LogExecTTY("attach by hand", d.expand("test -t 0 && touch \${TOPDIR}/attached"), 0.1, 3), d)
    while os.path.exists(d.expand("\${TOPDIR}/wait")) and not os.path.exists(d.expand("\${TOPDIR}/attached")):
        time.sleep(0.05)
}`,
  });
  expect((await build.bitbake("a", "-c", "compile")).output).toContain("WARNING: attach by hand");
  build.write({ wait: "" });
  const output = await build.python('import pty; pty.spawn(["bitbake", "a", "-c", "compile"])');
  expect(output).toContain("Trying to run: test -t 0");
  expect(build.exists("attached")).toBe(true);
});

test("a task runs again when its text changes, it has nostamp or it is forced; STAMPCLEAN removes old stamps", async () => {
  await using build = await toy({ a: "" });
  await ran(build, "a", "--no-setscene");
  expect(await ran(build, "a")).toEqual([]);
  expect(await ran(build, "a", "-c", "install", "-f")).toEqual(["a:install"]);
  build.remove("recipes/a_1.0.bb");
  build.write({ "recipes/a_2.0.bb": 'WORD = "new"\ndo_install[nostamp] = "1"' });
  expect(await ran(build, "a", "-n")).toEqual([]);
  expect(await ran(build, "a")).toEqual(["a:compile", "a:install"]);
  expect(build.glob("tmp/stamps/a/1.0.do_compile.*").filter((path) => !path.includes("sigdata"))).toEqual([]);
  expect(await ran(build, "a")).toEqual(["a:install"]);
});
