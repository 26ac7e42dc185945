import Big from "big.js";
import { decimalStorage, integerStorage, type Storage } from "../../write/storage.js";
import { formOfType, isPadded, TYPES, type JdbcType } from "./types.js";
import type { JdbcVendor } from "./vendor.js";

const INTEGER_BITS: ReadonlyMap<number, number> = new Map([
  [TYPES.tinyint, 8],
  [TYPES.smallint, 16],
  [TYPES.integer, 32],
  [TYPES.bigint, 64],
]);

/** The significant digits that a bare `NUMBER` is sure to keep. It rounds what is beyond them without an error. */
const NUMBER_DIGITS = 38;
const NANOSECONDS = 9;

function exact({ name, size, scale }: JdbcType): Storage {
  if (size !== undefined && scale !== undefined) return decimalStorage(size, scale);
  const digits = size ?? (name === "NUMBER" ? NUMBER_DIGITS : Infinity);
  return { kind: "exact", scale, accepts: (text) => new Big(text).c.length <= digits };
}

/** Which values a column or a parameter of the type holds unchanged. */
export function storageOf(type: JdbcType, vendor: Pick<JdbcVendor, "storageOf">): Storage {
  const own = vendor.storageOf?.(type);
  if (own) return own;
  const { code, name, size, scale, bytes } = type;
  const form = formOfType(type);
  switch (form) {
    case "integer":
      return integerStorage(INTEGER_BITS.get(code) ?? 64, !name.includes("UNSIGNED"));
    case "decimal":
      return exact(type);
    case "float":
    case "double":
      return { kind: "floating", single: form === "float" };
    case "boolean":
      return { kind: "boolean" };
    case "text":
      return { kind: "text", characters: size, bytes, padded: isPadded(type) };
    case "date":
    case "dateTime":
    case "time":
      return { kind: form, precision: scale ?? NANOSECONDS };
    case "binary":
      return { kind: "binary", bytes: name === "BINARY" ? size : undefined };
    default:
      return { kind: "parsed" };
  }
}
