/** What later stages may do with a datastore. A value that is not text reads as Python's `str()` of it. */
export interface Variables {
  /** Names this datastore to Python, where `bb.data_smart.DataSmart.of(handle)` gives it and `d.handle` the number. */
  readonly handle: number;
  getVar(name: string, expand?: boolean): string | null;
  getVarFlag(name: string, flag: string, expand?: boolean): string | null;
  setVar(name: string, value: string | null): void;
  setVarFlag(name: string, flag: string, value: string | null): void;
  delVar(name: string): void;
  expand(text: string): string;
  expandKeys(): void;
  createCopy(): Variables;
}
