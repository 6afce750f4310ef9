/** The engine's end of bb/tinfoil/_link.py. The script's Python is the session's Python. */
import { Level, type Message, type Progress, type Report } from "../base/report.ts";
import type { Settings } from "../metadata/workspace.ts";
import { type Operations, PythonRaise } from "../python/peer.ts";
import { describeFailure, exitStatusOf } from "../query/failure.ts";
import { openBuildFolder, STARTING } from "../query/folder.ts";
import type { Engine } from "../session/engine.ts";
import { textOf } from "../ui/lines.ts";
import type { Device } from "../ui/screen.ts";
import { createUi } from "../ui/terminal.ts";
import { Client } from "./client.ts";
import { JOBS, type Job, type ScriptOptions } from "./jobs.ts";
import { QUERIES } from "./queries.ts";

type Start = Pick<Settings, "cwd" | "environment" | "commandLine" | "tracking">;

/** How a job's messages reach the user: on the script's terminal, or else through its logger or its events. */
interface Manner {
  shown: boolean;
  quiet: number;
  isTerminal: boolean;
  mask: string[];
}

const LINK = "bb.tinfoil._link";

class Tinfoil {
  #client?: Client;
  #options: ScriptOptions = {};
  #environment: Settings["environment"] = {};
  #job?: { report: Report; progress: Progress };

  constructor(private readonly engine: Engine) {
    engine.reporter.target = this.#report;
  }

  readonly #report: Report = (message) => (this.#job ? this.#job.report(message) : this.#send("log", message));

  #send(how: "log" | "post_record", message: Message): void {
    this.engine.python.call(`bb.tinfoil._mailbox.${how}`, message.domain ?? "BitBake", message.level, textOf(message));
  }

  get client(): Client {
    if (!this.#client) throw new PythonRaise("builtins.Exception", ["Not connected to server"]);
    return this.#client;
  }

  /** Returns this process's id, to which the script passes Ctrl-C on. */
  async open(start: Start, options: ScriptOptions, isAnnounced: boolean): Promise<number> {
    await this.close();
    process.chdir(start.cwd);
    const { BBPRECONF, BBPOSTCONF } = start.environment;
    const settings: Settings = {
      ...start,
      prefiles: [...(options.prefile ?? []), ...(BBPRECONF ? [BBPRECONF] : [])],
      postfiles: [...(options.postfile ?? []), ...(BBPOSTCONF ? [BBPOSTCONF] : [])],
      logLevel: Level.note,
      overrides: {},
      presets: options.skip_fragments ? { _BB_SKIP_FRAGMENTS: "1" } : {},
    };
    const io = { report: this.#report, progress: ((...args) => this.#job?.progress(...args)) as Progress };
    [this.#options, this.#environment] = [options, start.environment];
    this.#client = new Client(() => openBuildFolder(settings, io, "write", this.engine));
    if (isAnnounced) this.#report(STARTING);
    await this.#client.folder();
    return process.pid;
  }

  async close(): Promise<void> {
    const client = this.#client;
    this.#client = undefined;
    await client?.[Symbol.asyncDispose]();
  }

  async work(name: keyof typeof JOBS, args: never[], { shown, quiet, isTerminal, mask }: Manner) {
    const { python } = this.engine;
    const device: Device = {
      isTerminal: shown && isTerminal,
      environment: this.#environment,
      size: () => python.call(`${LINK}.terminal_size`),
      write: (descriptor, text) => shown && python.call(`${LINK}.write`, descriptor, text),
    };
    const isParse = name === "parse";
    const ui = createUi(
      { logLevel: Level.note, quiet: isParse ? quiet : 0, summary: isParse, narration: false },
      device,
    );
    if (mask.includes("logging.LogRecord")) ui.listen((message) => this.#send("post_record", message));
    else if (!shown) ui.listen((message) => this.#send("log", message));
    this.#job = ui;
    try {
      const run = JOBS[name] as (job: Job, ...args: never[]) => Promise<unknown>;
      return await run({ client: this.client, options: this.#options, ui, mask }, ...args);
    } catch (error) {
      if (!shown) throw error;
      exitStatusOf(error, (text) => ui.report({ level: Level.error, text }));
      return false;
    } finally {
      this.#job = undefined;
      ui.close();
    }
  }
}

function failed(error: unknown): never {
  if (error instanceof PythonRaise) throw error;
  const text = describeFailure(error) ?? "see the errors above";
  throw new PythonRaise("bb.tinfoil.TinfoilCommandFailed", [text]);
}

export function tinfoilOperations(engine: Engine): Operations {
  const tinfoil = new Tinfoil(engine);
  const ask = async (name: keyof typeof QUERIES, args: never[]) =>
    (QUERIES[name] as (client: Client, ...args: never[]) => unknown)(tinfoil.client, ...args);
  return {
    // What is loaded stays loaded, for each later `Tinfoil` of the script.
    "tinfoil.load": () => {},
    "tinfoil.open": (...args: Parameters<Tinfoil["open"]>) => tinfoil.open(...args).catch(failed),
    "tinfoil.close": () => tinfoil.close().catch(failed),
    "tinfoil.ask": (...args: Parameters<typeof ask>) => ask(...args).catch(failed),
    "tinfoil.work": (...args: Parameters<Tinfoil["work"]>) => tinfoil.work(...args).catch(failed),
  };
}
