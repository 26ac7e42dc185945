import type { JdbcVendor } from "../jdbc/vendor.js";

export const GENERIC_VENDOR: JdbcVendor = {
  providerId: "AbstractSQL",
  systemSchemas:
    /^(INFORMATION_SCHEMA|SYSTEM_LOBS|SQLJ|NULLID|SYS(CAT|CS_\w+|FUN|IBM\w*|PROC|PUBLIC|STAT|TOOLS)?)$/i,
  // JDBC has the driver convert a text to the type of its column.
  value: (_, placeholder) => placeholder,
};
