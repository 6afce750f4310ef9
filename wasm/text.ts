/** Python's string and list methods, on atoms. */
import { lasting } from "./arena";
import { Atom, intern, Kind } from "./atom";
import { begins, findByte, findLiteral, sameBytes, skipSpace, skipWord } from "./bytes";
import { newVec, Vec } from "./collections";
import { draft } from "./draft";
import { factsOf } from "./facts";

export function startsWith(text: Atom, literal: string): bool {
  return begins(text.start, text.end, literal);
}

export function includes(text: Atom, literal: string): bool {
  return findLiteral(text.start, text.end, literal) < text.end;
}

/** The address of `part` within `text`, from `from` on, or the end. `part` is not empty. */
export function findPart(text: Atom, from: usize, part: Atom): usize {
  const end = text.end;
  const lead = load<u8>(part.start);
  for (let at = findByte(from, end, lead); at + part.length <= end; at = findByte(at + 1, end, lead)) {
    if (sameBytes(at, part.start, part.length)) return at;
  }
  return end;
}

export function endsWith(text: Atom, part: Atom): bool {
  return text.length >= part.length && sameBytes(text.end - part.length, part.start, part.length);
}

export function replaceAll(text: Atom, part: Atom, by: Atom): Atom {
  const mark = draft.length;
  let from = text.start;
  for (let at = findPart(text, from, part); at < text.end; at = findPart(text, from, part)) {
    draft.addSpan(from, at);
    draft.add(by);
    from = at + part.length;
  }
  if (from == text.start) return text;
  draft.addSpan(from, text.end);
  return draft.finish(mark);
}

export function splitAt(text: Atom, separator: u8): Vec<Atom> {
  const parts = newVec<Atom>(lasting);
  for (let from = text.start; from <= text.end; ) {
    const to = findByte(from, text.end, separator);
    parts.push(intern(from, to));
    from = to + 1;
  }
  return parts;
}

/** The items of a list, or the words of a text. The result is shared, and must not be changed. */
export function itemsOf(value: Atom): Vec<Atom> {
  const facts = factsOf(value);
  let items = facts.items;
  if (items) return items;
  if (value.kind == Kind.List) {
    items = splitAt(value, 0);
    items.length--;
  } else {
    items = newVec<Atom>(lasting);
    const end = value.end;
    for (let from = skipSpace(value.start, end); from < end; ) {
      const to = skipWord(from, end);
      items.push(intern(from, to));
      from = skipSpace(to, end);
    }
  }
  facts.items = items;
  return items;
}

/** The parts of `OVERRIDES`, or of a condition such as `class-target:arm`. */
export function overridesIn(text: Atom): Vec<Atom> {
  const facts = factsOf(text);
  if (!facts.overrides) facts.overrides = splitAt(text, 0x3a);
  return facts.overrides!;
}

export function listOf(items: Vec<Atom>): Atom {
  const mark = draft.length;
  for (let index = 0; index < items.length; index++) draft.addItem(items.at(index));
  return draft.finish(mark, Kind.List);
}

/** Searches the bytes, which spares the lists that only grow from being split. */
export function listHas(list: Atom, item: Atom): bool {
  for (let from = list.start; from < list.end; ) {
    const to = findByte(from, list.end, 0);
    if (u32(to - from) == item.length && sameBytes(from, item.start, item.length)) return true;
    from = to + 1;
  }
  return false;
}

export function listWith(list: Atom, item: Atom, isFirst: bool = false): Atom {
  const mark = draft.length;
  if (isFirst) draft.addItem(item);
  draft.add(list);
  if (!isFirst) draft.addItem(item);
  return draft.finish(mark, Kind.List);
}

/** Takes out the first occurrence. */
export function listWithout(list: Atom, item: Atom): Atom {
  const items = itemsOf(list);
  const unwanted = items.indexOf(item);
  const mark = draft.length;
  for (let index = 0; index < items.length; index++) if (index != unwanted) draft.addItem(items.at(index));
  return draft.finish(mark, Kind.List);
}
