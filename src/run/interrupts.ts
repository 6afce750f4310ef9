import type { Ui } from "../ui/terminal.ts";
import { Stop } from "./dispatcher.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/**
 * The first Ctrl-C lets the running tasks finish, the second ends them, and the third exits at once, which the workers
 * notice. A request to terminate counts as the second.
 */
export class Interrupts implements Disposable {
  level: Stop = Stop.none;

  constructor(
    private readonly ui: Ui,
    private readonly stop: (how: Stop) => void,
  ) {
    for (const signal of SIGNALS) process.on(signal, this.handle);
  }

  [Symbol.dispose](): void {
    for (const signal of SIGNALS) process.off(signal, this.handle);
  }

  private readonly handle = (signal: string): void => {
    if (this.level === Stop.abort) process.exit(1);
    const isFirst = signal === "SIGINT" && this.level === Stop.none;
    const cause = signal === "SIGINT" ? "Second Keyboard Interrupt" : `Received ${signal}`;
    this.ui.print(isFirst ? "\nKeyboard Interrupt, closing down...\n" : `\n${cause}, stopping...\n`);
    this.level = isFirst ? Stop.drain : Stop.abort;
    this.stop(this.level);
  };
}
