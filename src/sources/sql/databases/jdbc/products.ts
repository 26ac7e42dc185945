/** Where drivers differ in what JDBC standardises, and their metadata does not say so. */
export interface Habits {
  /** `getGeneratedKeys` gives any column that it is asked for, and not only an identity. */
  readonly returnsAnyKey: boolean;
  /** A table function is selected from without `TABLE(…)` around it. */
  readonly hasBareTableFunctions: boolean;
  /** The driver takes `{call …}` for a function, so a procedure needs `CALL …`. */
  readonly needsPlainCall: boolean;
  /** A function's value comes as a row, and not through `{? = call …}`. */
  readonly returnsAsRow: boolean;
  /** A procedure gives rows only through its parameters. */
  readonly hasOnlyCursors: boolean;
}

/** `product` is the driver's name for the database. */
export function habitsOf(product: string): Habits {
  return {
    returnsAnyKey: /^(Oracle|DB2|PostgreSQL|H2|HSQL)/.test(product),
    hasBareTableFunctions: /^(Microsoft SQL Server|PostgreSQL)/.test(product),
    needsPlainCall: product === "PostgreSQL",
    returnsAsRow: product === "H2",
    hasOnlyCursors: /^(Oracle|PostgreSQL)/.test(product),
  };
}
