/** What can be wrong with metadata. The host has the words: see src/core/problems.ts, which has the same numbers. */
import { fail } from "./host";

export const enum Problem {
  SelfReference,
  TooDeep,
  TooLarge,
  UnstableOverrides,
  OldOverrideSyntax,
  NotText,
  NotBoolean,
  ShellSyntax,
  BadForcedValue,
  DashInClass,
  UnparsedLine,
  EmptyName,
  UnclosedFunction,
  DanglingBackslash,
  CommentInValue,
  PartlyCommented,
  KeywordInTask,
  StaleDatastore,
}

/** These are reported, and the work goes on. */
export const enum Notice {
  Renamed,
  KeyReplaced,
  SameName,
  EmptyFlag,
  TabInPython,
  TightAssignment,
  EditWithOperator,
  TaskTextIgnored,
  TaskKeywordRepeated,
  FlagNotOne,
}

/** The statement that is being read or applied. `file` is an atom, or 0 between files. */
@unmanaged
class Place {
  file: usize;
  line: i32;
}

export const place = changetype<Place>(memory.data(offsetof<Place>(), 8));

/** Does not return: the host throws. */
export function refuse<A, B>(problem: Problem, a: A, b: B): void {
  fail(problem, changetype<usize>(a), changetype<usize>(b));
  unreachable();
}
