import { expect, test } from "bun:test";
import { Heap } from "../../src/run/heap.ts";
import { Model, type Spec, seeded } from "./model.ts";

/** The rule of setscene, stated naively: a wanted task is restored if it can be, and otherwise wants its inputs. */
function expectedJobs(specs: Spec[], broken: Set<number>): string[] {
  const depended = new Set(specs.flatMap((spec) => spec.depends));
  const wanted = new Set([...specs.keys()].filter((index) => !depended.has(index)));
  const jobs = [];
  for (const index of wanted) {
    const isCached = specs[index].restorable && specs[index].cached;
    if (isCached) jobs.push(`restore ${index}`);
    if (isCached && !broken.has(index)) continue;
    jobs.push(`run ${index}`);
    for (const earlier of specs[index].depends) wanted.add(earlier);
  }
  return jobs.sort();
}

test("on random graphs exactly the needed jobs run, once, in order and within the threads", async () => {
  for (let seed = 1; seed <= 60; seed++) {
    const random = seeded(seed);
    const specs = Array.from({ length: 25 }, (_, index) => ({
      depends: [...Array(index).keys()].filter(() => random() < 0.15),
      restorable: random() < 0.5,
      cached: random() < 0.6,
    }));
    const broken = new Set([...specs.keys()].filter(() => random() < 0.2));
    const expected = expectedJobs(specs, broken);
    const scheduler = ["basic", "speed", "completion"][seed % 3];
    using model = new Model(specs, { BB_NUMBER_THREADS: "3", BB_SCHEDULER: scheduler });
    const finished: string[] = [];
    const faults: string[] = [];
    let running = 0;
    const counts = await model.run(async ({ task, setscene }) => {
      if (++running > 3) faults.push("too many");
      const inputs = setscene ? [] : task.depends.flatMap(({ index }) => [`run ${index}`, `restore ${index}`]);
      faults.push(...inputs.filter((job) => expected.includes(job) && !finished.includes(job)));
      for (let turns = random() * 4; turns > 1; turns--) await new Promise(setImmediate);
      running--;
      finished.push(`${setscene ? "restore" : "run"} ${task.index}`);
      return setscene && broken.has(task.index) ? 1 : 0;
    });
    expect({ seed, faults, jobs: finished.sort() }).toEqual({ seed, faults: [], jobs: expected });
    expect(counts.completed).toBe(specs.length);
  }
});

test("[number_threads] limits one kind of task and lets others past", async () => {
  const specs = [..."aaaabb"].map((name) => ({ depends: [], name: `do_${name}` }));
  using model = new Model(specs, { BB_NUMBER_THREADS: "4", "do_a[number_threads]": "1" });
  const running = new Set();
  const seen = new Set<string>();
  await model.run(async ({ task }) => {
    running.add(task);
    await Bun.sleep(5);
    seen.add(Array.from(running, ({ name }) => name.at(-1)).join(""));
    running.delete(task);
    return 0;
  });
  expect(seen).toContain("abb");
  expect([...seen].filter((names) => /a.*a/.test(names))).toEqual([]);
});

test.each([
  ["basic", [0, 1, 2, 3]],
  ["speed", [1, 0, 2, 3]],
])("the %s scheduler has its own order", async (scheduler, expected) => {
  using model = new Model([{ depends: [] }, { depends: [] }, { depends: [1] }, { depends: [0, 1, 2] }], {
    BB_SCHEDULER: scheduler,
  });
  const order = [];
  await model.run(async ({ task }) => order.push(task.index) * 0);
  expect(order).toEqual(expected);
});

test("a heap gives its numbers back in order", () => {
  const random = seeded(1);
  const numbers = Array.from({ length: 500 }, () => Math.floor(random() * 100));
  const heap = new Heap();
  for (const number of numbers) heap.push(number);
  const taken = numbers.map(() => [heap.peek(), heap.pop()][0]);
  expect(taken).toEqual(numbers.toSorted((a, b) => a - b));
});
