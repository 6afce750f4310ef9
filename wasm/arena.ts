/**
 * All memory comes from arenas, zeroed, and is never freed piece by piece. All mutable state lies in linear memory, none
 * in WASM globals, so a copy of the bytes below `heapTop()` is a copy of the whole core.
 */

const CHUNK_SIZE: usize = 1 << 17;

@unmanaged
class Chunk {
  next: Chunk | null;
  size: usize;
}

@unmanaged
class Heap {
  top: usize;
}

const whole = changetype<Heap>(memory.data(offsetof<Heap>(), 8));
// The gap holds the header that AssemblyScript's own allocator writes; see `shellCommands`.
whole.top = (__heap_base + 64) & ~15;

export function heapTop(): usize {
  return whole.top;
}

function claim(size: usize): Chunk {
  const chunk = changetype<Chunk>(whole.top);
  whole.top += offsetof<Chunk>() + size;
  // The spare bytes let a vector load run past the end of the last text.
  const missing = i32((u64(whole.top) + 0x1003f) >> 16) - memory.size();
  if (missing > 0 && memory.grow(max(missing, 64)) < 0) unreachable();
  chunk.size = size;
  return chunk;
}

@unmanaged
export class Arena {
  first: Chunk | null;
  current: Chunk | null;
  at: usize;
  end: usize;

  @inline
  take(size: usize): usize {
    const rounded = (size + 7) & ~7;
    if (this.at + rounded > this.end) this.advance(rounded);
    const address = this.at;
    this.at = address + rounded;
    return address;
  }

  @inline
  make<T>(): T {
    return changetype<T>(this.take(offsetof<T>()));
  }

  /** Forgets all that was taken. The chunks are used again. */
  reset(): void {
    this.current = null;
    this.at = this.end = 0;
  }

  private advance(size: usize): void {
    const current = this.current;
    const following = current ? current.next : this.first;
    // The first unused chunk that is large enough moves to the front of the unused ones.
    let before: Chunk | null = null;
    let found = following;
    while (found && found.size < size) {
      before = found;
      found = found.next;
    }
    const chunk = found ? found : claim(max(size, CHUNK_SIZE));
    if (found && before) before.next = found.next;
    if (chunk != following) chunk.next = following;
    if (current) current.next = chunk;
    else this.first = chunk;
    this.current = chunk;
    this.at = changetype<usize>(chunk) + offsetof<Chunk>();
    this.end = this.at + chunk.size;
    memory.fill(this.at, 0, chunk.size);
  }
}

/** Texts, what is known about them, and the configuration. */
export const lasting = changetype<Arena>(memory.data(offsetof<Arena>(), 8));
/** The datastores of one recipe, and those of one of its variants. */
export const perRecipe = changetype<Arena>(memory.data(offsetof<Arena>(), 8));
export const perVariant = changetype<Arena>(memory.data(offsetof<Arena>(), 8));
