/** The characters that Python's `str.split()` and `str.strip()` treat as white space. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: Python counts the separators 0x1c to 0x1f as white space.
const WORD = /[^\t-\r\x1c-\x20\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]+/g;

/** Python's `(text or "").split()`. */
export function words(text: string | null | undefined): string[] {
  return text?.match(WORD) ?? [];
}

/** Orders strings by code point, as Python does. JavaScript's own order differs beyond the basic plane. */
export function byCodePoint(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) {
    if (a.charCodeAt(at) !== b.charCodeAt(at)) return (a.codePointAt(at) ?? 0) - (b.codePointAt(at) ?? 0);
  }
  return a.length - b.length;
}

/** The names in a dependency list, without their version constraints: `a (>= 1) b` gives `a` and `b`. */
export function dependencyNames(text: string | null | undefined): string[] {
  let inConstraint = false;
  return words(text).filter((word) => {
    const isName = !inConstraint && !word.startsWith("(");
    inConstraint = !isName && !word.endsWith(")");
    return isName;
  });
}

/** Whether a setting says yes. Returns undefined for text that is neither a yes nor a no. */
export function toBoolean(text: string | null | undefined): boolean | undefined {
  if (!text || /^(n|no|0|false)$/i.test(text)) return false;
  return /^(y|yes|1|true)$/i.test(text) ? true : undefined;
}
