import { allocateRecord } from "../memory/heap";
import { Bytes, Doubles, Ints } from "../memory/span";
import { nearestDouble, powersOfTen } from "./decimal";

// Lines of numbers. The scanner takes the plain ones and stops at any other, which the host then reads or reports.

const TAB = 9;
const LINE_FEED = 10;
const RETURN = 13;
const SPACE = 32;
const HASH = 35;
const PERCENT = 37;
const PLUS = 43;
const MINUS = 45;
const ZERO = 48;
const UPPER_A = 65;
const LOWER_D = 100;
const LOWER_E = 101;
const LOWER_CASE = 32;
/** Below this, one more digit still fits into nineteen. */
const ROOM_FOR_A_DIGIT: u64 = 1000000000000000000;

@unmanaged
class Scanner {
  /** The offset of the next line and its number. The host reads and sets these two. */
  position: i32;
  line: i32;
  /** Where the number last read ends. */
  numberEnd: i32;
  powers: Doubles;
}

export function createScanner(): Scanner {
  const scanner = allocateRecord<Scanner>();
  scanner.powers = powersOfTen();
  return scanner;
}

function isDigit(byte: i32): bool {
  return <u32>(byte - ZERO) < 10;
}

function endsLine(byte: i32): bool {
  return byte == LINE_FEED || byte == RETURN;
}

/** A capital after "#" may be a spreadsheet's error value, such as #N/A, which the host has to look at. */
function startsComment(text: Bytes, at: i32): bool {
  return text[at] == PERCENT || (text[at] == HASH && <u32>(<i32>text[at + 1] - UPPER_A) >= 26);
}

function skipBlanks(text: Bytes, at: i32): i32 {
  while (text[at] == SPACE || text[at] == TAB) at++;
  return at;
}

/** The number that starts at `at`, or NaN. */
function scanNumber(scanner: Scanner, text: Bytes, at: i32, point: i32): f64 {
  const negative = text[at] == MINUS;
  if (negative || text[at] == PLUS) at++;
  if (!isDigit(text[at]) && !(text[at] == point && isDigit(text[at + 1]))) return NaN;

  let digits: u64 = 0;
  let exponent = 0;
  let dropped = 0;
  for (; isDigit(text[at]); at++) {
    if (digits >= ROOM_FOR_A_DIGIT) return NaN;
    digits = 10 * digits + <u64>(text[at] & 15);
  }
  if (text[at] == point) {
    for (at++; digits < ROOM_FOR_A_DIGIT && isDigit(text[at]); at++) {
      digits = 10 * digits + <u64>(text[at] & 15);
      exponent--;
    }
    for (; isDigit(text[at]); at++) dropped |= text[at] & 15;
  }

  const letter = text[at] | LOWER_CASE;
  if (letter == LOWER_E || letter == LOWER_D) {
    const downward = text[++at] == MINUS;
    if (downward || text[at] == PLUS) at++;
    if (!isDigit(text[at])) return NaN;
    let power = 0;
    for (; isDigit(text[at]); at++) {
      if (power > 999) return NaN;
      power = 10 * power + (text[at] & 15);
    }
    exponent += downward ? -power : power;
  }
  scanner.numberEnd = at;
  const magnitude = nearestDouble(digits, exponent, dropped != 0, scanner.powers);
  return negative ? -magnitude : magnitude;
}

/** Reads exactly `fields` numbers. Returns where the line ends or its comment starts, or −1. */
function scanFields(
  scanner: Scanner,
  text: Bytes,
  at: i32,
  fields: i32,
  separator: i32,
  point: i32,
  row: Doubles,
): i32 {
  for (let field = 0; field < fields; field++) {
    if (field > 0) {
      if (separator == SPACE ? at == scanner.numberEnd : text[at] != separator) return -1;
      if (separator != SPACE) at = skipBlanks(text, at + 1);
    }
    const value = scanNumber(scanner, text, at, point);
    if (isNaN(value)) return -1;
    row[field] = value;
    at = skipBlanks(text, scanner.numberEnd);
  }
  return endsLine(text[at]) || (at > scanner.numberEnd && startsComment(text, at)) ? at : -1;
}

/**
 * Reads lines of `fields` numbers into `numbers`, and their line numbers into `lines`; returns how many. Blank lines
 * and comments are passed over. The text must end with a line end, followed by a byte that is none.
 */
export function scanLines(
  scanner: Scanner,
  text: Bytes,
  length: i32,
  fields: i32,
  separator: i32,
  point: i32,
  maxRows: i32,
  numbers: Doubles,
  lines: Ints,
): i32 {
  let rows = 0;
  while (scanner.position < length && rows < maxRows) {
    let at = skipBlanks(text, scanner.position);
    if (!endsLine(text[at]) && !startsComment(text, at)) {
      at = fields == 0 ? -1 : scanFields(scanner, text, at, fields, separator, point, numbers.from(rows * fields));
      if (at < 0) break;
      lines[rows++] = scanner.line;
    }
    while (!endsLine(text[at])) at++;
    scanner.position = at + (text[at] == RETURN && text[at + 1] == LINE_FEED ? 2 : 1);
    scanner.line++;
  }
  return rows;
}
