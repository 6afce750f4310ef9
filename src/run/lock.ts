/** `bitbake.lock`: an exclusive `flock` on a file that holds its owner's process id, as BitBake takes it. */
import { dlopen } from "bun:ffi";
import { closeSync, fstatSync, ftruncateSync, openSync, readFileSync, rmSync, statSync, writeSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../base/errors.ts";

const EXCLUSIVE_WITHOUT_WAITING = 2 | 4;
/** BitBake's server holds the lock for a moment after its command has returned. */
const PATIENCE_MILLISECONDS = 2000;

export interface BuildLock extends Disposable {
  release(): void;
}

/** The lock is released on exit at the latest, and by the kernel if the process is killed. */
export function lockBuildFolder(topdir: string, patience = PATIENCE_MILLISECONDS): BuildLock {
  const path = join(topdir, "bitbake.lock");
  const deadline = performance.now() + patience;
  let descriptor = tryLock(path);
  while (descriptor === undefined) {
    if (performance.now() >= deadline) {
      const hint = "Wait for it to finish, or stop it. Only one build can use a build folder at a time.";
      throw new UserError(`${path} is held by ${describeHolder(path)}`, undefined, hint);
    }
    Bun.sleepSync(50);
    descriptor = tryLock(path);
  }

  const release = () => {
    if (descriptor === undefined) return;
    process.off("exit", release);
    // Tools wait for the file to go. It goes first, so that nobody can lock a file that is about to vanish.
    if (isAt(descriptor, path)) rmSync(path, { force: true });
    closeSync(descriptor);
    descriptor = undefined;
  };
  process.on("exit", release);
  return { release, [Symbol.dispose]: release };
}

function tryLock(path: string): number | undefined {
  const libc = dlopen("libc.so.6", { flock: { args: ["i32", "i32"], returns: "i32" } });
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "a+");
    if (libc.symbols.flock(descriptor, EXCLUSIVE_WITHOUT_WAITING) === 0 && isAt(descriptor, path)) {
      ftruncateSync(descriptor);
      writeSync(descriptor, `${process.pid}\n`);
      return descriptor;
    }
    closeSync(descriptor);
    return undefined;
  } catch (error) {
    if (descriptor !== undefined) closeSync(descriptor);
    throw new UserError(`Cannot lock ${path}: ${(error as Error).message}`);
  } finally {
    libc.close();
  }
}

function isAt(descriptor: number, path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.ino === fstatSync(descriptor).ino;
}

function describeHolder(path: string): string {
  let holder = "another process";
  try {
    const pid = /^\d+/.exec(readFileSync(path, "utf8"))?.[0];
    if (!pid) return holder;
    holder = `process ${pid}`;
    return `${holder} (${readFileSync(`/proc/${pid}/cmdline`, "utf8").replaceAll("\0", " ").trim()})`;
  } catch {
    // The holder may be in another container, or on another host that shares the folder.
    return holder;
  }
}
