import type { FunctionSpellings } from "../../print/function-spellings.js";
import type { Scalar } from "../../print/scalar.js";

/** An interval is multiplied by a double, which is exact for whole seconds and for a fraction, but not for their sum. */
function seconds({ sql, digits }: Scalar): string {
  const parts = digits?.fraction === 0 ? [sql] : [`trunc(${sql})`, `mod(${sql}, 1)`];
  return parts.map((part) => `${part} * interval '1 second'`).join(" + ");
}

export const POSTGRES_FUNCTIONS: FunctionSpellings = {
  shift(point, units, unit) {
    const sum = `(${point.sql} + ${unit === "months" ? `${units.sql} * interval '1 month'` : seconds(units)})`;
    return point.form === "date" ? `${sum}::date` : sum;
  },
  secondsBetween: (a, b) => `(EXTRACT(EPOCH FROM ${a}) - EXTRACT(EPOCH FROM ${b}))`,
  secondsOf: (time) => `EXTRACT(SECOND FROM ${time})`,
  replaceAll: (text, pattern, replacement) => `regexp_replace(${text}, ${pattern}, ${replacement}, 'g')`,
  translate: (text, from, to) => `translate(${text}, ${from}, ${to})`,
};
