/**
 * A datastore holds what it has changed, and looks up the rest in its parent. As in BitBake, a copy sees later changes to
 * its parent's variables, but not to the parent's tables of overrides and filters.
 */
import { Arena, lasting, perRecipe, perVariant } from "./arena";
import { Atom, literal, NONE } from "./atom";
import { Link, newTable, newVec, Table, Vec } from "./collections";
import { inherit } from "./host";
import { Edit, nameOf, Pairs } from "./name";
import { Problem, refuse } from "./problem";
import { logRead } from "./readlog";

export const WEAK_DEFAULT = literal("_defaultval");

@unmanaged
export class Variable {
  /** Each is a text and its condition, by `Edit`. */
  appends: Pairs | null;
  prepends: Pairs | null;
  removes: Pairs | null;
  content: Atom | null;
  /** A name and a value in turn, in the order they were first set. */
  flags: Vec<Atom> | null;

  edits(edit: Edit): Pairs | null {
    return changetype<Pairs | null>(load<usize>(changetype<usize>(this) + (edit << 2)));
  }

  setEdits(edit: Edit, edits: Pairs | null): void {
    store<usize>(changetype<usize>(this) + (edit << 2), changetype<usize>(edits));
  }

  @inline
  get hasEdits(): bool {
    return this.appends != null || this.prepends != null || this.removes != null;
  }

  /** An empty variable is a deleted one, and hides its parent's. */
  get isEmpty(): bool {
    const flags = this.flags;
    return !this.content && !this.hasEdits && (!flags || flags.length == 0);
  }

  flagIndex(flag: Atom): i32 {
    const flags = this.flags;
    if (flags) for (let index = 0; index < flags.length; index += 2) if (flags.at(index) == flag) return index;
    return -1;
  }

  flag(flag: Atom): Atom | null {
    const index = this.flagIndex(flag);
    return index < 0 ? null : this.flags!.at(index + 1);
  }

  flagOrDefault(flag: Atom): Atom | null {
    const value = this.flag(flag);
    if (value) return value;
    const weak = nameOf(flag).weakFlag;
    return weak ? this.flag(weak) : null;
  }
}

/** The tables that a copy sees as they were when it was made. */
export const enum Aspect {
  /** The variables that can stand in for this one, each with its condition. */
  Alternatives,
  /** Whether setting it makes `OVERRIDES` be read again. */
  Steering,
  Filter,
}

@unmanaged
class Revision {
  aspect: Aspect;
  value: usize;
  time: u32;
  earlier: Revision | null;
}

@unmanaged
export class Store {
  handle: i32;
  arena: Arena;
  parent: Store | null;
  born: u32;
  variables: Table<Atom, Variable>;
  aspects: Table<Atom, Revision>;
  /** The keys with a `${` that were set here. */
  dynamicKeys: Vec<Atom>;
  /** The files that it was parsed from: the one found, or NONE, and the list of all paths tried. */
  files: Pairs | null;
  configurationFiles: Pairs | null;
  isTracking: bool;

  /** `OVERRIDES`, once it is needed. */
  overrides: Vec<Atom> | null;
  /** See cache.ts. */
  results: usize;
  writes: u32;
  ancestorWrites: u32;
  /** See signature.ts. */
  signature: usize;
  hasFilters: bool;
}

@unmanaged
class Registry {
  clock: u32;
  /** How many scopes of passing datastores are open: that of a recipe, and within it that of a variant. */
  scopes: i32;
  /** A handle is a place here. Those of passing datastores are used again. */
  stores: Vec<Store>;
}

const registry = changetype<Registry>(memory.data(offsetof<Registry>(), 8));
registry.stores = newVec<Store>(lasting);

function currentArena(): Arena {
  return registry.scopes == 0 ? lasting : registry.scopes == 1 ? perRecipe : perVariant;
}

export function newStore(parent: Store | null): Store {
  const arena = currentArena();
  const made = arena.make<Store>();
  made.handle = registry.stores.length;
  made.arena = arena;
  made.born = ++registry.clock;
  made.variables = newTable<Atom, Variable>(arena, 16);
  made.aspects = newTable<Atom, Revision>(arena);
  made.dynamicKeys = newVec<Atom>(arena);
  registry.stores.push(made);
  if (parent) {
    made.parent = parent;
    made.files = parent.files;
    made.configurationFiles = parent.configurationFiles;
    made.hasFilters = parent.hasFilters;
    made.isTracking = parent.isTracking;
    if (parent.isTracking) inherit(made.handle, parent.handle);
  }
  return made;
}

