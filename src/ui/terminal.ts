/** Messages and progress for a person or a CI log: a live view on a terminal, plain lines anywhere else. */
import { closeSync, mkdirSync, openSync, rmSync, symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { createConsola, type LogObject } from "consola/core";
import { UserError } from "../base/errors.ts";
import { Level, type Message, type Progress, type Report } from "../base/report.ts";
import { Board } from "./board.ts";
import { formatLine, isShownOnce, type Severity, severityOf, textOf } from "./lines.ts";
import { type Device, ownDevice, Screen, type When, writeFully } from "./screen.ts";
import { Summary } from "./summary.ts";

export interface UiOptions {
  /** The lowest level of message that is shown. */
  logLevel: number;
  /** How often `-q` was given: once hides notes, twice progress, and three times warnings. */
  quiet: number;
  colour?: When;
  /** False leaves out the closing summary. */
  summary?: boolean;
  /** False leaves out the lines on each task's start and end. */
  narration?: boolean;
}

export interface Ui {
  readonly report: Report;
  readonly progress: Progress;
  readonly errors: number;
  /** The running tasks. Changes show by themselves. */
  readonly board: Board;
  /** A note that a task started or ended. On a terminal the board says as much, so it goes only to the log. */
  narrate(text: string): void;
  /** Prints text as it is, however quiet the command is. */
  print(text: string): void;
  /** Lists a task in the closing summary. */
  taskFailed(id: string, log?: string): void;
  /** Lends the terminal to an interactive program. */
  suspend<Result>(use: () => Promise<Result>): Promise<Result>;
  /** Copies every later message to `BB_CONSOLELOG`, and points `console-latest.log` beside it there. */
  attachLog(path: string): void;
  /** Shows one logger's messages, and those of the loggers below it, from a lower level on. */
  showDomain(domain: string, level: number): void;
  /** Passes every later message on, whatever its level. */
  listen(listener: Report): void;
  /** Prints the summary of the failed tasks, warnings and errors so far. */
  summarise(): void;
  /** Removes the live view and prints the summary. */
  close(): void;
}

const REDRAW_MILLISECONDS = 100;
/** CI systems end a job that has been silent for too long. */
const KEEP_ALIVE_MILLISECONDS = 10 * 60 * 1000;

export function createUi(options: UiOptions, device: Device = ownDevice()): Ui {
  return new Terminal(options, new Screen(device, options.colour));
}

/** Where a message goes, as the tag that it carries through consola. */
type Audience = "everyone" | "log";

class Terminal implements Ui {
  readonly board = new Board();
  private readonly summary = new Summary();
  private readonly domains = new Map<string, number>();
  private readonly listeners: Report[] = [];
  private readonly seen = new Set<string>();
  private readonly timer: Timer;
  private log?: number;
  private drawnAt = 0;
  private printedAt = Date.now();
  private suspended = false;
  private readonly consola = createConsola({
    level: Number.POSITIVE_INFINITY,
    throttle: 0,
    reporters: [{ log: (entry) => this.toScreen(entry) }, { log: (entry) => this.toLog(entry) }],
  });

  constructor(
    private readonly options: UiOptions,
    private readonly screen: Screen,
  ) {
    this.timer = screen.interactive
      ? setInterval(() => this.draw(), REDRAW_MILLISECONDS)
      : setInterval(() => this.keepAlive(), KEEP_ALIVE_MILLISECONDS / 10);
    this.timer.unref();
  }

  get errors(): number {
    return this.summary.errors;
  }

  readonly report = (message: Message): void => {
    const { level, domain } = message;
    if (isShownOnce(level)) {
      const key = `${level} ${message.text}`;
      if (this.seen.has(key)) return;
      this.seen.add(key);
    }
    this.summary.note(message);
    for (const listener of this.listeners) listener(message);
    if (level >= this.levelOf(domain)) this.emit(level, textOf(message), this.isQuieted(level) ? "log" : "everyone");
    else if (level === Level.verbose && /\.(HashEquiv|PSI)$/.test(domain ?? "")) this.emit(level, message.text, "log");
  };

  readonly progress: Progress = (name, done, total, outcome) => {
    if (this.options.quiet > 1 || total === 0) return;
    this.board.phase = done < total ? { name, done, total } : undefined;
    if (done >= total) this.print(`${name}...done.${outcome && this.options.quiet === 0 ? `\n${outcome}` : ""}`);
    // A phase may keep the event loop busy from start to end, which would starve the timer.
    else if (this.screen.interactive && Date.now() - this.drawnAt >= REDRAW_MILLISECONDS) this.draw();
  };

  narrate(text: string): void {
    for (const listener of this.listeners) listener({ level: Level.note, text, domain: "BitBake.RunQueue" });
    if (Level.note < this.options.logLevel || this.options.narration === false) return;
    this.emit(Level.note, text, this.screen.interactive || this.isQuieted(Level.note) ? "log" : "everyone");
  }

  print(text: string): void {
    this.screen.print(text);
  }

  taskFailed(id: string, log?: string): void {
    this.summary.taskFailed(id, log);
  }

  showDomain(domain: string, level: number): void {
    this.domains.set(domain, level);
  }

  listen(listener: Report): void {
    this.listeners.push(listener);
  }

  async suspend<Result>(use: () => Promise<Result>): Promise<Result> {
    this.screen.showFooter([]);
    this.suspended = true;
    try {
      return await use();
    } finally {
      this.suspended = false;
    }
  }

  attachLog(path: string): void {
    if (dirname(path).includes("${")) {
      throw new UserError(`BB_CONSOLELOG holds an unexpanded variable: ${path}`, undefined, "Is MACHINE set?");
    }
    try {
      mkdirSync(dirname(path), { recursive: true });
      this.log = openSync(path, "a");
      const latest = join(dirname(path), "console-latest.log");
      if (latest === path) return;
      rmSync(latest, { force: true });
      symlinkSync(basename(path), latest);
    } catch (error) {
      this.report({ level: Level.warning, text: `Cannot write BB_CONSOLELOG: ${(error as Error).message}` });
    }
  }

  close(): void {
    clearInterval(this.timer);
    this.screen.showFooter([]);
    if (this.log !== undefined) closeSync(this.log);
    this.log = undefined;
    if (this.options.summary !== false) this.summarise();
  }

  summarise(): void {
    const lines = this.options.quiet > 0 ? [] : this.summary.lines(this.screen.interactive);
    if (lines.length > 0) this.print(["", ...lines].join("\n"));
  }

  private levelOf(domain = ""): number {
    const above = [...this.domains].filter(([name]) => `${domain}.`.startsWith(`${name}.`));
    return Math.min(this.options.logLevel, ...above.map(([, level]) => level));
  }

  private isQuieted(level: number): boolean {
    const { quiet } = this.options;
    return quiet > 0 && level < (quiet > 2 ? Level.erroronce : Level.warnonce);
  }

  private emit(level: number, text: string, tag: Audience): void {
    this.consola[severityOf(level)]({ tag, args: [text] });
  }

  private toScreen({ type, tag, args }: LogObject): void {
    if (tag === "log") return;
    this.printedAt = Date.now();
    this.screen.print(formatLine(type as Severity, args[0], this.screen.coloured), type === "error");
  }

  private toLog({ type, args }: LogObject): void {
    if (this.log !== undefined) writeFully(this.log, `${formatLine(type as Severity, args[0], false)}\n`);
  }

  private draw(): void {
    if (this.suspended) return;
    this.drawnAt = Date.now();
    this.screen.showFooter(this.board.draw(this.screen.columns, this.options.quiet > 0, this.drawnAt));
  }

  private keepAlive(): void {
    const silence = Date.now() - this.printedAt;
    if (silence < KEEP_ALIVE_MILLISECONDS || this.board.running.size === 0) return;
    this.printedAt = Date.now();
    const heading = `Bitbake still alive (no events for ${Math.round(silence / 1000)}s). Active tasks:`;
    this.print([heading, ...this.board.running.keys()].join("\n"));
  }
}
