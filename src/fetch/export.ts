/** Writes a mirror: one flat folder, with a `SHA256SUMS` that `sha256sum -c` checks. */
import { copyFileSync, createReadStream, mkdirSync, renameSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { UserError } from "../base/errors.ts";
import { writeAtomically } from "../base/files.ts";
import { draftOf, remove } from "./paths.ts";

export interface Exported {
  name: string;
  size: number;
  sha256: string;
}

export async function exportMirror(folder: string, paths: string[]): Promise<Exported[]> {
  const files = new Map<string, Exported & { path: string }>();
  for (const path of [...new Set(paths)].sort()) {
    const [name, stats] = [basename(path), statSync(path)];
    if (!stats.isFile()) throw new UserError(`${name} is a folder, which a mirror of files cannot hold`);
    const hasher = new Bun.CryptoHasher("sha256");
    for await (const chunk of createReadStream(path)) hasher.update(chunk);
    const sha256 = hasher.digest("hex");
    if ((files.get(name)?.sha256 ?? sha256) !== sha256) {
      throw new UserError(`Two different downloads are named ${name}`, undefined, "Give one another downloadfilename.");
    }
    files.set(name, { name, size: stats.size, sha256, path });
  }

  mkdirSync(folder, { recursive: true });
  for (const { name, path } of files.values()) {
    const draft = draftOf(join(folder, name));
    try {
      copyFileSync(path, draft);
      renameSync(draft, join(folder, name));
    } finally {
      remove(draft);
    }
  }
  const exported = [...files.values()].map(({ name, size, sha256 }) => ({ name, size, sha256 }));
  writeAtomically(join(folder, "SHA256SUMS"), exported.map(({ name, sha256 }) => `${sha256}  ${name}\n`).join(""));
  return exported;
}
