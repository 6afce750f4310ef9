import { writeSync } from "node:fs";
import { isatty } from "node:tty";

const STDOUT = 1;
const STDERR = 2;

export type When = "auto" | "always" | "never";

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

/** Where a screen's text goes. */
export interface Device {
  readonly isTerminal: boolean;
  readonly environment: Record<string, string | undefined>;
  size(): [columns: number, rows: number];
  write(descriptor: number, text: string): void;
}

export function ownDevice(): Device {
  const size: Device["size"] = () => [process.stdout.columns || 80, process.stdout.rows || 25];
  return { isTerminal: isatty(STDOUT), environment: process.env, size, write: writeFully };
}

/** Standard output and error, with a footer that is redrawn below the lines that scroll by. */
export class Screen {
  readonly interactive: boolean;
  readonly coloured: boolean;
  /** The length of each line of the footer that is on the screen. */
  private footer: number[] = [];

  constructor(
    private readonly device: Device,
    colour: When = "auto",
  ) {
    const { isTerminal, environment } = device;
    this.interactive = isTerminal && environment.TERM !== "dumb";
    this.coloured = colour === "auto" ? this.interactive && !environment.NO_COLOR : colour === "always";
  }

  get columns(): number {
    return this.device.size()[0];
  }

  print(line: string, isError = false): void {
    this.showFooter([]);
    this.device.write(isError ? STDERR : STDOUT, `${line}\n`);
  }

  /** Lines are cut to the terminal's size: one that wraps or scrolls away could not be erased. */
  showFooter(lines: readonly string[]): void {
    if (this.footer.length === 0 && lines.length === 0) return;
    const [columns, rows] = this.device.size();
    const shown = lines.slice(0, rows - 1).map((line) => line.slice(0, columns - 1));
    // A terminal that has become narrower has wrapped what was drawn before.
    const height = this.footer.reduce((sum, length) => sum + Math.max(1, Math.ceil(length / columns)), 0);
    const erase = height > 0 ? `\r\x1b[${height}A\x1b[J` : "";
    this.device.write(STDOUT, erase + shown.map((line) => `${line}\n`).join(""));
    this.footer = shown.map((line) => line.length);
  }
}