export function storeOf(handle: i32): Store {
  if (u32(handle) >= u32(registry.stores.length)) refuse<i32, i32>(Problem.StaleDatastore, 0, 0);
  return registry.stores.at(handle);
}

/** The datastores made from now on last until `dropPassingStores`. Gives the first of their handles. */
export function beginPassingStores(): i32 {
  registry.scopes++;
  return registry.stores.length;
}

export function dropPassingStores(firstHandle: i32): void {
  currentArena().reset();
  registry.scopes--;
  registry.stores.length = firstHandle;
}

/** For a new read log: a value that a datastore remembers would be read without a trace. */
export function forgetAllResults(): void {
  for (let index = 0; index < registry.stores.length; index++) registry.stores.at(index).results = 0;
}

export function findVariable(from: Store, key: Atom): Variable | null {
  logRead(key);
  for (let data: Store | null = from; data; data = data.parent) {
    const variable = data.variables.get(key);
    if (variable) return variable;
  }
  return null;
}

/** Gives the datastore a variable of its own under this key, with nothing in it. */
export function blankVariable(data: Store, key: Atom): Variable {
  const variable = data.arena.make<Variable>();
  if (key.hasReference) data.dynamicKeys.add(key);
  data.variables.set(key, variable);
  return variable;
}

export function ownVariable(data: Store, key: Atom): Variable {
  const own = data.variables.get(key);
  if (own) return own;
  const inherited = findVariable(data, key);
  const variable = blankVariable(data, key);
  if (inherited) {
    variable.appends = inherited.appends;
    variable.prepends = inherited.prepends;
    variable.removes = inherited.removes;
    variable.content = inherited.content;
    const flags = inherited.flags;
    if (flags) variable.flags = flags.copy(data.arena);
  }
  return variable;
}

export function aspectOf(from: Store, key: Atom, aspect: Aspect): usize {
  let before = u32.MAX_VALUE;
  for (let data: Store | null = from; data; data = data.parent) {
    for (let revision = data.aspects.get(key); revision; revision = revision!.earlier) {
      if (revision.aspect == aspect && revision.time < before) return revision.value;
    }
    before = data.born;
  }
  return 0;
}

export function setAspect(data: Store, key: Atom, aspect: Aspect, value: usize): void {
  const revision = data.arena.make<Revision>();
  revision.aspect = aspect;
  revision.value = value;
  revision.time = registry.clock;
  revision.earlier = data.aspects.get(key);
  data.aspects.set(key, revision);
}

/** A cell of a list of alternatives. Until the next datastore is made, no other can see it, and so it may be changed. */
@unmanaged
class Alternative extends Link<Atom, Atom> {
  time: u32;
}

export function newAlternative(arena: Arena, key: Atom, condition: Atom, next: Pairs | null): Pairs {
  const cell = arena.make<Alternative>();
  cell.first = key;
  cell.second = condition;
  cell.next = next;
  cell.time = registry.clock;
  return cell;
}

/** A variable whose alternatives have all been deleted still counts as having some. This cell ends every such list. */
export const NO_ALTERNATIVE = newAlternative(lasting, NONE, NONE, null);

/** Takes a cell out of a list of alternatives. Of those before it, the ones that other datastores can see are copied. */
export function withoutAlternative(arena: Arena, list: Pairs, before: Pairs | null, unwanted: Pairs): Pairs | null {
  if (before && changetype<Alternative>(before).time == registry.clock) {
    before.next = unwanted.next;
    return list;
  }
  const head = arena.make<Pairs>();
  let last = head;
  for (let cell = list; cell != unwanted; cell = cell.next!) {
    const isOwn = changetype<Alternative>(cell).time == registry.clock;
    const kept = isOwn ? cell : newAlternative(arena, cell.first, cell.second, null);
    last.next = kept;
    last = kept;
  }
  last.next = unwanted.next;
  return head.next;
}

export function alternativesOf(data: Store, key: Atom): Pairs | null {
  if (!key.name || !nameOf(key).hasAlternatives) return null;
  return changetype<Link<Atom, Atom> | null>(aspectOf(data, key, Aspect.Alternatives));
}

export function setAlternatives(data: Store, key: Atom, alternatives: Pairs | null): void {
  nameOf(key).hasAlternatives = true;
  if (key.hasReference) data.dynamicKeys.add(key);
  setAspect(data, key, Aspect.Alternatives, changetype<usize>(alternatives));
}
