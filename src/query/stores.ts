import type { Variables } from "../core/variables.ts";
import type { Session } from "../session/session.ts";

/** The configuration as a recipe would leave it: with its keys expanded and its anonymous functions run. */
export function finalisedConfiguration(session: Session, config: Variables): Variables {
  config.expandKeys();
  session.python.call("bb._commands.run_anonymous_functions", config.handle);
  return config;
}
