/** The checksums of the files in a task's `[file-checksums]`. */
import { closeSync, fstatSync, openSync, readFileSync, readSync } from "node:fs";
import { basename, join } from "node:path";
import { UserError } from "../base/errors.ts";
import { writeAtomically } from "../base/files.ts";
import { Folders, isFolder, isLink } from "../base/glob.ts";
import { Level, type Report } from "../base/report.ts";
import { words } from "../base/text.ts";
import type { Variables } from "../core/variables.ts";

/** A path and the MD5 of its content. For a file inside a listed folder, `/./` follows that folder. */
export type FileChecksum = [path: string, md5: string];

const DEFAULT_IGNORED_FOLDERS = "CVS .bzr .git .hg .osc .p4 .repo .svn";
/** Below this size, reading a file costs little more than asking whether it changed. */
const REMEMBERED_SIZE = 1 << 20;
/** A file this fresh could change again without its times moving. */
const SETTLING_MS = 2000;

/** By path: the inode, size and times that a large file had, and its MD5 then. A user cannot set `ctime` back. */
type Remembered = Record<string, [identity: string, md5: string] | undefined>;

function readRemembered(path: string | undefined): Remembered {
  try {
    const { checksum, text } = JSON.parse(readFileSync(path ?? "", "utf8"));
    return checksum === Bun.hash.crc32(text) ? JSON.parse(text) : {};
  } catch {
    return {};
  }
}

export class Checksums {
  readonly #folders = new Folders();
  readonly #known = new Map<string, string>();
  readonly #buffer = new Uint8Array(1 << 18);
  readonly #ignoredFolders: string[];
  readonly #cacheFile: string | undefined;
  readonly #remembered: Remembered;
  #learnt = false;

  constructor(
    config: Variables,
    private readonly report: Report,
  ) {
    this.#ignoredFolders = words(config.getVar("BB_SIGNATURE_LOCAL_DIRS_EXCLUDE") || DEFAULT_IGNORED_FOLDERS);
    const folder = config.getVar("PERSISTENT_DIR") || config.getVar("CACHE");
    this.#cacheFile = folder ? join(folder, "bunbake-checksums.json") : undefined;
    this.#remembered = readRemembered(this.#cacheFile);
  }

  /** In the order of the checksums, which decides between files of one name. An unreadable file gets a warning. */
  of(entries: readonly string[], pn: string): FileChecksum[] {
    const found: FileChecksum[] = [];
    const paths = entries.flatMap((entry) => (entry.includes("*") ? this.#folders.glob(entry) : entry));
    for (const path of paths.flatMap((listed) => this.#filesOf(listed, pn))) {
      try {
        found.push([path, this.#md5(path)]);
      } catch (error) {
        const text = `Unable to get checksum for ${pn} SRC_URI entry ${basename(path)}: ${(error as Error).message}`;
        this.report({ level: Level.warning, text });
      }
    }
    return found.sort(([, a], [, b]) => (a < b ? -1 : Number(a > b)));
  }

  save(): void {
    if (!this.#learnt || !this.#cacheFile) return;
    const text = JSON.stringify(this.#remembered);
    writeAtomically(this.#cacheFile, JSON.stringify({ checksum: Bun.hash.crc32(text), text }));
  }

  #filesOf(path: string, pn: string): string[] {
    if (this.#known.has(path) || !isFolder(path)) return [path];
    if (isLink(path)) return [];
    const folder = path.replace(/\/+$/, "");
    if (!folder) throw new UserError(`Refusing to checksum / for ${pn}; check its SRC_URI and [file-checksums]`);
    // BitBake marks every occurrence of the folder's path, and not only the leading one.
    return [...this.#folders.walk(folder, this.#ignoredFolders)].map((file) => file.split(folder).join(`${folder}/.`));
  }

  #md5(path: string): string {
    let md5 = this.#known.get(path);
    if (md5) return md5;
    const file = openSync(path, "r");
    try {
      const { ino, size, mtimeMs, ctimeMs } = fstatSync(file);
      const identity = `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
      const earlier = this.#remembered[path];
      md5 = earlier?.[0] === identity ? earlier[1] : this.#digest(file);
      if (earlier?.[0] !== identity && size >= REMEMBERED_SIZE && Date.now() - ctimeMs > SETTLING_MS) {
        this.#remembered[path] = [identity, md5];
        this.#learnt = true;
      }
    } finally {
      closeSync(file);
    }
    this.#known.set(path, md5);
    return md5;
  }

  #digest(file: number): string {
    const hasher = new Bun.CryptoHasher("md5");
    for (let length = readSync(file, this.#buffer); length > 0; length = readSync(file, this.#buffer)) {
      hasher.update(this.#buffer.subarray(0, length));
    }
    return hasher.digest("hex");
  }
}
