import type { FunctionSpellings } from "../../print/function-spellings.js";

export const MYSQL_FUNCTIONS: FunctionSpellings = {
  shift({ sql, form }, units, unit) {
    if (unit === "months") return `(${sql} + INTERVAL ${units.sql} MONTH)`;
    const sum = `(${sql} + INTERVAL CAST(${units.sql} * 1000000 AS SIGNED) MICROSECOND)`;
    return form === "date" ? `DATE${sum}` : sum;
  },
  // After the year 9999 the result is null, and before the year 1 it may be a date of zeros.
  isOffCalendar: (shifted) => `(YEAR(${shifted}) > 0) IS NOT TRUE`,
  secondsBetween: (a, b) => `(TIMESTAMPDIFF(MICROSECOND, ${b}, ${a}) * 0.000001)`,
  secondsOf: (time) => `(SECOND(${time}) + MICROSECOND(${time}) * 0.000001)`,
  replaceAll: (text, pattern, replacement) => `REGEXP_REPLACE(${text}, ${pattern}, ${replacement})`,
};
