import { DataspaceError } from "../../common/errors.js";
import type { DataType } from "../../dataspace/model/data-type.js";
import type { Sequence } from "../../xquery/item.js";
import type { Atomic } from "../../xsd/atomic.js";
import { XS } from "../../xsd/builtin-types.js";
import { castAtomic } from "../../xsd/cast.js";
import { atomicText, parseAtomic } from "../../xsd/lexical.js";
import type { SimpleType } from "../../xsd/schema.js";
import { quote } from "../../xsd/values/text.js";
import { isPrimitive, itemTypeOf, MACHINE_INTEGERS } from "./java-types.js";

/** A value as `Values.java` takes and gives it: one text, those of an array, or null. */
export type JavaValue = readonly string[] | null;

const isBinary = ({ primitive }: SimpleType | Atomic): boolean => primitive.endsWith("Binary");
const isMoment = ({ primitive }: SimpleType | Atomic): boolean => /^(date|time|dateTime)$/.test(primitive);

export function toJava(items: Sequence, javaType: string, declared: DataType): JavaValue {
  const atomics = items.filter((item) => item.kind === "atomic");
  const [first] = atomics;
  if (!first && !declared.many) {
    if (!isPrimitive(javaType)) return null;
    throw new DataspaceError("XPTY0004", `Java's ${javaType} cannot be empty.`);
  }
  if (first && isBinary(first)) {
    const bytes = Buffer.from(atomicText(castAtomic(first, XS.hexBinary)), "hex");
    return Array.from(new Int8Array(bytes), String);
  }
  return atomics.map((atomic) => textFor(atomic, itemTypeOf(javaType, declared) ?? ""));
}

function textFor(atomic: Atomic, javaType: string): string {
  const text = atomicText(atomic);
  const range = MACHINE_INTEGERS.get(javaType);
  if (range) return atomicText(parseAtomic(text, range));
  if (javaType === "double") return atomicText(castAtomic(atomic, XS.double));
  const moment = isMoment(atomic) && asDateTime(atomic);
  const fits = moment ? /^\d{4}-/.test(moment) : javaType !== "char" || text.length === 1;
  if (!fits) throw new DataspaceError("FORG0001", `Java's ${javaType} cannot take ${quote(text)}.`);
  return moment || text;
}

/** Java keeps nanoseconds at most. */
function asDateTime(atomic: Atomic): string {
  const text =
    atomic.primitive === "time"
      ? `1970-01-01T${atomicText(atomic)}`
      : atomicText(castAtomic(atomic, XS.dateTime));
  return text.replace(/(\.\d{9})\d+/, "$1");
}

export function fromJava(texts: JavaValue, { item }: DataType): Sequence {
  if (texts === null || item.kind !== "atomic") return [];
  const { type } = item;
  if (isBinary(type))
    return [castAtomic(parseAtomic(Buffer.from(texts.map(Number)).toString("hex"), XS.hexBinary), type)];
  const own = isMoment(type) ? XS.dateTime : type;
  return texts.map((text) => castAtomic(parseAtomic(text, own), type));
}
