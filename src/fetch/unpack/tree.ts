/** Writes the entries of an archive into a folder as GNU tar would, and nowhere else. */
import * as fs from "node:fs";
import { UserError } from "../../base/errors.ts";

/** Names are bytes, held one to a character, because they need not be UTF-8. */
export interface Entry {
  name: string;
  mode: number;
  /** In seconds. */
  time: number;
}

const bytes = (name: string) => Buffer.from(name, "latin1");
const shown = (name: string) => bytes(name).toString();
/** An ordinary user's tar drops the set-id and sticky bits, and applies the umask. */
const PERMITTED = process.getuid?.() === 0 ? 0o7777 : 0o777 & ~process.umask();

/** Works in the current folder. */
export class Tree {
  private readonly root = fs.realpathSync.native(".", "latin1");
  /** Folders that are known to lie inside. */
  private readonly checked = new Set(["."]);
  /** A folder gets its mode and time last, since it may be read-only and each new entry touches it. */
  private readonly folders = new Map<string, Entry>();

  constructor(private readonly strip: number) {}

  /** The path for a name in the archive, or undefined if stripping leaves nothing of it. */
  pathOf(name: string): string | undefined {
    const parts = name.split("/").filter(Boolean);
    if (parts.includes("..")) throw new UserError(`The entry ${shown(name)} leads out of the folder`);
    if (this.strip > 0 && parts.length <= this.strip) return undefined;
    return (
      parts
        .slice(this.strip)
        .filter((part) => part !== ".")
        .join("/") || "."
    );
  }

  /** Returns the descriptor to write to, and then to pass to `closeFile`. */
  openFile(path: string): number {
    return this.create(path, () => fs.openSync(bytes(path), "wx", 0o600));
  }

  closeFile(descriptor: number, { mode, time }: Entry): void {
    fs.fchmodSync(descriptor, mode & PERMITTED);
    fs.futimesSync(descriptor, Date.now() / 1000, time);
    fs.closeSync(descriptor);
  }

  folder(path: string, entry: Entry): void {
    this.enter(parentOf(path));
    const existing = fs.lstatSync(bytes(path), { throwIfNoEntry: false });
    if (!existing?.isDirectory()) this.create(path, () => fs.mkdirSync(bytes(path)));
    else if (~existing.mode & 0o700) fs.chmodSync(bytes(path), existing.mode | 0o700);
    this.checked.add(path);
    this.folders.set(path, entry);
  }

  symlink(path: string, target: string, { time }: Entry): void {
    this.create(path, () => fs.symlinkSync(bytes(target), bytes(path)));
    fs.lutimesSync(bytes(path), Date.now() / 1000, time);
  }

  hardLink(path: string, name: string): void {
    const target = this.pathOf(name);
    if (!target) throw new UserError(`The hard link ${shown(path)} leads to ${shown(name)}, which is stripped away`);
    this.enter(parentOf(target));
    if (target !== path) this.create(path, () => fs.linkSync(bytes(target), bytes(path)));
  }

  finish(): void {
    const deepestFirst = [...this.folders].sort(([a], [b]) => b.length - a.length);
    for (const [path, { mode, time }] of deepestFirst) {
      this.enter(path);
      fs.utimesSync(bytes(path), Date.now() / 1000, time);
      // A folder keeps the set-group-id bit that it inherited.
      fs.chmodSync(bytes(path), (mode & PERMITTED) | (fs.statSync(bytes(path)).mode & 0o2000));
    }
  }

  /** Whatever has the name is replaced, and never written through. */
  private create<Result>(path: string, make: () => Result): Result {
    this.enter(parentOf(path));
    try {
      return make();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    }
    const existing = fs.lstatSync(bytes(path));
    if (existing.isDirectory()) fs.rmdirSync(bytes(path));
    else fs.unlinkSync(bytes(path));
    this.folders.delete(path);
    if (!existing.isFile()) this.checked.clear();
    return make();
  }

  /** Makes a folder if need be, and fails if a link, from this archive or an earlier one, puts it outside. */
  private enter(folder: string): void {
    if (folder === "." || this.checked.has(folder)) return;
    this.enter(parentOf(folder));
    const existing = fs.lstatSync(bytes(folder), { throwIfNoEntry: false });
    if (!existing) fs.mkdirSync(bytes(folder));
    if (existing?.isSymbolicLink()) {
      const real = fs.realpathSync.native(bytes(folder), "latin1");
      if (!`${real}/`.startsWith(`${this.root}/`))
        throw new UserError(`The link ${shown(folder)} leads out of the folder`);
    }
    this.checked.add(folder);
  }
}

function parentOf(path: string): string {
  return path.slice(0, Math.max(path.lastIndexOf("/"), 0)) || ".";
}
