import type { JdbcVendor } from "../jdbc/vendor.js";

export const GENERIC_VENDOR: JdbcVendor = {
  providerId: "AbstractSQL",
  systemSchemas:
    /^(INFORMATION_SCHEMA|SYSTEM_LOBS|SQLJ|NULLID|SYS(CAT|CS_\w+|FUN|IBM\w*|PROC|PUBLIC|STAT|TOOLS)?)$/i,
  // The driver converts a text to the type of its column, but not every one takes 1 for true.
  value: ({ name }, placeholder) =>
    name === "BOOLEAN"
      ? `CASE CAST(${placeholder} AS INTEGER) WHEN 1 THEN TRUE WHEN 0 THEN FALSE END`
      : placeholder,
};
