import { normalFormOf } from "../../../../dataspace/services/normal-forms.js";
import { ANY_JSON } from "../../../../xsd/json-content.js";
import {
  decimalType,
  enumType,
  holdingJson,
  JDBC,
  listedType,
  plainType,
  stringType,
} from "../../introspection/column-types.js";
import type { ColumnType } from "../../introspection/found-table.js";

/** A column's type once its domains are resolved. */
export interface PostgresType {
  readonly name: string;
  /** Length, or precision and scale, as `atttypmod` packs them; -1 for none. */
  readonly modifier: number;
  readonly isArray: boolean;
  readonly labels: readonly string[] | null;
}

/** Their text is what people expect to see, so they need no warning. */
const TEXTUAL = [
  "uuid",
  "json",
  "jsonb",
  "xml",
  "citext",
  "inet",
  "cidr",
  "macaddr",
  "macaddr8",
  "bit",
  "varbit",
];

const PLAIN_TYPES = new Map<string, readonly [string, number]>([
  ["bool", ["boolean", JDBC.boolean]],
  ["int2", ["short", JDBC.smallint]],
  ["int4", ["int", JDBC.integer]],
  ["int8", ["long", JDBC.bigint]],
  ["oid", ["long", JDBC.bigint]],
  ["numeric", ["decimal", JDBC.decimal]],
  ["money", ["decimal", JDBC.decimal]],
  ["float4", ["float", JDBC.real]],
  ["float8", ["double", JDBC.double]],
  ["text", ["string", JDBC.varchar]],
  ["varchar", ["string", JDBC.varchar]],
  ["name", ["string", JDBC.varchar]],
  ["bpchar", ["string", JDBC.char]],
  ["char", ["string", JDBC.char]],
  ["bytea", ["hexBinary", JDBC.varbinary]],
  ["date", ["date", JDBC.date]],
  ["time", ["time", JDBC.time]],
  ["timetz", ["time", JDBC.time]],
  ["timestamp", ["dateTime", JDBC.timestamp]],
  ["timestamptz", ["dateTime", JDBC.timestamp]],
  ["interval", ["duration", JDBC.other]],
  ...TEXTUAL.map((name) => [name, ["string", JDBC.other]] as const),
]);

/** The modifier of a type of variable length counts the value's header too. */
const HEADER_BYTES = 4;

const isJson = (name: string): boolean => name === "json" || name === "jsonb";

/** Money and bytes are printed in an array as no XML Schema type is. A type with several spellings keeps its name. */
function itemName(name: string): string {
  if (isJson(name)) return ANY_JSON;
  if (normalFormOf(name)) return name;
  return name === "money" || name === "bytea" ? "string" : listedType(PLAIN_TYPES, name).base;
}

export function postgresColumnType({ name, modifier, isArray, labels }: PostgresType): ColumnType {
  if (isArray) return holdingJson(plainType(name, "string", JDBC.array), `${itemName(name.slice(1))}[]`);
  if (isJson(name)) return holdingJson(listedType(PLAIN_TYPES, name), ANY_JSON);
  if (labels) return enumType(name, labels);
  const packed = modifier - HEADER_BYTES;
  if (packed >= 0 && name === "varchar") return stringType(name, JDBC.varchar, packed);
  if (packed >= 0 && name === "bpchar") return stringType(name, JDBC.char, packed);
  // The precision is in the upper 16 bits, and the scale is a signed number in the lowest 11.
  if (packed >= 0 && name === "numeric") return decimalType(name, packed >> 16, (packed << 21) >> 21);
  return listedType(PLAIN_TYPES, name);
}
