/**
 * Signature files: `.sigdata` beside stamps and `.siginfo` in the sstate cache. Each is JSON, compressed with zstd, in
 * which a Python set is `{"_set_object": [...]}`. BitBake reads and writes the same.
 */
import { readFileSync } from "node:fs";
import { UserError } from "../../base/errors.ts";
import { byCodePoint } from "../../base/text.ts";

export interface Signature {
  task?: string;
  basehash: string;
  basehash_ignore_vars: string[];
  taskhash_ignore_tasks: string | null;
  /** Every variable that the task depends on. */
  taskdeps: string[];
  /** By variable, those that it refers to. */
  gendeps: Record<string, string[]>;
  varvals: Record<string, string | null>;
  /** These are absent from a `.sigbasedata` file. */
  runtaskdeps?: string[];
  runtaskhashes?: Record<string, string>;
  file_checksum_values?: [name: string, md5: string][];
  taint?: string;
}

export function readSignature(path: string): Signature {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new UserError(`Failed to open sigdata file '${path}': ${(error as Error).message}`);
  }
  try {
    const found = JSON.parse(Bun.zstdDecompressSync(bytes).toString(), (_, value) => value?._set_object ?? value);
    if (found.basehash && found.taskdeps && found.gendeps && found.varvals) {
      return {
        basehash_ignore_vars: found.basewhitelist,
        taskhash_ignore_tasks: found.taskwhitelist ?? null,
        ...found,
      };
    }
  } catch {
    // Whatever is wrong with the content, the advice is the same.
  }
  throw new UserError("not a signature file", { file: path, line: 0 }, "Name a .sigdata or .siginfo file.");
}

export function sorted(names: Iterable<string>): string[] {
  return [...names].sort(byCodePoint);
}

/** A list of names as Python prints it. */
export function listText(names: Iterable<string>): string {
  const quoted = sorted(names).map((name) => `'${name}'`);
  return `[${quoted.join(", ")}]`;
}

export function taintText(taint: string | undefined): string {
  return taint?.replace(/^nostamp:/, "nostamp(uuid4):") ?? "None";
}

function sha256(pieces: (string | null | undefined)[]): string {
  return Bun.CryptoHasher.hash("sha256", pieces.join(""), "hex");
}

function computedHashes(signature: Signature): string[] {
  const { task, basehash, taskdeps, varvals, runtaskdeps, runtaskhashes, file_checksum_values = [], taint } = signature;
  const base = task && sha256([varvals[task], ...sorted(taskdeps).flatMap((name) => [name, varvals[name]])]);
  const inputs = runtaskdeps && [
    basehash,
    ...runtaskdeps.map((name) => runtaskhashes?.[name]),
    ...file_checksum_values.map(([name, md5]) => (name.includes("./") ? name + md5 : md5)),
    taint?.replace(/^nostamp:/, ""),
  ];
  return [
    base ? `Computed base hash is ${base} and from file ${basehash}` : "Unable to compute base hash",
    inputs ? `Computed task hash is ${sha256(inputs)}` : "Unable to compute task hash",
  ];
}

/** What `bitbake-dumpsig` prints. Scripts read these lines. */
export function describeSignature(signature: Signature): string[] {
  const { gendeps, varvals, runtaskdeps, runtaskhashes = {}, file_checksum_values, taint } = signature;
  const each = <Value>(table: Record<string, Value>, line: (name: string, value: Value) => string) =>
    sorted(Object.keys(table)).map((name) => line(name, table[name] as Value));
  const files = file_checksum_values && sorted(file_checksum_values.map(([name, md5]) => `['${name}', '${md5}']`));
  return [
    `basehash_ignore_vars: ${listText(signature.basehash_ignore_vars)}`,
    `taskhash_ignore_tasks: ${signature.taskhash_ignore_tasks ?? "[]"}`,
    `Task dependencies: ${listText(signature.taskdeps)}`,
    `basehash: ${signature.basehash}`,
    ...each(gendeps, (name, names) => `List of dependencies for variable ${name} is ${listText(names)}`),
    ...each(varvals, (name, value) => `Variable ${name} value is ${value ?? "None"}`),
    ...(runtaskdeps ? [`Tasks this task depends on: ${listText(runtaskdeps)}`] : []),
    ...(files ? [`This task depends on the checksums of files: [${files.join(", ")}]`] : []),
    ...each(runtaskhashes, (name, hash) => `Hash for dependent task ${name} is ${hash}`),
    ...(taint ? [`Tainted (by forced/invalidated task): ${taintText(taint)}`] : []),
    ...computedHashes(signature),
  ];
}
