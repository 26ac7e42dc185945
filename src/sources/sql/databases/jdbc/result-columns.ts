import type { ResultColumn } from "../../connections/driver.js";

/** What `ResultSetMetaData` says of a column. */
export interface JdbcColumn {
  readonly name: string;
  /** One of `java.sql.Types`, or the vendor's own. */
  readonly jdbcType: number;
  readonly typeName: string;
  /** What the profile's `typeGetter` gave, or 0. */
  readonly ownType: number;
  readonly precision: number;
  readonly scale: number;
  readonly isSigned: boolean;
}

/** Under the names that all drivers use. The codes that `Cells.java` reads alike are listed alike. */
const TYPES: Readonly<Record<string, readonly number[]>> = {
  boolean: [16, -7],
  tinyint: [-6],
  smallint: [5],
  int: [4],
  bigint: [-5],
  decimal: [2, 3],
  float: [7, 100],
  double: [6, 8, 101],
  date: [91],
  time: [92],
  timetz: [2013],
  datetime: [93],
  timestamp: [2014, -101, -102, -155],
  char: [1, -15],
  varchar: [12, -9],
  blob: [-2, -3, -4, 2004],
  null: [0],
};

export function resultColumn({ name, jdbcType, precision, scale }: JdbcColumn): ResultColumn {
  const type = Object.keys(TYPES).find((each) => TYPES[each]?.includes(jdbcType)) ?? "text";
  // A number of no fixed size has no precision, or a negative scale.
  const hasDigits = type === "decimal" && precision > 0 && scale >= 0;
  const digits = { whole: precision - scale, fraction: scale };
  return { name, type, typeId: jdbcType, ...(hasDigits && { digits }) };
}
