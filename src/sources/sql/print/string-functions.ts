import type { LetterCase } from "../values/letter-case.js";
import { printSet } from "../values/regex-translation.js";
import { reconcile } from "./collations.js";
import type { Dialect } from "./dialect.js";
import { guard } from "./guard.js";
import { computed, type Scalar } from "./scalar.js";
import type { Printer } from "./scope.js";

/** Past the end of any text that a database can hold. */
const FAR = 2_000_000_000;

export function inLetterCase(text: Scalar, letterCase: LetterCase, printer: Printer): Scalar {
  const { dialect, parameters } = printer;
  const { characters } = dialect.caseQuirks[letterCase];
  const mapped = computed(text, dialect.mapCase(text, letterCase), { collation: dialect.codePoints });
  if (characters.length === 0) return mapped;
  const odd = printSet(characters, dialect.regex);
  const pattern = dialect.typed(
    parameters.shared(`odd ${letterCase}`, () => odd),
    dialect.codec("text").sqlType,
  );
  return {
    ...mapped,
    sql: guard(mapped.sql, `${dialect.exact(text)} ${dialect.regex.operator} ${pattern}`, printer),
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

/** GREATEST and LEAST would not do: PostgreSQL's skip a null. */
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
  const positions = [first];
  if (extent) {
    const { length, end } = extent;
    positions.push(
      isPlain(start) && isPlain(length) ? length.sql : clamped(`(${end.sql} - ${first})`, 0, dialect),
    );
  }
  const nullable = text.nullable || start.nullable || extent?.length.nullable === true;
  return computed(text, `SUBSTR(${text.sql}, ${positions.join(", ")})`, { nullable });
}
