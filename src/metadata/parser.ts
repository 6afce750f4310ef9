/** What parsing works with. */
import type { Report } from "../base/report.ts";
import type { Core } from "../core/core.ts";
import type { Dialect } from "../dialect/dialect.ts";
import type { Interpreter } from "../python/peer.ts";
import type { Libraries } from "./libraries.ts";
import type { Reader } from "./reader.ts";
import type { Reporter } from "./reporter.ts";
import type { Sources } from "./sources.ts";

export interface Parser {
  readonly core: Core;
  readonly python: Interpreter;
  readonly dialect: Dialect;
  readonly report: Report;
  readonly reporter: Reporter;
  readonly sources: Sources;
  readonly reader: Reader;
  readonly libraries: Libraries;
}
