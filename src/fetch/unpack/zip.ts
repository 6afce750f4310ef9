import { fetchError } from "../errors.ts";

const NEEDS_VERSION = 20;
const NAMES_ARE_UTF8 = 0x800;
const FIRST_OF_1980 = 0x21;
const MOST_ENTRIES = 0xffff;

/** A zip file of uncompressed files, with no entries for folders, which would change a Go module's hash. */
export function storedZip(files: [name: string, content: Uint8Array][]): Buffer {
  if (files.length > MOST_ENTRIES) throw fetchError(`A module's zip file cannot hold ${files.length} files`);
  const bodies: Uint8Array[] = [];
  const index: Uint8Array[] = [];
  let offset = 0;
  for (const [text, content] of files) {
    const name = Buffer.from(text);
    const shared = [
      shorts(NEEDS_VERSION, NAMES_ARE_UTF8, 0, 0, FIRST_OF_1980),
      longs(Bun.hash.crc32(content), content.length, content.length),
      shorts(name.length, 0),
    ];
    const header = Buffer.concat([longs(0x04034b50), ...shared, name]);
    bodies.push(header, content);
    index.push(longs(0x02014b50), shorts(NEEDS_VERSION), ...shared, shorts(0, 0, 0), longs(0, offset), name);
    offset += header.length + content.length;
  }
  const directory = Buffer.concat(index);
  const end = [longs(0x06054b50), shorts(0, 0, files.length, files.length), longs(directory.length, offset), shorts(0)];
  return Buffer.concat([...bodies, directory, ...end]);
}

const shorts = (...values: number[]) => new Uint8Array(Uint16Array.from(values).buffer);
const longs = (...values: number[]) => new Uint8Array(Uint32Array.from(values).buffer);
