/** The words for what the core finds wrong, in the order of wasm/problem.ts. Some phrases are ones that tools match. */
import { type Place, UserError } from "../base/errors.ts";
import { Level } from "../base/report.ts";

/** Metadata that cannot be read. Python sees it as `bb.parse.ParseError`, and any other `UserError` as a fatal message. */
export class ParseFailure extends UserError {}

/** Reads one argument of a problem: as a text, or as a number. */
export interface Argument {
  text: string;
  number: number;
}

type Wording = (a: Argument, b: Argument, c: Argument, d: Argument) => string;

function clip(text: string): string {
  return text.length > 200 ? `${text.slice(0, 200)}…` : text;
}

function unparsedHint(line: string): string | undefined {
  if (/[\u2018\u2019\u201c\u201d]/.test(line)) return "it has curly quotes; a value stands between straight ones";
  if (/[\u00a0\u200b\u202f\ufeff]/.test(line)) return "it has a non-breaking or invisible space";
  if (/^\s/.test(line)) return "a statement or a comment must start in the first column";
  if (/^[^\s"']+\s*[?:+.]*=[+.]?\s*[^\s"']/.test(line)) return "a value must stand between quotes";
  if (/=[+.]?\s*["']/.test(line)) return "the value's closing quote must end the line, or a backslash continue it";
  return undefined;
}

/** `expansion` is a failure of what is being expanded; `parse` and `fatal` are of the statement at hand. */
type Severity = "expansion" | "parse" | "fatal";

const PROBLEMS: [Severity, Wording, hint?: (text: string) => string | undefined][] = [
  ["expansion", (key) => `variable ${key.text} references itself!`],
  ["expansion", (limit) => `the expansion goes on beyond the limit of ${limit.number} levels`],
  ["expansion", (limit) => `the text grows beyond the limit of ${limit.number >> 20} MiB`],
  ["fatal", (a, b) => `OVERRIDES does not settle: under "${a.text}" it becomes "${b.text}"`],
  [
    "fatal",
    (key) => `Variable ${key.text} contains an operation using the old override syntax`,
    (key) => `write ${key.replace(/_(append|prepend|remove)(_?)/, (_, edit, more) => `:${edit}${more && ":"}`)}`,
  ],
  ["expansion", (key, value) => `${key.text} holds ${clip(value.text)}, which cannot be joined to text`],
  ["fatal", (key, value) => `the export flag of ${key.text} is "${value.text}", which is neither a yes nor a no`],
  ["expansion", (key, cause) => `the shell code of ${key.text || "a function"} is not valid: ${cause.text}`],
  ["fatal", (entry) => `BB_HASH_CODEPARSER_VALS has "${entry.text}", which is not NAME=VALUE`],
  [
    "fatal",
    (name, called) =>
      `EXPORT_FUNCTIONS would call ${called.text}, but a shell function's name cannot hold the dash of ${name.text}`,
  ],
  ["parse", (line) => `unparsed line: '${clip(line.text)}'`, unparsedHint],
  ["parse", (line) => `Empty variable name in assignment: '${clip(line.text)}'`],
  [
    "parse",
    (name) => `Unparsed lines from unclosed function ${name.text}`,
    () => "a function ends with a } in the first column",
  ],
  ["parse", (line) => `Unparsed lines: the file ends after a backslash in '${clip(line.text)}'`],
  ["fatal", () => "a comment cannot stand within a value that backslashes continue"],
  [
    "fatal",
    () => "this comment ends with a backslash, but the next line is no comment",
    () => "comment out all of it, or drop the backslash",
  ],
  ["parse", (text) => `a task's name cannot hold an override keyword: addtask ${text.text}`],
  ["fatal", () => "a datastore is used after the parse of its recipe has ended"],
];

export const TOO_DEEP = 1;
export const SHELL_SYNTAX = 7;

/** A text for a failed expansion, and otherwise the error to throw. */
export function describeProblem(problem: number, a: Argument, b: Argument, place?: Place): string | UserError {
  const [severity, wording, hint] = PROBLEMS[problem] as (typeof PROBLEMS)[number];
  const reason = wording(a, b, a, b);
  if (severity === "expansion") return reason;
  return new (severity === "parse" ? ParseFailure : UserError)(reason, place, hint?.(a.text));
}

const NOTICES: [level: number, Wording][] = [
  [
    Level.erroronce,
    (name, fate, key) =>
      `Variable ${name.text} ${fate.text.includes(" ") ? "" : "has been renamed to "}${fate.text}` +
      (key.text === name.text ? "" : ` (referenced as: ${key.text})`),
  ],
  [
    Level.warning,
    (key, value, to, lost) =>
      `Variable key ${key.text} (${value.text}) replaces original key ${to.text} (${lost.text}).`,
  ],
  [Level.warning, (key) => `renameVar is asked to rename ${key.text} to itself`],
  [Level.warning, (key) => `getVarFlag is asked for a flag of ${key.text} with no name`],
  [Level.warning, () => "python should use 4 spaces indentation, but this line has a tab"],
  [Level.warning, (line) => `lack of whitespace around the assignment: '${clip(line.text)}'`],
  [Level.warning, (key) => `${key.text} with +=, =+, .= or =. is not a recommended operator combination; use =`],
  [Level.warning, (text) => `addtask ignored: "${text.text}"`],
  [Level.warning, (word) => `addtask contained multiple '${word.text}' keywords, only one is supported`],
  [
    Level.warning,
    (task, flag) => `${task.text}[${flag.text}] is set to something other than "1", and still counts as set`,
  ],
];

export function describeNotice(notice: number, ...args: Parameters<Wording>): { level: number; text: string } {
  const [level, wording] = NOTICES[notice] as (typeof NOTICES)[number];
  return { level, text: wording(...args) };
}

/** Variables that BitBake has renamed or dropped. A layer adds its own as flags of `BB_RENAMED_VARIABLES`. */
export const OBSOLETE_VARIABLES: Record<string, string> = {
  BB_ENV_WHITELIST: "BB_ENV_PASSTHROUGH",
  BB_ENV_EXTRAWHITE: "BB_ENV_PASSTHROUGH_ADDITIONS",
  BB_HASHBASE_WHITELIST: "BB_BASEHASH_IGNORE_VARS",
  BB_HASHCONFIG_WHITELIST: "BB_HASHCONFIG_IGNORE_VARS",
  BB_HASHTASK_WHITELIST: "BB_TASKHASH_IGNORE_TASKS",
  BB_SETSCENE_ENFORCE_WHITELIST: "BB_SETSCENE_ENFORCE_IGNORE_TASKS",
  MULTI_PROVIDER_WHITELIST: "BB_MULTI_PROVIDER_ALLOWED",
  BB_STAMP_WHITELIST: "is no longer supported",
  BB_STAMP_POLICY: "is no longer supported",
};
