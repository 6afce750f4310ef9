/** The numbers and offsets that the core and its bindings agree on. Each is explained where wasm/ defines it. */

/** An address in the core's memory. */
export type Atom = number;

export const Kind = { none: 0, text: 1, list: 2, literal: 3, object: 4, tasks: 5, deferred: 6, frozen: 7 } as const;

/** A value as it travels to and from Python: text, `None`, or another kind with the text of its atom. */
export type Value = string | null | [kind: number, text: string];

export const AtomField = { length: 0, kind: 4, hash: 8, bytes: 28 } as const;
export const FrameField = { role: 0, data: 4, label: 8, flag: 12, text: 16 } as const;
export const Role = { expansion: 0, python: 1, overrides: 2 } as const;
export const StatementField = { verb: 0, line: 12, name: 16, offset: 28 } as const;
export const InputField = { name: 0, value: 4, depends: 8, takesExports: 12 } as const;
export const SignatureField = { tasks: 0, exports: 4, inputs: 8 } as const;

export const Request = {
  get: 0,
  getFlag: 8,
  expand: 16,
  flags: 17,
  hasAlternatives: 18,
  keys: 19,
  ownKeys: 20,
  edits: 21,
  alternatives: 22,
  copy: 23,
  set: 24,
  setParsing: 25,
  setFlag: 26,
  append: 27,
  prepend: 28,
  appendFlag: 29,
  prependFlag: 30,
  delete: 31,
  deleteFlag: 32,
  deleteFlags: 33,
  rename: 34,
  declare: 35,
  setFilter: 36,
  addTask: 37,
  deleteTask: 38,
  addItem: 39,
  resolveReference: 40,
} as const;

/** Python names a datastore and a request in one number: the handle times this, plus the request. */
export const REQUEST_RANGE = 64;

export const Read = { expanded: 1, noWeakDefault: 2, parsing: 4 } as const;

export const Verb = {
  lastAssignment: 7,
  function: 10,
  definition: 11,
  include: 16,
  require: 17,
  includeAll: 18,
  inherit: 19,
  inheritDefer: 20,
  addLibrary: 21,
  addFragments: 22,
} as const;

/** The dialect entries that the core acts on, in the order of their bits. */
export const FEATURES = [
  "fragments",
  "weakFlagDefaults",
  "slashInFlags",
  "warnTightAssignments",
  "taskLists",
  "quotedSubstitutions",
] as const;

export const Source = { statement: 0, caller: 1, engine: 2 } as const;

/** See wasm/index.ts. */
export interface CoreExports {
  memory: WebAssembly.Memory;
  configure(features: number, trustsPython: boolean): void;
  none(): Atom;
  placeAddress(): number;
  heapTop(): number;
  reserve(size: number): number;
  internReserved(size: number, kind: number): Atom;
  createStore(): number;
  setTracking(handle: number, isTracking: boolean): void;
  perform(handle: number, request: number, a: Atom, b: Atom, c: Atom): Atom;
  replayTrace(handle: number, trace: number): Atom;
  lex(text: Atom, file: Atom, className: Atom, isRecipe: boolean): number;
  apply(handle: number, script: number): void;
  runAnonymous(handle: number): void;
  expandKeysOf(handle: number, reading: number): void;
  overridesOf(handle: number): Atom;
  listedValueOf(handle: number, key: Atom): Atom;
  overriddenOf(handle: number): Atom;
  flaggedOf(handle: number, flag: Atom): Atom;
  hasItem(handle: number, key: Atom, item: Atom): number;
  tabulate(handle: number, tasks: Atom): void;
  markObsolete(key: Atom, fate: Atom): void;
  newCode(references: Atom, calls: Atom, contains: Atom): number;
  defineLibraryFunction(key: Atom, code: number, value: Atom): void;
  exportCandidateList(): Atom;
  referencesOf(handle: number, text: Atom, label: Atom): number;
  shellCommands(text: Atom, label: Atom): Atom;
  addFiles(handle: number, found: Atom, tried: Atom): number;
  filesOf(handle: number, ofConfiguration: boolean): number;
  sealFiles(handle: number): void;
  sign(handle: number, ignored: Atom): number;
  signatureOf(handle: number): number;
  writeSigdata(signature: number, task: number, headLength: number): number;
  layOutInputs(signature: number): number;
  writeTask(signature: number, offsets: number, task: number): number;
  inputOf(handle: number, key: Atom, ignored: Atom, excludedFlags: Atom, exported: Atom): number;
  facets(handle: number, ignored: Atom): number;
  startReadLog(): number;
  beginPassingStores(): number;
  dropPassingStores(firstHandle: number): void;
  forgetMethods(): void;
  doubtMethod(name: Atom): void;
  restoreMethods(): void;
  forgetTraces(): void;
  forgetResults(handle: number): void;
  depth(): number;
  frameAt(level: number): number;
  markImpure(): void;
  unwind(count: number): void;
}
