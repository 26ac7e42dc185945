import { SpeculationFailed } from "../../../plan/statement.js";
import type { LetterCase } from "../values/letter-case.js";
import { printSet } from "../values/regex-translation.js";
import { valueOrAbandon } from "./abandon.js";
import { reconcile } from "./collations.js";
import type { Dialect } from "./dialect.js";
import { computed, type Scalar } from "./scalar.js";
import type { Printer } from "./scope.js";

/** Past the end of any text that a database can hold. */
const FAR = 2_000_000_000;

/** Abandons the plan on a text with a letter that the database maps differently from XQuery. */
export function inLetterCase(text: Scalar, letterCase: LetterCase, printer: Printer): Scalar {
  const { dialect, parameters } = printer;
  const { characters } = dialect.caseQuirks[letterCase];
  const mapped = computed(text, dialect.mapCase(text, letterCase), { collation: dialect.codePoints });
  if (characters.length === 0) return mapped;
  const { regex } = dialect;
  if (!regex)
    throw new SpeculationFailed("The database cannot find the letters that it maps in another way.");
  const odd = printSet(characters, regex);
  const pattern = dialect.typed(
    parameters.shared(`odd ${letterCase}`, () => odd),
    dialect.codec("text").sqlType,
  );
  return {
    ...mapped,
    sql: valueOrAbandon(mapped.sql, regex.matches(dialect.exact(text), pattern), printer),
  };
}

export function concat(operands: readonly Scalar[], dialect: Dialect): Scalar {
  const { texts, collation } = reconcile(operands, dialect);
  return {
    sql: dialect.concat(texts.map(({ sql }) => sql)),
    form: "text",
    nullable: texts.some(({ nullable }) => nullable),
    collation,
  };
}

/** GREATEST and LEAST would not do: in some databases they skip a null. */
function clamped(sql: string, min: number, dialect: Dialect): string {
  return dialect.smallInteger(
    `CASE WHEN ${sql} < ${min} THEN ${min} WHEN ${sql} > ${FAR} THEN ${FAR} ELSE ${sql} END`,
  );
}

/** `end` is `start` plus `length`. Positions before the first count towards the length. */
export function substring(
  text: Scalar,
  start: Scalar,
  extent: { length: Scalar; end: Scalar } | undefined,
  dialect: Dialect,
): Scalar {
  const isPlain = ({ sql }: Scalar): boolean => /^[1-9]\d{0,8}$/.test(sql);
  const first = isPlain(start) ? start.sql : clamped(start.sql, 1, dialect);
  const count =
    extent &&
    (isPlain(start) && isPlain(extent.length)
      ? extent.length.sql
      : clamped(`(${extent.end.sql} - ${first})`, 0, dialect));
  const nullable = text.nullable || start.nullable || extent?.length.nullable === true;
  return computed(text, dialect.substring(text.sql, first, count), { nullable });
}
