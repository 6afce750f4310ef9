/** Searching and hashing spans of UTF-8. A span runs from one address up to another. */

/** The address of the first `byte`, or `end`. */
export function findByte(start: usize, end: usize, byte: u8): usize {
  const wanted = i8x16.splat(i8(byte));
  for (let at = start; at < end; at += 16) {
    const hits = i8x16.bitmask(i8x16.eq(v128.load(at), wanted));
    if (hits) return min(at + usize(ctz(hits)), end);
  }
  return end;
}

/** The address of the first `${`, or `end`. */
export function findReference(start: usize, end: usize): usize {
  for (let at = start; at < end; at += 16) {
    const dollars = i8x16.eq(v128.load(at), i8x16.splat(0x24));
    const hits = i8x16.bitmask(v128.and(dollars, i8x16.eq(v128.load(at, 1), i8x16.splat(0x7b))));
    if (hits) return at + usize(ctz(hits)) + 1 < end ? at + usize(ctz(hits)) : end;
  }
  return end;
}

export function sameBytes(a: usize, b: usize, length: usize): bool {
  for (let at: usize = 0; at < length; at += 16) {
    const different = i8x16.bitmask(i8x16.ne(v128.load(a + at), v128.load(b + at)));
    if (different) return at + usize(ctz(different)) >= length;
  }
  return true;
}

export function hashBytes(start: usize, length: usize): u64 {
  const prime = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;
  const end = start + length;
  let even: u64 = u64(length) * prime;
  let odd: u64 = prime;
  let at = start;
  for (; at + 16 <= end; at += 16) {
    even = rotl((even ^ load<u64>(at)) * prime, 29);
    odd = rotl((odd ^ load<u64>(at, 8)) * prime, 31);
  }
  if (at + 8 <= end) {
    odd = rotl((odd ^ load<u64>(at)) * prime, 31);
    at += 8;
  }
  if (at < end) even ^= load<u64>(at) << (u64(8 - (end - at)) << 3);
  const mixed = (rotl(even * prime, 29) + odd) * prime;
  return mixed ^ (mixed >> 32);
}

/** The length in bytes of the character at `at` if Python calls it white space, and otherwise 0. */
export function spaceAt(at: usize): usize {
  const lead = u32(load<u8>(at));
  if (lead < 0xc2) return usize(lead <= 0x20 && (lead >= 0x1c || (lead >= 9 && lead <= 13)));
  if (lead == 0xc2) return load<u8>(at, 1) == 0x85 || load<u8>(at, 1) == 0xa0 ? 2 : 0;
  if (lead < 0xe1 || lead > 0xe3) return 0;
  const point = ((lead & 15) << 12) | ((u32(load<u8>(at, 1)) & 63) << 6) | (u32(load<u8>(at, 2)) & 63);
  const isWide = point == 0x1680 || point == 0x3000 || (point >= 0x2000 && point <= 0x200a);
  return isWide || point == 0x2028 || point == 0x2029 || point == 0x202f || point == 0x205f ? 3 : 0;
}

export function skipSpace(start: usize, end: usize): usize {
  let at = start;
  while (at < end && spaceAt(at)) at += spaceAt(at);
  return at;
}

export function skipWord(start: usize, end: usize): usize {
  let at = start;
  while (at < end && !spaceAt(at)) at++;
  return at;
}

/** The end of the span without its trailing white space. */
export function trimmedEnd(start: usize, end: usize): usize {
  let at = end;
  while (at > start) {
    let last = at - 1;
    while (last > start && (load<u8>(last) & 0xc0) == 0x80) last--;
    if (!spaceAt(last)) break;
    at = last;
  }
  return at;
}

export function isAlphanumeric(byte: u32): bool {
  return (byte | 0x20) - 0x61 < 26 || byte - 0x30 < 10;
}

export function isAmong(byte: u32, characters: string): bool {
  for (let index = 0; index < characters.length; index++) if (u32(characters.charCodeAt(index)) == byte) return true;
  return false;
}

/** Skips ASCII letters and digits, and the `others`. */
export function skipName(start: usize, end: usize, others: string): usize {
  let at = start;
  while (at < end && (isAlphanumeric(load<u8>(at)) || isAmong(load<u8>(at), others))) at++;
  return at;
}

/** Whether the span begins with an ASCII literal. */
export function begins(start: usize, end: usize, literal: string): bool {
  if (start + usize(literal.length) > end) return false;
  for (let index = 0; index < literal.length; index++) {
    if (i32(load<u8>(start + usize(index))) != literal.charCodeAt(index)) return false;
  }
  return true;
}

/** The address of the first occurrence of an ASCII literal, or `end`. */
export function findLiteral(start: usize, end: usize, literal: string): usize {
  const lead = u8(literal.charCodeAt(0));
  let at = findByte(start, end, lead);
  while (at < end && !begins(at, end, literal)) at = findByte(at + 1, end, lead);
  return at;
}

export function findLastLiteral(start: usize, end: usize, literal: string): usize {
  for (let at = end; at > start; at--) if (begins(at - 1, end, literal)) return at - 1;
  return end;
}
