/**
 * A JSON value in a file that says whether it is whole, and of this build of bunbake: a line `BUILD CHECKSUM`, then the
 * JSON. A parse cache holds what the engine computed, so any other build's is simply made again.
 */
import { isAscii } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { writeAtomically } from "../base/files.ts";

const FORMAT = 1;

function header(body: Uint8Array): string {
  const { size, mtimeMs } = statSync(Bun.isStandaloneExecutable ? process.execPath : Bun.main);
  return `bunbake-${FORMAT}-${size}-${Math.floor(mtimeMs / 1000)} ${Bun.hash.crc32(body)}\n`;
}

/** Undefined for a file that is missing, damaged or another build's. */
export function readSealed<Content>(path: string): Content | undefined {
  try {
    const bytes = readFileSync(path);
    const start = bytes.indexOf(10) + 1;
    return bytes.toString("latin1", 0, start) === header(bytes.subarray(start))
      ? JSON.parse(bytes.toString(isAscii(bytes) ? "latin1" : "utf8", start))
      : undefined;
  } catch {
    return undefined;
  }
}

export function writeSealed(path: string, content: unknown): void {
  const body = Buffer.from(JSON.stringify(content));
  writeAtomically(path, Buffer.concat([Buffer.from(header(body)), body]));
}
