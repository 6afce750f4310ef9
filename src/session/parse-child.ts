/** A parse process, as the main one sees it. */
import { availableParallelism } from "node:os";
import { UserError } from "../base/errors.ts";
import { selfCommand } from "../base/self.ts";
import { filterEnvironment } from "../metadata/environment.ts";
import type { Settings } from "../metadata/workspace.ts";
import type { Engine } from "./engine.ts";
import type { Batch, BatchResult, Briefing } from "./parse-process.ts";

/** The last tier of JavaScript's compiler costs a parse process as much time as it saves, and megabytes besides. */
const RUNTIME_OPTIONS = { BUN_JSC_useFTLJIT: "0" };
/** The values that every process must share, though each parses the configuration at its own time. */
const CLOCK_VARIABLES = ["DATE", "TIME"];
/** About as long as a process takes to parse a configuration. */
const LAST_ONE_WAITS_MS = 500;

export class ParseChild implements Disposable {
  readonly #process: Bun.Subprocess<"pipe", "pipe", "inherit">;

  constructor({ cwd, environment }: Settings) {
    this.#process = Bun.spawn([...selfCommand(), "internal", "parse"], {
      cwd,
      env: { ...filterEnvironment(environment), ...RUNTIME_OPTIONS },
      stdio: ["pipe", "pipe", "inherit"],
      detached: true,
    });
  }

  /** A write fails only if the process has died, which shows when its results end. */
  send(message: Briefing | Batch): void {
    const { stdin } = this.#process;
    void (async () => Promise.all([stdin.write(`${JSON.stringify(message)}\n`), stdin.flush()]))().catch(() => {});
  }

  async *results(): AsyncGenerator<BatchResult> {
    let unread = "";
    const decoder = new TextDecoderStream() as ReadableWritablePair<string, Uint8Array>;
    for await (const text of this.#process.stdout.pipeThrough(decoder)) {
      const lines = (unread + text).split("\n");
      unread = lines.pop() ?? "";
      for (const line of lines) yield JSON.parse(line);
    }
  }

  /** The signal or the status. */
  async ending(): Promise<string | number | null> {
    await this.#process.exited;
    return this.#process.signalCode ?? this.#process.exitCode;
  }

  [Symbol.dispose](): void {
    this.#process.kill("SIGKILL");
  }
}

export function childLimit(engine: Engine): number {
  const wanted = engine.configuration("").getVar("BB_NUMBER_PARSE_THREADS");
  if (wanted && !/^\s*[1-9]\d*\s*$/.test(wanted))
    throw new UserError(`BB_NUMBER_PARSE_THREADS is "${wanted}", which is not a positive number`);
  return Number(wanted || availableParallelism());
}

/**
 * Each lives as long as `owner`, and begins with the configuration. Until there are batches the main process needs a
 * core, so the last takes its turn after the others.
 */
export function startChildren(
  engine: Engine,
  settings: Settings,
  cacheFolder: string,
  count: number,
  owner: DisposableStack,
): ParseChild[] {
  if (count <= 0) return [];
  const children = Array.from({ length: count }, () => owner.use(new ParseChild(settings)));
  const config = engine.configuration("");
  const clock = CLOCK_VARIABLES.flatMap((name) =>
    config.getVar(name, false) ? [[name, config.getVar(name, false)]] : [],
  );
  const briefing: Omit<Briefing, "patience"> = {
    settings: { ...settings, overrides: { ...Object.fromEntries(clock), ...settings.overrides } },
    interpreter: engine.python.call("bb._metadata.describe_interpreter"),
    cacheFolder,
  };
  for (const child of children)
    child.send({ ...briefing, patience: count > 1 && child === children.at(-1) ? LAST_ONE_WAITS_MS : 0 });
  return children;
}
