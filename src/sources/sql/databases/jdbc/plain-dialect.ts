import type { Term } from "../../../../plan/algebra/nodes.js";
import { keepsText, unlabelled } from "../../../../plan/algebra/terms.js";
import { childrenOf, isTerm, type Node } from "../../../../plan/algebra/walk.js";
import type { Support } from "../../../../plan/statement.js";
import type { Dialect, DialectTraits } from "../../print/dialect.js";
import { formOf } from "../../print/scalar.js";
import { STANDARD_SPELLINGS } from "../../print/spellings.js";

/**
 * The parts of a dialect that finds, joins, sorts, counts and sums stored values, and computes nothing from them.
 * Databases differ too much in how they round, pad and collate what they compute.
 */

/** Such as a number in a `varchar`. Each database has its own idea of how to read one. */
function isKeptAsText(labelled: Term): boolean {
  const term = unlabelled(labelled);
  if (term.kind !== "column" || formOf(term.type) === "text") return false;
  return /char|text|clob|string/i.test(term.column.nativeType ?? "");
}

export function judgePlainly(node: Node): Support {
  if (node.kind === "operation") {
    const isLabel = node.operator === "cast" && node.operands.every(({ type }) => keepsText(type, node.type));
    return isLabel ? "always" : "never";
  }
  return childrenOf(node).filter(isTerm).some(isKeptAsText) ? "never" : "always";
}

export const PLAIN_TRAITS = {
  declines: ["like", "matches", "doubleArithmetic", "durationEquality", "durationOrder", "lateralJoins"],
  judge: judgePlainly,
  writesCounts: true,
  maxKeyCharacters: 1_000_000,
} as const satisfies Partial<DialectTraits>;

function declined(): never {
  throw new Error("Internal error: an operation reached a source that declines it.");
}

const NO_QUIRKS = { characters: [], involved: undefined };

export const PLAIN_PARTS = {
  ...STANDARD_SPELLINGS,
  placeholder: "?",
  typed: (placeholder, sqlType) => `CAST(${placeholder} AS ${sqlType})`,
  collections: {
    kind: "listed",
    collation: undefined,
    rows: (names, rows) =>
      `SELECT * FROM (VALUES ${rows.map((row) => `(${row.join(", ")})`).join(", ")}) q (${names.join(", ")})`,
  },
  select: ({ sql }) => sql,
  // The values that share a double are found by a scan.
  seekDouble: () => ({ seek: () => STANDARD_SPELLINGS.truth(true) }),
  extreme: (aggregate, { sql }) => `${aggregate}(${sql})`,
  // There is no such equality, so what follows it does all the work.
  notDistinct: () => STANDARD_SPELLINGS.truth(true),
  recheck: (condition) => `(${condition})`,
  // Columns with a zone are brought to UTC as they are read.
  toUtc: (instant) => instant,
  fromUtc: (sql) => sql,

  regex: undefined,
  caseQuirks: { upper: NO_QUIRKS, lower: NO_QUIRKS },
  reportsDivisionByZero: true,
  durationKey: declined,
  likeOperand: declined,
  mapCase: declined,
  concat: declined,
  trim: declined,
  smallInteger: declined,
  divide: declined,
  divideWhole: declined,
  truncate: declined,
  decimalText: declined,
} satisfies Partial<Dialect>;
