import type { FieldPacket } from "mysql2";
import type { ResultColumn } from "../../connections/driver.js";

/** By the protocol's code. The others are texts or bytes. */
const MYSQL_TYPES: ReadonlyMap<number | undefined, string> = new Map([
  [0, "decimal"],
  [1, "tinyint"],
  [2, "smallint"],
  [3, "int"],
  [4, "float"],
  [5, "double"],
  [6, "null"],
  [7, "timestamp"],
  [8, "bigint"],
  [9, "mediumint"],
  [10, "date"],
  [11, "time"],
  [12, "datetime"],
  [13, "year"],
  [16, "bit"],
  [245, "json"],
  [246, "decimal"],
  [255, "geometry"],
]);

const FIXED_STRING = 254;
const BINARY_CHARACTER_SET = 63;
const FLAGS = { unsigned: 32, zerofill: 64, enum: 256, set: 2048 };

export function mysqlColumn(field: FieldPacket): ResultColumn {
  const { name, columnType, characterSet, columnLength = 0, decimals } = field;
  const has = (flag: keyof typeof FLAGS): boolean => (Number(field.flags) & FLAGS[flag]) !== 0;
  const text = has("enum") ? "enum" : has("set") ? "set" : columnType === FIXED_STRING ? "char" : "varchar";
  const type =
    field.extendedTypeName ??
    MYSQL_TYPES.get(columnType) ??
    (characterSet === BINARY_CHARACTER_SET ? "blob" : text);
  const fraction = type === "decimal" ? decimals : 0;
  // The length counts the point and the sign. That of an integer is only a width to display it in.
  const marks = Number(fraction > 0) + Number(!has("unsigned"));
  const whole = type === "decimal" ? columnLength - marks - fraction : type === "bigint" ? 20 : 10;
  const attributes = (["unsigned", "zerofill"] as const).filter(has);
  return { name, type, digits: { whole, fraction }, attributes };
}
