import { propertyOf } from "../../connections/driver.js";
import type { Problem, Refusal } from "../../write/violations.js";
import type { JdbcVendor } from "./vendor.js";

/** The standard has only the class 23, so what follows it is the custom of most databases. */
const STATES: readonly (readonly [RegExp, Problem])[] = [
  [/^23505/, "duplicate"],
  [/^23502/, "missing"],
  [/^23(001|504)/, "referenced"],
  [/^2350[36]/, "dangling"],
  [/^2351[34]|^44/, "check"],
  [/^23P01/, "excluded"],
  [/^22001/, "tooLong"],
  [/^2200[38]/, "outOfRange"],
  [/^22/, "invalid"],
  [/^(428C9|42Z23|42XA3)/, "generated"],
  [/^40(001|P01|XL1)/, "contention"],
];

/** For databases that give 23000 to every broken constraint. */
const WORDS: readonly (readonly [RegExp, Problem])[] = [
  [/duplicate|unique/i, "duplicate"],
  [/foreign key|reference/i, "dangling"],
  [/null/i, "missing"],
];

/** One SQLSTATE often stands for both ends of a foreign key. Only H2's own code says it without words. */
const PARENT_CHANGED = /^[^"'`]*\bdelete\b|still referenced|\[23503-\d+\]/i;

/** What follows these is the statement or its values, which name columns that are not at fault. */
const QUOTATIONS = /(; SQL statement:|\sDetail: | VALUES \().*/s;
/** A name may be in quotes, alone or with other words. */
const NAME = /(?<=(["'`]))[^"'`]+(?=\1)/g;
const WORD = /[\p{L}\p{N}_$#]+/gu;
/** `column "A"`, `column: A`, or the end of `("SCHEMA"."TABLE"."A")`. */
const COLUMN = /"[^"]+"\."[^"]+"\."([^"]+)"|column:? +(?:["'`]([^"'`]+)["'`]|([\p{L}\p{N}_$#]+))/iu;

function problemOf(state: string, message: string): Problem | undefined {
  const known = STATES.find(([pattern]) => pattern.test(state))?.[1];
  const problem =
    known ??
    (state.startsWith("23") ? (WORDS.find(([words]) => words.test(message))?.[1] ?? "check") : undefined);
  return problem === "dangling" && PARENT_CHANGED.test(message) ? "referenced" : problem;
}

function groupOf(match: readonly (string | undefined)[] | null): string | undefined {
  return match?.slice(1).find((group) => group !== undefined);
}

/** JDBC has no fields for a constraint or a column, so they are looked for among the names in the message. */
export function refusalOf(error: unknown, vendor: Pick<JdbcVendor, "problemOf">): Refusal | undefined {
  const message = String(propertyOf(error, "message"));
  const problem =
    vendor.problemOf?.(Number(propertyOf(error, "errno")), message) ??
    problemOf(String(propertyOf(error, "sqlState")), message);
  if (!problem) return undefined;
  const own = message.replace(QUOTATIONS, "");
  const mentions = [NAME, WORD].flatMap((pattern) => own.match(pattern) ?? []);
  const isAboutKey = problem === "duplicate" || problem === "dangling" || problem === "referenced";
  if (isAboutKey) return { problem, mentions };
  return { problem, mentions: problem === "check" ? mentions : [], column: groupOf(COLUMN.exec(own)) };
}
