export const HASH_PROTOCOL = "OEHASHEQUIV 1.1";

/** A unihash becomes part of file names and shell text, so nothing but a SHA-256 is stored or passed on. */
export function isUnihash(value: unknown): value is string {
  return typeof value === "string" && /^[0-9a-f]{64}$/.test(value);
}
