/** Which of the user's environment variables reach the datastore, and the processes that run metadata. */
import { UserError } from "../base/errors.ts";
import { words } from "../base/text.ts";
import { type Datastore, TRUE } from "../core/datastore.ts";
import { ENGINE } from "../core/history.ts";
import { OBSOLETE_VARIABLES } from "../core/problems.ts";

type Environment = Record<string, string>;

const EXPORTED = ["BB_TASKHASH", "HOME", "LOGNAME", "PATH", "PWD", "SHELL", "USER", "LC_ALL", "BBSERVER"];
const ADDITIONS = "BB_ENV_PASSTHROUGH_ADDITIONS";

/** What passes into the datastore. */
export function approvedEnvironment(environment: Environment): Environment {
  if ("BB_PRESERVE_ENV" in environment) return { ...environment };
  const chosen = environment.BB_ENV_PASSTHROUGH;
  const base = chosen === undefined ? ["BBPATH", ...EXPORTED] : [...words(chosen), "BB_ENV_PASSTHROUGH"];
  const approved = new Set([...base, ADDITIONS, ...words(environment[ADDITIONS])]);
  return Object.fromEntries(Object.entries(environment).filter(([name]) => approved.has(name)));
}

export function filterEnvironment(environment: Environment): Environment {
  return { ...approvedEnvironment(environment), LC_ALL: "en_US.UTF-8" };
}

export function refuseObsoleteEnvironment(environment: Environment): void {
  for (const [name, fate] of Object.entries(OBSOLETE_VARIABLES)) {
    if (!(name in environment)) continue;
    throw new UserError(
      `Shell environment variable ${name} ${fate.includes(" ") ? "" : "has been renamed to "}${fate}`,
    );
  }
}

export function inheritEnvironment(store: Datastore, environment: Environment): void {
  for (const [name, value] of Object.entries(environment)) {
    store.from({ ...ENGINE, op: "from env" }, () => store.setVar(name, value));
    if (EXPORTED.includes(name))
      store.from({ ...ENGINE, op: "auto env export" }, () => store.setVarFlag(name, "export", TRUE));
  }
}
