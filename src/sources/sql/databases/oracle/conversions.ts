import type { SimpleType } from "../../../../xsd/schema.js";
import { isExact, type Form, type Scalar } from "../../print/scalar.js";
import { DAY_FORMAT, NAN, TIMESTAMP_FORMAT, typed } from "./codecs.js";

function fromNumber(sql: string, form: Form): string | undefined {
  if (form === "boolean") return `CASE WHEN ${sql} = 0 THEN 0 WHEN ${sql} <> 0 THEN 1 END`;
  return form === "float" || form === "double" ? typed(sql, `BINARY_${form.toUpperCase()}`) : undefined;
}

/** A text in any other form is an error. */
function fromText(sql: string, form: Form, { primitive }: SimpleType): string | undefined {
  switch (form) {
    case "boolean":
      return `CASE WHEN TRIM(${sql}) IN ('true', '1') THEN 1 WHEN TRIM(${sql}) IN ('false', '0') THEN 0 END`;
    case "decimal":
      return typed(`TRIM(${sql})`, "NUMBER");
    case "date":
      return typed(sql, "DAY");
    case "dateTime":
      return typed(`REPLACE(${sql}, 'T', ' ')`, "TIMESTAMP");
    case "binary":
      return primitive === "hexBinary" ? `HEXTORAW(${sql})` : undefined;
    default:
      return fromNumber(sql, form);
  }
}

/** Independent of the session's formats, and of the driver's calendar. `S` puts a space before a year AD. */
export function momentAsText({ sql, form }: Scalar): string {
  return form === "date"
    ? `LTRIM(TO_CHAR(${sql}, '${DAY_FORMAT}'))`
    : `LTRIM(TO_CHAR(${asTimestamp(sql)}, '${TIMESTAMP_FORMAT}'))`;
}

/** A `DATE` has no fraction to format, and no hour to extract. */
export function asTimestamp(sql: string): string {
  return `CAST(${sql} AS TIMESTAMP(9))`;
}

export function convert(scalar: Scalar, form: Form, type: SimpleType): string | undefined {
  const { sql, form: from } = scalar;
  if (from === "text") return fromText(sql, form, type);
  if (from === "date" || from === "dateTime") {
    if (form === "text") return momentAsText(scalar);
    return form === "date" ? `TRUNC(${sql})` : form === "dateTime" ? sql : undefined;
  }
  if (from === "binary") return form === "text" ? `RAWTOHEX(${sql})` : undefined;
  if (form === "text") return `TO_CHAR(${sql})`;
  if (form === "boolean" && scalar.mayBeNaN)
    return `CASE WHEN ${sql} = 0 OR ${sql} = ${NAN} THEN 0 WHEN ${sql} <> 0 THEN 1 END`;
  if (form === "decimal" && (isExact(from) || from === "boolean")) return sql;
  // Oracle would give a double's 17 digits, rather than the fewest.
  return form === "decimal" ? undefined : fromNumber(sql, form);
}
