/** Files as editors save them. */
import { isUtf8 } from "node:buffer";

function decode(bytes: Buffer): string {
  const mark = bytes.length >= 2 ? bytes.readUInt16BE(0) : 0;
  if (mark === 0xfffe || mark === 0xfeff)
    return new TextDecoder(mark === 0xfffe ? "utf-16le" : "utf-16be").decode(bytes);
  if (isUtf8(bytes)) return bytes.toString();
  const lines = bytes.toString("latin1").split("\n");
  return lines
    .map((line) => (isUtf8(Buffer.from(line, "latin1")) ? Buffer.from(line, "latin1").toString() : line))
    .join("\n");
}

/** UTF-8 with `\n` line ends and no byte-order mark. A line that is not UTF-8 is taken for Latin-1. */
export function normalised(bytes: Buffer): Uint8Array {
  if (bytes[0] !== 0xef && !bytes.includes(13) && isUtf8(bytes)) return bytes;
  return Buffer.from(
    decode(bytes)
      .replace(/^\ufeff/, "")
      .replace(/\r\n?/g, "\n"),
  );
}
