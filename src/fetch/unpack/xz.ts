import { readFileSync, statSync } from "node:fs";

/** @napi-rs/lzma cannot stream, and is slower than xz, so it gets only the files that are soon done. */
const MOST_BYTES = 4 << 20;
/** The size of a stream's header, and of its footer. */
const FRAME_BYTES = 12;

/** Whether a file is a single xz stream whose index says that it is small. */
export function isSmallXz(path: string): boolean {
  const { size } = statSync(path);
  if (size > MOST_BYTES || size < 3 * FRAME_BYTES) return false;
  const file = readFileSync(path);
  const indexBytes = (file.readUInt32LE(size - 8) + 1) * 4;
  let at = size - FRAME_BYTES - indexBytes + 1;
  const number = (): number => {
    const byte = file[at++] ?? 0;
    return byte < 0x80 ? byte : byte - 0x80 + 0x80 * number();
  };
  if (indexBytes > 1024) return false;
  let [packed, unpacked] = [0, 0];
  for (let blocks = Math.min(number(), indexBytes); blocks > 0; blocks--) {
    packed += Math.ceil(number() / 4) * 4;
    unpacked += number();
  }
  return packed + indexBytes + 2 * FRAME_BYTES === size && unpacked <= MOST_BYTES;
}
