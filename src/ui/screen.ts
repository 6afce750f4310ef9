import { writeSync } from "node:fs";

const STDOUT = 1;
const STDERR = 2;

/** Writes all of the text before returning, so that nothing is lost or reordered when the process exits. */
export function writeFully(descriptor: number, text: string): void {
  const bytes = Buffer.from(text);
  for (let at = 0; at < bytes.length; ) {
    try {
      at += writeSync(descriptor, bytes, at);
    } catch (error) {
      // A reader that has gone away, or a full disk under a log, must not take the build down with it.
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") return;
      Bun.sleepSync(1);
    }
  }
}

/** Standard output and error, with a footer that is redrawn below the lines that scroll by. */
export class Screen {
  readonly interactive: boolean;
  readonly coloured: boolean;
  private footerHeight = 0;

  constructor(isTerminal: boolean, environment: Record<string, string | undefined>) {
    this.interactive = isTerminal && environment.TERM !== "dumb";
    this.coloured = this.interactive && !environment.NO_COLOR;
  }

  get columns(): number {
    return process.stdout.columns || 80;
  }

  get rows(): number {
    return process.stdout.rows || 25;
  }

  print(line: string, isError = false): void {
    this.showFooter([]);
    writeFully(isError ? STDERR : STDOUT, `${line}\n`);
  }

  /** Lines are cut to the terminal's size: one that wraps or scrolls away could not be erased. */
  showFooter(lines: readonly string[]): void {
    if (this.footerHeight === 0 && lines.length === 0) return;
    const shown = lines.slice(0, this.rows - 1);
    const erase = this.footerHeight > 0 ? `\r\x1b[${this.footerHeight}A\x1b[J` : "";
    writeFully(STDOUT, erase + shown.map((line) => `${line.slice(0, this.columns - 1)}\n`).join(""));
    this.footerHeight = shown.length;
  }
}
