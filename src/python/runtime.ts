/** Which Python runs the layers' code, and where it finds `bb`. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../base/errors.ts";
import { type Environment, userCache } from "../install/user-cache.ts";

export interface PythonRuntime {
  /** The `python3` on `PATH`, which is the one that BitBake would run in. */
  executable: string;
  /** A real folder that holds `bb`. */
  libDir: string;
  /** Python statements that put `libDir` first on `sys.path` and set up bytecode caches. */
  prelude: string;
  /** The argv that runs the prelude and then `module.main()`. Further arguments arrive in `sys.argv[1:]`. */
  bootstrap(module: string): string[];
}

function findLibrary(environment: Environment): string {
  if (!Bun.isStandaloneExecutable) return join(import.meta.dir, "lib");
  const installed = join(process.execPath, "../../lib");
  if (existsSync(join(installed, "_bunbake_bytecode.py"))) return installed;
  const { unpackedFolder } = require("../install/folder.ts") as typeof import("../install/folder.ts");
  return join(unpackedFolder(environment), "lib");
}

export function pythonRuntime(environment: Environment = process.env): PythonRuntime {
  const executable = Bun.which("python3", { PATH: environment.PATH ?? "/usr/bin:/bin" });
  if (!executable) throw new UserError("there is no python3 on PATH; layers need Python 3.9 or later");
  const libDir = findLibrary(environment);
  const cache = userCache(environment);
  // Importing and parsing make many containers and few cycles, so the collector need seldom run.
  // A JSON string is a Python string too. The empty entry of `sys.path` would import from the build folder.
  const statements = [
    "import gc, sys",
    "gc.set_threshold(5000, 10, 100)",
    `sys.path[:] = [${JSON.stringify(libDir)}, *filter(None, sys.path)]`,
  ];
  if (cache) {
    statements.push(
      `__import__("_bunbake_bytecode").install(${JSON.stringify(join(cache, "bytecode"))})`,
      "sys.path_importer_cache.pop(sys.path[0], None)",
    );
  }
  const prelude = statements.join("; ");
  const bootstrap = (module: string) => [executable, "-c", `${prelude}; import ${module}; sys.exit(${module}.main())`];
  return { executable, libDir, prelude, bootstrap };
}
