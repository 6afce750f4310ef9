import { chmodSync, lstatSync, readdirSync, renameSync, rmSync, utimesSync } from "node:fs";

const SLASH = Buffer.from("/");

/** Moves the content of one folder into another. A link that is in the way is replaced, and never followed. */
export function mergeInto(from: Buffer, to: Buffer): void {
  for (const name of readdirSync(from, "buffer")) {
    const [source, target] = [Buffer.concat([from, SLASH, name]), Buffer.concat([to, SLASH, name])];
    const [moved, existing] = [lstatSync(source), lstatSync(target, { throwIfNoEntry: false })];
    // Even to move a folder takes the permission to write to it.
    if (moved.isDirectory()) chmodSync(source, moved.mode | 0o700);
    if (moved.isDirectory() && existing?.isDirectory()) {
      chmodSync(target, existing.mode | 0o700);
      mergeInto(source, target);
      utimesSync(target, moved.atimeMs / 1000, moved.mtimeMs / 1000);
    } else {
      if (existing && !existing.isDirectory()) rmSync(target);
      renameSync(source, target);
    }
    if (moved.isDirectory()) chmodSync(target, moved.mode);
  }
}
