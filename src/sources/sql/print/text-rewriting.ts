import { required } from "../../../common/errors.js";
import type { Term } from "../../../plan/algebra/nodes.js";
import { SpeculationFailed } from "../../../plan/statement.js";
import { XS } from "../../../xsd/builtin-types.js";
import { translateRegex } from "../values/regex-translation.js";
import { asBound, type Bound } from "./bound-term.js";
import { boundValue, textParameter } from "./bound.js";
import { exactText } from "./collations.js";
import type { Dialect } from "./dialect.js";
import { computed, type Scalar } from "./scalar.js";
import type { Scope } from "./scope.js";

/** The functions that search a text and give another. All search by code point. */

/** Each is a level of nesting in the SQL. */
const MAX_REPLACEMENTS = 64;

const constant = (value: string): Bound => ({ kind: "literal", type: XS.string, value });

export function constantText(term: Term | undefined): string {
  const bound = term && asBound(term);
  return required(bound?.kind === "literal" ? (bound.value ?? undefined) : undefined, "constant text");
}

/** `fn:substring-before` and `fn:substring-after`. */
export function beside(side: "before" | "after", whole: Scalar, part: Scalar, dialect: Dialect): Scalar {
  const text = exactText(whole, dialect);
  const at = dialect.position(exactText(part, dialect).sql, text.sql);
  const found = (absent: string, present: string): string =>
    `CASE WHEN ${at} = 0 THEN ${absent} ELSE ${at} ${present} END`;
  const sql =
    side === "before"
      ? dialect.left(text.sql, found("0", "- 1"))
      : dialect.substring(
          text.sql,
          found(`${dialect.length(text.sql)} + 1`, `+ ${dialect.length(part.sql)}`),
          undefined,
        );
  return computed(text, sql, { nullable: text.nullable || part.nullable });
}

export function replace(whole: Scalar, pattern: string, replacement: string, scope: Scope): Scalar {
  const { printer } = scope;
  const { dialect } = printer;
  // The database may find the pattern too complex.
  printer.guesses = true;
  const regex = required(dialect.regex, "regular expressions");
  const text = exactText(whole, dialect);
  const sought = textParameter(constant(pattern), "matches", (each) => translateRegex(each, regex), scope);
  const put = boundValue(constant(replacement), scope);
  return computed(text, required(dialect.functions, "replace").replaceAll(text.sql, sought.sql, put.sql));
}

export function normalizeSpace(text: Scalar, scope: Scope): Scalar {
  const spaced = replace(text, String.raw`\s+`, " ", scope);
  return computed(spaced, scope.printer.dialect.trim(spaced.sql, "both"));
}

export function translate(whole: Scalar, from: string, to: string, scope: Scope): Scalar {
  const { dialect } = scope.printer;
  const text = exactText(whole, dialect);
  const sqlOf = (value: string): string => boundValue(constant(value), scope).sql;
  const sql =
    dialect.functions?.translate?.(text.sql, sqlOf(from), sqlOf(to)) ??
    replacementsInTurn(from, to).reduce(
      (inner, [old, put]) => `REPLACE(${inner}, ${sqlOf(old)}, ${sqlOf(put)})`,
      text.sql,
    );
  return computed(text, sql);
}

/** In an order in which none replaces what an earlier one has put in. */
function replacementsInTurn(from: string, to: string): [string, string][] {
  const [sources, targets] = [[...from], [...to]];
  const pending = new Map(sources.map((old) => [old, targets[sources.indexOf(old)] ?? ""]));
  const ordered: [string, string][] = [];
  while (pending.size > 0) {
    const next = [...pending].find(([old, put]) => old === put || !pending.has(put));
    if (!next || ordered.push(next) > MAX_REPLACEMENTS)
      throw new SpeculationFailed("The database cannot replace these characters one after another.");
    pending.delete(next[0]);
  }
  return ordered;
}

export function pad(
  side: "left" | "right",
  whole: Scalar,
  width: Scalar,
  fill: Scalar,
  dialect: Dialect,
): Scalar {
  const text = exactText(whole, dialect);
  return computed(text, `${side === "left" ? "LPAD" : "RPAD"}(${text.sql}, ${width.sql}, ${fill.sql})`);
}
