/** The part of a signature file that comes from the recipe, in BitBake's JSON, where `{"_set_object":[…]}` is a set. */
import { Arena } from "./arena";
import { Atom, Kind, NONE } from "./atom";
import { newVec } from "./collections";
import { draft } from "./draft";
import { asText, Input } from "./inputs";
import { Signature } from "./signature";
import { itemsOf } from "./text";

/** An input's text in the file, which is the same for every task: its name, its entry in `gendeps`, that in `varvals`. */
@unmanaged
class Fragments {
  start: usize;
  nameEnd: usize;
  dependsEnd: usize;
  end: usize;
}

function findEscaped(start: usize, end: usize): usize {
  for (let at = start; at < end; at += 16) {
    const bytes = v128.load(at);
    const quoting = v128.or(i8x16.eq(bytes, i8x16.splat(0x22)), i8x16.eq(bytes, i8x16.splat(0x5c)));
    const hits = i8x16.bitmask(v128.or(quoting, i8x16.lt_u(bytes, i8x16.splat(0x20))));
    if (hits) return min(at + usize(ctz(hits)), end);
  }
  return end;
}

function addString(text: Atom): void {
  draft.addByte(0x22);
  let from = text.start;
  for (let at = findEscaped(from, text.end); at < text.end; at = findEscaped(from, text.end)) {
    const byte = u32(load<u8>(at));
    draft.addSpan(from, at);
    draft.addByte(0x5c);
    if (byte >= 0x20 || byte == 0x0a || byte == 0x09) {
      draft.addByte(byte == 0x0a ? 0x6e : byte == 0x09 ? 0x74 : byte);
    } else {
      draft.addLiteral(byte < 16 ? "u000" : "u001");
      draft.addByte("0123456789abcdef".charCodeAt(byte & 15));
    }
    from = at + 1;
  }
  draft.addSpan(from, text.end);
  draft.addByte(0x22);
}

function addValue(value: Atom): void {
  if (value == NONE) {
    draft.addLiteral("null");
  } else if (value.kind == Kind.Literal) {
    // `True` and `False` become lower case, and digits and the minus sign have that bit already.
    for (let at = value.start; at < value.end; at++) draft.addByte(load<u8>(at) | 0x20);
  } else if (value.kind == Kind.List) {
    const items = itemsOf(value);
    draft.addByte(0x5b);
    for (let index = 0; index < items.length; index++) {
      if (index > 0) draft.addByte(0x2c);
      addString(items.at(index));
    }
    draft.addByte(0x5d);
  } else {
    addString(asText(value, false));
  }
}

function compareRanks(a: Input, b: Input): i32 {
  return a.rank - b.rank;
}

function addDepends(arena: Arena, signature: Signature, input: Input): void {
  const depends = input.depends.copy(arena);
  for (let index = 0; input.takesExports && index < signature.exports.length; index++) {
    depends.push(signature.exports.at(index));
  }
  depends.sort(compareRanks);
  draft.addLiteral(':{"_set_object":[');
  for (let index = 0; index < depends.length; index++) {
    if (index > 0 && depends.at(index) == depends.at(index - 1)) continue;
    if (index > 0) draft.addByte(0x2c);
    addString(depends.at(index).name);
  }
  draft.addLiteral("]}");
}

function fragmentsOf(signature: Signature, input: Input): Fragments {
  if (input.fragments) return changetype<Fragments>(input.fragments);
  const arena = signature.inputs.arena;
  const mark = draft.length;
  addString(input.name);
  const nameLength = draft.length - mark;
  addDepends(arena, signature, input);
  const dependsLength = draft.length - mark;
  addString(input.name);
  draft.addByte(0x3a);
  addValue(input.value);

  const fragments = arena.make<Fragments>();
  fragments.start = arena.take(draft.length - mark);
  fragments.nameEnd = fragments.start + nameLength;
  fragments.dependsEnd = fragments.start + dependsLength;
  fragments.end = fragments.start + draft.length - mark;
  memory.copy(fragments.start, draft.data + mark, draft.length - mark);
  draft.length = mark;
  input.fragments = changetype<usize>(fragments);
  return fragments;
}

/** The host has put an open object with the other fields at the end of the draft. This completes it, and gives its length. */
export function writeSigdata(signature: Signature, task: Input, headLength: u32): u32 {
  const mark = draft.length;
  draft.length += headLength;
  const closures = signature.closures;
  const parts = newVec<Fragments>(signature.inputs.arena);
  closures.walkFrom(task.rank);
  for (let rank = closures.next(0, true); rank < closures.count; rank = closures.next(rank + 1, true)) {
    parts.push(fragmentsOf(signature, signature.inputs.at(rank)));
  }

  draft.addLiteral(',"taskdeps":{"_set_object":[');
  for (let index = 0; index < parts.length; index++) {
    if (index > 0) draft.addByte(0x2c);
    draft.addSpan(parts.at(index).start, parts.at(index).nameEnd);
  }
  draft.addLiteral(']},"gendeps":{');
  for (let index = 0; index < parts.length; index++) {
    if (index > 0) draft.addByte(0x2c);
    draft.addSpan(parts.at(index).start, parts.at(index).dependsEnd);
  }
  draft.addLiteral('},"varvals":{');
  if (closures.next(task.rank, true) != task.rank) parts.push(fragmentsOf(signature, task));
  for (let index = 0; index < parts.length; index++) {
    if (index > 0) draft.addByte(0x2c);
    draft.addSpan(parts.at(index).dependsEnd, parts.at(index).end);
  }
  draft.addLiteral("}}");
  const length = draft.length - mark;
  draft.length = mark;
  return length;
}
