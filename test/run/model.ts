/** A run queue over a made-up graph. Only the workers and the layers' Python are stood in for; stamps are real files. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Backend, Job } from "../../src/run/backend.ts";
import { Dispatcher } from "../../src/run/dispatcher.ts";
import { buildSceneGraph, hasSetscene } from "../../src/run/scene-graph.ts";
import { Board } from "../../src/ui/board.ts";

export function seeded(seed: number) {
  let state = seed * 2654435761 + 1;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

export interface Spec {
  depends: number[];
  restorable?: boolean;
  cached?: boolean;
  name?: string;
}

export class Model implements Disposable {
  readonly folder = mkdtempSync(join(tmpdir(), "bunbake-model-"));
  readonly tasks = [];
  readonly lines: string[] = [];
  readonly context;

  constructor(specs: Spec[], settings: Record<string, string> = {}) {
    for (const [index, { depends, restorable, name = "do_work" }] of specs.entries()) {
      const tasks = { [name]: { parents: [] }, ...(restorable ? { [`${name}_setscene`]: { parents: [] } } : {}) };
      const head = { pn: `r${index}`, variant: "", stamp: join(this.folder, `r${index}`) };
      const variant = { id: `/r${index}.bb`, file: { mc: "", path: `/r${index}.bb` }, head, body: { tasks } };
      const earlier = depends.map((other) => this.tasks[other]);
      const task = { index, id: `${variant.id}:${name}`, name, variant, summary: {}, depends: earlier, dependents: [] };
      for (const other of earlier) other.dependents.push(task);
      this.tasks.push(task);
    }
    const variables = { BB_HASHCHECK_FUNCTION: "check", BB_SETSCENE_DEPVALID: "unneeded", ...settings };
    const configuration = {
      getVar: (name) => variables[name] ?? null,
      getVarFlag: (name, flag) => variables[`${name}[${flag}]`] ?? null,
    };
    const cached = this.tasks.filter((task) => specs[task.index].cached).map((task) => task.id);
    const python = { callAsync: async (name) => (name.endsWith("check_hashes") ? cached : true) };
    const say = (text) => this.lines.push(text);
    this.context = {
      workspace: { python, listens: () => false, configurations: new Map([["", configuration]]) },
      configuration,
      graph: { tasks: this.tasks, targets: [this.tasks.at(-1)] },
      hashes: {
        taskhash: (task) => task.id,
        unihash: (task) => task.id,
        stamp: (task, setscene) => `${task.variant.head.stamp}.${task.name}${setscene ? "_setscene" : ""}`,
      },
      options: {},
      ui: { board: new Board(), report: ({ text }) => say(text), narrate: say, taskFailed() {} },
    };
  }

  async run(work: (job: Job) => Promise<number>, throttle = { isHolding: async () => false }) {
    const backend: Backend = {
      run: async (job) => {
        const status = await work(job);
        if (status === 0) writeFileSync(this.context.hashes.stamp(job.task, job.setscene), "");
        return status;
      },
      rehashed() {},
      abort() {},
      close: async () => {},
    };
    const scene = buildSceneGraph(this.context.graph, this.tasks.filter(hasSetscene));
    const dispatcher = new Dispatcher(this.context, scene, backend, throttle);
    await dispatcher.run();
    return dispatcher.announcer.counts;
  }

  [Symbol.dispose]() {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
