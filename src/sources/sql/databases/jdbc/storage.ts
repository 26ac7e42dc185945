import Big from "big.js";
import { codePointLength } from "../../../../xsd/values/text.js";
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
  return { kind: "exact", scale, accepts: (value) => new Big(value).c.length <= digits };
}

/** Some databases count a character beyond U+FFFF as two, and may then cut spaces or an argument that do not fit. */
function text(type: JdbcType): Storage {
  const { size = Infinity, bytes } = type;
  const isNational = type.code === TYPES.nchar || type.code === TYPES.nvarchar;
  const mayBeCut = (value: string): boolean => value.length > size && (isNational || value.endsWith(" "));
  // What has too many characters is refused later, as too long.
  const accepts = (value: string): boolean => !mayBeCut(value) || codePointLength(value) > size;
  return { kind: "text", characters: size, bytes, padded: isPadded(type), accepts };
}

/** Which values a column or a parameter of the type holds unchanged. */
export function storageOf(type: JdbcType, vendor: Pick<JdbcVendor, "storageOf">): Storage {
  const own = vendor.storageOf?.(type);
  if (own) return own;
  const { code, name, size, scale } = type;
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
      return text(type);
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
