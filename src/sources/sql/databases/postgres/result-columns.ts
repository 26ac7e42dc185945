import type { ResultColumn } from "../../connections/driver.js";

/** By object id, under the names that all drivers use. A domain is reported as its base type. */
const POSTGRES_TYPES: ReadonlyMap<number, string> = new Map([
  [16, "boolean"],
  [17, "blob"],
  [20, "bigint"],
  [21, "smallint"],
  [23, "int"],
  [26, "bigint"],
  [700, "float"],
  [701, "double"],
  [790, "money"],
  [1042, "char"],
  [1082, "date"],
  [1083, "time"],
  [1114, "datetime"],
  [1184, "timestamp"],
  [1186, "interval"],
  [1266, "timetz"],
  [1700, "decimal"],
  [1790, "refcursor"],
  [2278, "void"],
]);

export function postgresColumn(field: {
  name: string;
  dataTypeID: number;
  dataTypeModifier?: number;
}): ResultColumn {
  const { name, dataTypeID: typeId, dataTypeModifier: modifier } = field;
  return { name, type: POSTGRES_TYPES.get(typeId) ?? "text", typeId, modifier };
}
