/**
 * The bytes whose SHA-256 is a task's basehash: its value, and then the name and the value of each input, by name. Inputs
 * that are neighbours in that order mostly go together. So all are laid out once, and each task copies a few long runs.
 */
import { NONE } from "./atom";
import { newVec, Vec } from "./collections";
import { draft } from "./draft";
import { asText, Input } from "./inputs";
import { Signature } from "./signature";

/** Puts every input at the end of the draft, without keeping it there. Gives where each begins, and where the last ends. */
export function layOutInputs(signature: Signature): Vec<usize> {
  const inputs = signature.inputs;
  const offsets = newVec<usize>(inputs.arena);
  offsets.reserve(inputs.length + 1);
  const mark = draft.length;
  for (let rank = 0; rank < inputs.length; rank++) {
    const input = inputs.at(rank);
    offsets.push(draft.length - mark);
    draft.add(input.name);
    if (input.value != NONE) draft.add(asText(input.value, false));
  }
  offsets.push(draft.length - mark);
  draft.length = mark;
  return offsets;
}

/** Puts a task's bytes after the inputs, and gives the offset at which they end. Nothing else may have used the draft. */
export function writeTask(signature: Signature, offsets: Vec<usize>, task: Input): u32 {
  const closures = signature.closures;
  const mark = draft.length;
  draft.length += u32(offsets.at(closures.count));
  draft.repeat(mark + u32(offsets.at(task.rank)) + task.name.length, mark + u32(offsets.at(task.rank + 1)));
  closures.walkFrom(task.rank);
  for (let first = closures.next(0, true); first < closures.count; ) {
    const end = closures.next(first, false);
    draft.repeat(mark + u32(offsets.at(first)), mark + u32(offsets.at(end)));
    first = closures.next(end, true);
  }
  const length = draft.length - mark;
  draft.length = mark;
  return length;
}
