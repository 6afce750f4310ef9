/**
 * Finds the commands that a shell function runs. The caller reclaims everything that a scan allocates.
 *
 * The result:
 *   0  status  i32  0, or 1 for a syntax error
 *   4  length  i32  of the bytes
 *   8  bytes        each command followed by a NUL, perhaps more than once; or the error, as "line 3: cause"
 */
import { Findings } from "./findings";
import { Parser } from "./parser";
import { Char, Span } from "./span";

const HEADER: usize = 8;
const LONGEST_CULPRIT: usize = 40;
const LONGEST_MESSAGE: usize = 200;

export function scanShell(text: usize, length: i32, quotedSubstitutions: bool): usize {
  const script = new Span(text, text + length);
  const findings = new Findings(quotedSubstitutions, <i64>length * 32 + 65536);
  new Parser(findings, script).script();

  const result = findings.failed ? describeError(findings, script) : listCommands(findings);
  store<i32>(result.start, findings.failed ? 1 : 0);
  store<i32>(result.start, <i32>(result.length - HEADER), 4);
  return result.start;
}

function reserveResult(capacity: usize): Span {
  const result = Span.reserve(HEADER + capacity);
  result.end += HEADER;
  return result;
}

function listCommands(findings: Findings): Span {
  let size: usize = 0;
  for (let name = findings.commands; name; name = name!.next) size += name.length + 1;
  const result = reserveResult(size);
  for (let name = findings.commands; name; name = name!.next) {
    if (findings.defines(name) || name.has(0)) continue;
    result.append(name.start, name.end);
    result.appendByte(0);
  }
  return result;
}

function describeError(findings: Findings, script: Span): Span {
  // An error at the very end belongs to the last line.
  const place = script.start + min(findings.offset, script.length - 1);
  let line = 1;
  for (let at = script.start; at < place; at++) if (<i32>load<u8>(at) == Char.Newline) line++;

  const result = reserveResult(LONGEST_MESSAGE);
  result.appendAscii("line ");
  result.appendNumber(line);
  result.appendAscii(": ");
  result.appendAscii(findings.cause);
  const culprit = findings.culprit;
  if (!culprit) return result;
  result.appendAscii(", but found ");
  if (culprit.length == 0) {
    result.appendAscii("the end of the code");
  } else if (culprit.spells("\n")) {
    result.appendAscii("the end of the line");
  } else {
    let end = min(culprit.end, culprit.start + LONGEST_CULPRIT);
    while (end > culprit.start && end < culprit.end && (load<u8>(end) & 0xc0) == 0x80) end--;
    result.appendByte(Char.Apostrophe);
    result.append(culprit.start, end);
    result.appendByte(Char.Apostrophe);
  }
  return result;
}
