import Big from "big.js";
import type { Column } from "../../../dataspace/model/table.js";
import { SpeculationFailed } from "../../../plan/statement.js";
import { XS } from "../../../xsd/builtin-types.js";
import { ANY_JSON, itemNameOf, jsonContentOf } from "../../../xsd/json-content.js";
import { parseFloating, shortestFloat } from "../../../xsd/values/floating.js";
import { codePointLength } from "../../../xsd/values/text.js";
import type { Dialect } from "../print/dialect.js";
import { formOf } from "../print/scalar.js";
import { binaryCodec, numberOf } from "../values/codec.js";
import type { Storage } from "./storage.js";
import { violation, type Problem } from "./violations.js";

type Of<Kind extends Storage["kind"]> = Storage & { readonly kind: Kind };

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,4})?$/i;
const SPECIAL_NUMBERS: ReadonlyMap<string, string> = new Map([
  ["NaN", "NaN"],
  ["INF", "Infinity"],
  ["-INF", "-Infinity"],
  ["Infinity", "Infinity"],
  ["-Infinity", "-Infinity"],
]);
const BITS: ReadonlyMap<string, string> = new Map([
  ["true", "1"],
  ["false", "0"],
]);
const HEX = binaryCodec("", "");

/**
 * Turns a value, in the canonical text of its declared type, into the text to bind for one column: `true` becomes
 * `1` for a column of numbers. It refuses what the database would round or cut, such as 1.234 for `numeric(4, 2)`.
 */
export class Encoder {
  private readonly form: ReturnType<typeof formOf>;

  constructor(
    private readonly column: Column,
    private readonly storage: Storage,
    private readonly dialect: Dialect,
  ) {
    this.form = formOf(column.type);
  }

  /** Throws a `ConstraintViolation` for a value that the column would change. */
  encode(text: string): string {
    const { storage } = this;
    switch (storage.kind) {
      case "exact":
        return this.exact(text, storage);
      case "floating":
        return this.floating(text, storage);
      case "boolean":
        return BITS.get(text) ?? (text === "0" || text === "1" ? text : this.refuse("inexact"));
      case "text":
        return this.text(text, storage);
      case "binary":
        return this.binary(text, storage);
      case "parsed":
        if (this.form === "binary") return this.hex(text);
        if (storage.asJsonItems && itemNameOf(jsonContentOf(this.column.type)) === ANY_JSON)
          return storage.asJsonItems(this.plain(text));
        return this.plain((storage.isBits && this.form === "boolean" && BITS.get(text)) || text);
      default:
        return this.temporal(text, storage);
    }
  }

  private refuse(problem: Problem): never {
    throw violation(problem, [this.column]);
  }

  private number(text: string): Big {
    const digits = (this.form === "boolean" && BITS.get(text)) || text;
    return NUMBER.test(digits) ? new Big(digits.replace(/^\+/, "")) : this.refuse("invalid");
  }

  private exact(text: string, { scale, range, hasNaN, accepts }: Of<"exact">): string {
    const special = SPECIAL_NUMBERS.get(text);
    if (special) return hasNaN && (special === "NaN" || !range) ? special : this.refuse("outOfRange");
    let value = this.number(text);
    const end = range && (value.lt(range[0]) ? range[0] : value.gt(range[1]) ? range[1] : undefined);
    // Read as a double, the column's greatest value may round up. Writing that double back means the greatest value.
    if (end) value = this.isNearest(text, end) ? end : this.refuse("outOfRange");
    if (scale !== undefined && !value.round(scale).eq(value)) this.refuse("inexact");
    const digits = value.eq(0) ? "0" : value.toFixed();
    return accepts?.(digits) === false ? this.refuse("outOfRange") : digits;
  }

  private isNearest(text: string, value: Big): boolean {
    const { type } = this.column;
    const isFloating = this.form === "double" || this.form === "float";
    return isFloating && numberOf(text, type) === numberOf(value.toFixed(), type);
  }

