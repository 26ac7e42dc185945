import { decimalType, plainType, stringType } from "../../introspection/column-types.js";
import type { ColumnType } from "../../introspection/found-table.js";
import type { Form } from "../../print/scalar.js";
import { formOfType, TYPES, type JdbcType } from "./types.js";

/** Each has room for an unsigned `TINYINT`, which some databases have without saying so. */
const INTEGERS: ReadonlyMap<number, readonly [signed: string, unsigned: string]> = new Map([
  [TYPES.tinyint, ["short", "short"]],
  [TYPES.smallint, ["short", "unsignedShort"]],
  [TYPES.integer, ["int", "unsignedInt"]],
  [TYPES.bigint, ["long", "unsignedLong"]],
]);

const BASES: Readonly<Partial<Record<Form, string>>> = { binary: "hexBinary" };

/** The type that an imported service gives to a column or a parameter. */
export function importedType(type: JdbcType): ColumnType {
  const { code, name, size, scale } = type;
  const form = formOfType(type);
  const integer = INTEGERS.get(code)?.[name.includes("UNSIGNED") ? 1 : 0];
  if (integer) return plainType(name, integer, code);
  if (form === "text") return stringType(name, code, size);
  if (form === "decimal" && size !== undefined && scale !== undefined)
    return { ...decimalType(name, size, scale), jdbcCode: code };
  if (form === "decimal") return plainType(name, scale === 0 ? "integer" : "decimal", code);
  return form
    ? plainType(name, BASES[form] ?? form, code)
    : { ...plainType(name, "string", code), isOdd: true };
}
