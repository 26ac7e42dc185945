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

export interface MysqlType {
  /** Such as `int`. */
  readonly name: string;
  /** Such as `int(10) unsigned`. */
  readonly definition: string;
  /** In characters, digits or bits. */
  readonly size: number;
  readonly scale: number;
}

const all = (names: string, base: string, jdbcCode: number): [string, [string, number]][] =>
  names.split(",").map((name) => [name, [base, jdbcCode]]);

const PLAIN_TYPES = new Map([
  ...all("tinyint", "byte", JDBC.tinyint),
  ...all("tinyint unsigned", "unsignedByte", JDBC.tinyint),
  ...all("smallint,year", "short", JDBC.smallint),
  ...all("smallint unsigned", "unsignedShort", JDBC.smallint),
  ...all("int,mediumint,mediumint unsigned", "int", JDBC.integer),
  ...all("int unsigned", "unsignedInt", JDBC.integer),
  ...all("bigint", "long", JDBC.bigint),
  ...all("bigint unsigned", "unsignedLong", JDBC.bigint),
  ...all("float", "float", JDBC.real),
  ...all("double", "double", JDBC.double),
  ...all("tinytext,text,mediumtext,longtext", "string", JDBC.varchar),
  ...all("json,set,uuid,inet4,inet6", "string", JDBC.other),
  ...all("binary,varbinary,tinyblob,blob,mediumblob,longblob", "hexBinary", JDBC.varbinary),
  ...all("date", "date", JDBC.date),
  ...all("time", "time", JDBC.time),
  ...all("datetime,timestamp", "dateTime", JDBC.timestamp),
]);

export function mysqlColumnType({ name, definition, size, scale }: MysqlType): ColumnType {
  if (/^tinyint\(1\)/.test(definition) && !definition.includes("unsigned"))
    return { ...listedType(PLAIN_TYPES, name), rich: { base: "boolean", facets: [] } };
  switch (name) {
    case "json":
      return holdingJson(listedType(PLAIN_TYPES, name), ANY_JSON);
    case "char":
      return stringType(name, JDBC.char, size);
    case "varchar":
      return stringType(name, JDBC.varchar, size);
    case "decimal":
      return decimalType(name, size, scale);
    case "bit":
      return {
        ...plainType(name, size === 1 ? "boolean" : size < 32 ? "int" : "unsignedLong", JDBC.bit),
        size,
      };
    case "enum":
      // The catalog shows a character outside the Basic Multilingual Plane as "?", so such labels are unknown.
      return enumType(name, definition.includes("?") ? [] : enumLabels(definition));
    default:
      return listedType(
        PLAIN_TYPES,
        name.endsWith("int") && definition.includes("unsigned") ? `${name} unsigned` : name,
      );
  }
}

const ESCAPES: ReadonlyMap<string, string> = new Map([
  ["''", "'"],
  ["\\n", "\n"],
  ["\\r", "\r"],
  ["\\0", "\0"],
]);

function enumLabels(definition: string): string[] {
  return [...definition.matchAll(/'((?:[^'\\]|''|\\.)*)'/gs)].map(([, label = ""]) =>
    label.replace(/''|\\./gs, (escape) => ESCAPES.get(escape) ?? escape.slice(1)),
  );
}