  private floating(text: string, { single, scale }: Of<"floating">): string {
    const special = SPECIAL_NUMBERS.get(text);
    if (special) return this.dialect.hasNaN ? special : this.refuse("outOfRange");
    const exact = this.number(text);
    const wanted = this.form === "float" ? numberOf(text, XS.float) : (parseFloating(text) ?? Number(exact));
    const stored = single ? Math.fround(wanted) : wanted;
    if (!Number.isFinite(stored)) this.refuse("outOfRange");
    const shortest = new Big(single ? shortestFloat(stored) : stored);
    const isKept =
      this.form === "double" || this.form === "float"
        ? stored === wanted
        : exact.eq(shortest) || exact.eq(stored);
    if (!isKept || (scale !== undefined && !shortest.round(scale).eq(shortest))) this.refuse("inexact");
    return Object.is(stored, -0) ? "-0" : String(stored);
  }

  private plain(text: string): string {
    try {
      return this.dialect.codec("text").encode(text, "exact", XS.string) ?? this.refuse("invalid");
    } catch (error) {
      // A read could do without the database, but a write cannot.
      if (error instanceof SpeculationFailed) this.refuse("invalid");
      throw error;
    }
  }

  private text(
    given: string,
    { characters = Infinity, bytes = Infinity, padded, accepts }: Of<"text">,
  ): string {
    const needsDigit = this.form === "boolean" && (characters < "false".length || accepts?.(given) === false);
    const text = this.plain((needsDigit && BITS.get(given)) || given);
    if (accepts?.(text) === false) this.refuse("invalid");
    // Servers cut surplus spaces without an error.
    if (text.length > characters && codePointLength(text) > characters) this.refuse("tooLong");
    if (text.endsWith(" ") && Buffer.byteLength(text) > bytes) this.refuse("tooLong");
    return padded && text.endsWith(" ") ? this.refuse("inexact") : text;
  }

  private hex(text: string): string {
    const digits = HEX.encode(text, "exact", this.column.type) ?? "";
    return digits.length % 2 === 0 && !/[^\da-f]/i.test(digits) ? digits : this.refuse("invalid");
  }

  private binary(text: string, { bytes }: Of<"binary">): string {
    const digits = this.hex(text);
    if (bytes !== undefined && digits.length !== bytes * 2)
      this.refuse(digits.length > bytes * 2 ? "tooLong" : "inexact");
    return this.dialect.codec("binary").encode(digits, "exact", XS.hexBinary) ?? this.refuse("invalid");
  }

  private temporal(
    text: string,
    { kind, precision, accepts }: Of<"date" | "dateTime" | "time" | "duration">,
  ): string {
    const written = this.form === "text" ? this.plain(text) : this.converted(text, kind);
    const fraction = /\.(\d*[1-9])/.exec(written)?.[1] ?? "";
    const dropsPart = kind === "date" ? written.includes(":") : kind === "time" && /\d-\d+-\d/.test(written);
    return fraction.length > precision || dropsPart || accepts?.(written) === false
      ? this.refuse("inexact")
      : written;
  }

  private converted(text: string, kind: "date" | "dateTime" | "time" | "duration"): string {
    const { form, dialect } = this;
    const isOnFirstDay = form === "time" && kind === "dateTime";
    const codec = dialect.codec(form === "duration" ? form : kind);
    const [value, type] = isOnFirstDay ? [`1970-01-01T${text}`, XS.dateTime] : [text, this.column.type];
    // A day that starts in another time zone would be read as a different one.
    if (form === "date" && /[-+]\d\d:\d\d$/.test(text)) this.refuse("inexact");
    const written = codec.encode(value, "exact", type);
    if (written !== null) return written;
    const liesBetween = (["floor", "ceiling"] as const).every(
      (way) => codec.encode(value, way, type) !== null,
    );
    return this.refuse(liesBetween ? "inexact" : "outOfRange");
  }
}
