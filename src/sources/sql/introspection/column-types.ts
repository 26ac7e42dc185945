import { isXmlText } from "../../../xml/names.js";
import type { ColumnType, FoundTable } from "./found-table.js";

/** The constants of `java.sql.Types`. */
export const JDBC = {
  bit: -7,
  tinyint: -6,
  bigint: -5,
  varbinary: -3,
  char: 1,
  decimal: 3,
  integer: 4,
  smallint: 5,
  real: 7,
  double: 8,
  varchar: 12,
  boolean: 16,
  date: 91,
  time: 92,
  timestamp: 93,
  other: 1111,
  array: 2003,
} as const;

/** Types without parameters, by their native name. */
export type PlainTypes = ReadonlyMap<string, readonly [base: string, jdbcCode: number]>;

export function plainType(nativeType: string, base: string, jdbcCode: number): ColumnType {
  return { nativeType, base, jdbcCode, facets: [] };
}

/** Looks the type up; one that is not there is read as text. */
export function listedType(types: PlainTypes, nativeType: string): ColumnType {
  const listed = types.get(nativeType);
  return listed ? plainType(nativeType, ...listed) : oddType(nativeType);
}

export function stringType(nativeType: string, jdbcCode: number, size: number | undefined): ColumnType {
  return {
    nativeType,
    base: "string",
    jdbcCode,
    size,
    facets: size === undefined ? [] : [["maxLength", size]],
  };
}

export function decimalType(nativeType: string, size: number, scale: number): ColumnType {
  const type = { nativeType, jdbcCode: JDBC.decimal, size, scale };
  // PostgreSQL allows a scale below zero or above the precision; XML Schema does not.
  if (scale <= 0) return { ...type, base: "integer", facets: [["totalDigits", size - scale]] };
  return {
    ...type,
    base: "decimal",
    facets: [
      ["totalDigits", Math.max(size, scale)],
      ["fractionDigits", scale],
    ],
  };
}

/** `content` is `any`, or for an array such as `int[]`. */
export function holdingJson(type: ColumnType, content: string): ColumnType {
  return { ...type, rich: { base: "string", facets: [["json", content]] } };
}

export function enumType(nativeType: string, labels: readonly string[]): ColumnType {
  if (!labels.every((label) => isXmlText(label))) return oddType(nativeType);
  const facets = labels.map((label) => ["enumeration", label] as const);
  return { ...plainType(nativeType, "string", JDBC.other), facets };
}

/** The table with its enumerations marked to compare in their declared order. */
export function withOrderedEnums(table: FoundTable): FoundTable {
  const columns = table.columns.map((column) => {
    const { facets } = column.type;
    if (!facets.some(([name]) => name === "enumeration")) return column;
    return { ...column, type: { ...column.type, facets: [...facets, ["ordered", "true"] as const] } };
  });
  return { ...table, columns };
}

function oddType(nativeType: string): ColumnType {
  return { ...plainType(nativeType, "string", JDBC.other), isOdd: true };
}
