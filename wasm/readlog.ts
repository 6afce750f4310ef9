/** The names that a recipe's parse looked at, as hashes. The parse cache keeps them, to tell which edits concern it. */
import { lasting } from "./arena";
import { Atom } from "./atom";
import { newVec, Vec } from "./collections";

@unmanaged
class ReadLog {
  number: u32;
  hashes: Vec<usize>;
}

const log = changetype<ReadLog>(memory.data(offsetof<ReadLog>(), 8));
log.hashes = newVec<usize>(lasting);

export function newReadLog(): Vec<usize> {
  log.number++;
  log.hashes.length = 0;
  return log.hashes;
}

export function logRead(name: Atom): void {
  if (name.readIn == log.number) return;
  name.readIn = log.number;
  log.hashes.push(name.hash);
}

/** For a parse that depends on a variable's edits and alternatives whatever their conditions. See fingerprint.ts. */
export function logAllConditions(name: Atom): void {
  log.hashes.push(~name.hash);
}
