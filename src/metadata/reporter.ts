import type { Report } from "../base/report.ts";

/** Where an engine's messages go. A step can have those of its own sent elsewhere. */
export class Reporter {
  constructor(public target: Report) {}

  readonly report: Report = (message) => this.target(message);

  into<Result>(target: Report, step: () => Result): Result {
    const outer = this.target;
    this.target = target;
    try {
      return step();
    } finally {
      this.target = outer;
    }
  }
}
