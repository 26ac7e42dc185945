import { NOT_CODE } from "./sql-tokens.js";

export interface PackageCall {
  /** The parts of its name, as written: `LAB`, `ACIDITY`, perhaps after a schema. */
  readonly parts: readonly string[];
  readonly hasParentheses: boolean;
}

const PART = String.raw`"[^"]*"|\p{L}[\p{L}\p{N}_$#]*`;
const TOKEN = new RegExp(String.raw`(?:${PART})(?:\s*\.\s*(?:${PART}))*|\(\s*\+\s*\)|\S`, "gu");
const BEFORE_TABLE = new Set(["FROM", "JOIN", "INTO", "UPDATE", "USING", "DELETE", "TABLE"]);
const CLAUSE = /^(SELECT|FROM|WHERE|GROUP|ORDER|HAVING|CONNECT|START|SET|VALUES|DECLARE|BEGIN|;)$/;

function partsOf(token: string): string[] {
  return token.match(new RegExp(PART, "gu")) ?? [];
}

/** Oracle reads a name without quotes in upper case. */
export function foldedName(part: string): string {
  return part.startsWith('"') ? part.slice(1, -1) : part.toUpperCase();
}

/**
 * The routines with dotted names that a statement calls. Without parentheses, `LAB.TODAY` looks like a column,
 * and is a call only if `LAB` is no table, alias or variable of the statement.
 */
export function packageCalls(statement: string): PackageCall[] {
  const code = statement.replace(NOT_CODE, (text) =>
    text.startsWith('"') ? text : /^(--|\/\*)/.test(text) ? " " : " 0 ",
  );
  const tokens = code.match(TOKEN) ?? [];
  // PostgreSQL's ON CONFLICT and RETURNING have these without declaring them.
  const qualifiers = new Set(["EXCLUDED", "OLD", "NEW"]);
  const candidates: PackageCall[] = [];
  // The clause that is open at each depth of parentheses.
  const clauses = [""];
  for (const [index, token] of tokens.entries()) {
    const [before, after] = [tokens[index - 1]?.toUpperCase() ?? "", tokens[index + 1]];
    const parts = partsOf(token);
    const last = foldedName(parts.at(-1) ?? "").toUpperCase();
    const clause = clauses.at(-1);
    const isTable =
      (BEFORE_TABLE.has(before) && !(before === "FROM" && clause === "")) ||
      (clause === "FROM" && [",", "("].includes(before));
    if (token === "(") clauses.push(isTable && !["TABLE", "USING"].includes(before) ? "FROM" : "");
    else if (token === ")") clauses.length = Math.max(1, clauses.length - 1);
    else if (token.toUpperCase() === "DELETE") clauses[clauses.length - 1] = "DELETE";
    // The FROM of EXTRACT(YEAR FROM …) opens no clause.
    else if (CLAUSE.test(token.toUpperCase()) && (clause !== "" || token.toUpperCase() !== "FROM"))
      clauses[clauses.length - 1] = token.toUpperCase();

    const hasParentheses = after === "(" && before !== "INTO";
    const isType = before === "AS" || after === "%" || (clause === "DECLARE" && /[\w"]$/.test(before));
    if (parts.length === 1 || (isTable && !hasParentheses)) qualifiers.add(last);
    else if (parts.length > 1 && !isType && after !== "." && before !== ":" && !/^(NEXT|CURR)VAL$/.test(last))
      candidates.push({ parts, hasParentheses });
  }
  return candidates.filter(({ parts, hasParentheses }) => {
    const isQualified = parts.slice(0, -1).some((part) => qualifiers.has(foldedName(part).toUpperCase()));
    return hasParentheses || !isQualified;
  });
}
