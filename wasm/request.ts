/** What can be asked of a datastore from outside. src/core/layout.ts and bb/data_smart.py have the same numbers. */

export const enum Request {
  /** The low three bits of these two are `Read`. */
  Get = 0,
  GetFlag = 8,
  Expand = 16,
  Flags,
  HasAlternatives,
  /** From here on, a request is more than a question that can be asked again. */
  Keys,
  OwnKeys,
  Edits,
  Alternatives,
  Copy,
  Set,
  SetParsing,
  SetFlag,
  Append,
  Prepend,
  AppendFlag,
  PrependFlag,
  Delete,
  DeleteFlag,
  DeleteFlags,
  Rename,
  Declare,
  SetFilter,
  AddTask,
  DeleteTask,
  AddItem,
  ResolveReference,
}

export const enum Read {
  Expanded = 1,
  NoWeakDefault = 2,
  /** Only the assigned value, without overrides and edits. */
  Parsing = 4,
  /** For the core's own use: no request has room for it. */
  Unfiltered = 8,
}
