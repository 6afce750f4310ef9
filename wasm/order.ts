/** Sorts thousands of names that are mostly those of the last time. They keep their order, and the others are merged in. */
import { Atom, compareAtoms } from "./atom";
import { newVec, Vec } from "./collections";
import { Name, nameOf } from "./name";

/** Sorts, and drops repeats. */
export function distinct(keys: Vec<Atom>): Vec<Atom> {
  keys.sort(compareAtoms);
  let kept = 0;
  for (let index = 0; index < keys.length; index++) {
    if (kept == 0 || keys.at(index) != keys.at(kept - 1)) keys.put(kept++, keys.at(index));
  }
  keys.length = kept;
  return keys;
}

/** Every sorted name gets the next number, so the latest list has those from `first` on. A new name has 0. */
@unmanaged
export class Order {
  /** The offset of the field of `Name` that holds the number. */
  field: usize;
  first: u64;
  count: i32;

  /** Does what `distinct` does. */
  sort(names: Vec<Atom>): Vec<Atom> {
    const known = newVec<Atom | null>(names.arena);
    const others = newVec<Atom>(names.arena);
    known.reserve(this.count);
    for (let index = 0; index < names.length; index++) {
      const number = load<u64>(this.placeOf(names.at(index)));
      if (number >= this.first) known.put(i32(number - this.first), names.at(index));
      else others.push(names.at(index));
    }
    distinct(others);
    names.length = 0;
    let next = 0;
    for (let rank = 0; rank < this.count; rank++) {
      const name = known.at(rank);
      if (!name) continue;
      while (next < others.length && compareAtoms(others.at(next), name) < 0) names.push(others.at(next++));
      names.push(name);
    }
    while (next < others.length) names.push(others.at(next++));
    this.first += this.count;
    this.count = names.length;
    for (let rank = 0; rank < names.length; rank++) store<u64>(this.placeOf(names.at(rank)), this.first + rank);
    return names;
  }

  @inline
  private placeOf(name: Atom): usize {
    return changetype<usize>(nameOf(name)) + this.field;
  }
}

function orderAt(address: usize, field: usize): Order {
  const order = changetype<Order>(address);
  order.field = field;
  order.first = 1;
  return order;
}

export const inputOrder = orderAt(memory.data(offsetof<Order>(), 8), offsetof<Name>("amongInputs"));
export const keyOrder = orderAt(memory.data(offsetof<Order>(), 8), offsetof<Name>("amongKeys"));
