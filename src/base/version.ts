/** BitBake's ordering of versions. */

export interface Version {
  pe: string;
  pv: string;
  pr: string;
}

const PIECE = /[0-9]+|[a-zA-Z]+|./gsu;

/** A tilde sorts before the end of the text, which sorts before numbers, then letters, then anything else. */
function rank(piece: string | undefined): number {
  if (piece === undefined) return 1;
  if (piece === "~") return 0;
  if (/^[0-9]/.test(piece)) return 2;
  return /^[a-zA-Z]/.test(piece) ? 3 : 4;
}

function comparePart(a: string, b: string): number {
  if (a === b) return 0;
  const left = a.match(PIECE) ?? [];
  const right = b.match(PIECE) ?? [];
  for (let at = 0; at < Math.max(left.length, right.length); at++) {
    const kind = rank(left[at]);
    const order = kind - rank(right[at]);
    if (order !== 0) return order;
    const [x, y] = [left[at], right[at]].map((piece = "") => (kind === 2 ? BigInt(piece) : piece));
    if (x !== undefined && y !== undefined && x !== y) return x < y ? -1 : 1;
  }
  return 0;
}

/** Negative when `a` is older than `b`, positive when it is newer. */
export function vercmp(a: Version, b: Version): number {
  return Math.sign(Number(a.pe) - Number(b.pe) || comparePart(a.pv, b.pv) || comparePart(a.pr, b.pr));
}

/** Reads `[EPOCH:]VERSION[-REVISION]`. */
export function splitVersion(text: string): Version {
  const fields = text.replace(/^[ <>=]+|[ <>=]+$/g, "").split(":");
  const [pe = "", rest = ""] = fields.length > 1 ? fields : ["", ...fields];
  const dash = rest.lastIndexOf("-");
  return dash < 0 ? { pe, pv: rest, pr: "" } : { pe, pv: rest.slice(0, dash), pr: rest.slice(dash + 1) };
}

export function formatVersion({ pe, pv, pr }: Version): string {
  return `${pe}:${pv}-${pr}`;
}

const ACCEPTED_ORDERS = new Map([
  ["=", [0]],
  ["==", [0]],
  ["!=", [-1, 1]],
  ["<", [-1]],
  ["<<", [-1]],
  ["<=", [-1, 0]],
  [">", [1]],
  [">>", [1]],
  [">=", [0, 1]],
]);

/** Whether `version OPERATOR bound` holds. Undefined for an operator that does not exist. */
export function satisfies(version: string, operator: string, bound: string): boolean | undefined {
  return ACCEPTED_ORDERS.get(operator)?.includes(vercmp(splitVersion(version), splitVersion(bound)));
}
