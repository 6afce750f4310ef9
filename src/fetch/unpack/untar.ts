/** `bunbake internal untar STRIP [tar|xz FILE]`: unpacks a file, or else its input, into the current folder. */
import { openSync, readFileSync, readSync, writeSync } from "node:fs";
import { extract, type Header } from "tar-stream";
import { UserError } from "../../base/errors.ts";
import { BEYOND_TAR_STREAM } from "./tar.ts";
import { type Entry, Tree } from "./tree.ts";

const CHUNK_BYTES = 1 << 18;

class Beyond extends Error {}

export async function untarMain([strip, format, path = ""]: string[]): Promise<number> {
  const tree = new Tree(Number(strip));
  // Its types leave these options out.
  const archive = extract({ filenameEncoding: "latin1", allowUnknownFormat: true } as object);
  const ended = new Promise((resolve, reject) => archive.on("finish", () => resolve(0)).on("error", reject));
  archive.on("entry", (header, content, next) => {
    const guarded =
      <Args extends unknown[]>(work: (...args: Args) => void) =>
      (...args: Args) => {
        try {
          work(...args);
        } catch (error) {
          archive.destroy(error as Error);
        }
      };
    guarded(() => {
      const file = begin(tree, header);
      content.on(
        "data",
        guarded((chunk: unknown) => file && writeAll(file.descriptor, chunk as Buffer)),
      );
      content.on(
        "end",
        guarded(() => {
          if (file) tree.closeFile(file.descriptor, file.entry);
          next();
        }),
      );
    })();
  });

  try {
    for (const chunk of format === "xz"
      ? [lzma().xz.decompressSync(readFileSync(path))]
      : chunksOf(format ? openSync(path, "r") : 0)) {
      if (!archive.write(chunk))
        await Promise.race([ended, new Promise<void>((resolve) => archive.once("drain", resolve))]);
    }
    archive.end(undefined);
    await ended;
    tree.finish();
    return 0;
  } catch (error) {
    if (error instanceof UserError || (error instanceof Error && "syscall" in error))
      throw new UserError(error.message);
    return BEYOND_TAR_STREAM;
  }
}

function begin(tree: Tree, header: Header): { descriptor: number; entry: Entry } | undefined {
  const { pax, type } = header as Header & { pax: Record<string, string> | null };
  // tar-stream decodes the names in extended headers as UTF-8, whatever they are.
  const exact = (name: string, key: string) => {
    if (!pax?.[key]) return name;
    if (name.includes("\ufffd")) throw new Beyond();
    return Buffer.from(name).toString("latin1");
  };
  if (pax && Object.keys(pax).some((key) => key.startsWith("GNU.sparse"))) throw new Beyond();
  const name = exact(header.name, "path");
  const entry = { name, mode: header.mode ?? 0o644, time: Number(pax?.mtime ?? Number(header.mtime) / 1000) };
  const path = tree.pathOf(name);
  if (!(entry.time >= 0)) throw new Beyond();
  if (path === undefined) return undefined;
  if (type === "file" || type === "contiguous-file") return { descriptor: tree.openFile(path), entry };
  if (type === "directory") tree.folder(path, entry);
  else if (type === "symlink") tree.symlink(path, exact(header.linkname ?? "", "linkpath"), entry);
  else if (type === "link") tree.hardLink(path, exact(header.linkname ?? "", "linkpath"));
  else throw new Beyond();
  return undefined;
}

function writeAll(descriptor: number, chunk: Buffer): void {
  for (let at = 0; at < chunk.length; ) at += writeSync(descriptor, chunk, at);
}

function* chunksOf(descriptor: number): Generator<Buffer> {
  for (;;) {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    const length = readSync(descriptor, chunk);
    if (length === 0) return;
    yield chunk.subarray(0, length);
  }
}

/** The package's own loader hides its native part from the bundler. Where that part is absent, xz does the work. */
function lzma(): typeof import("@napi-rs/lzma") {
  try {
    return process.arch === "x64" ? require("@napi-rs/lzma-linux-x64-gnu") : require("@napi-rs/lzma-linux-arm64-gnu");
  } catch {
    throw new Beyond();
  }
}
