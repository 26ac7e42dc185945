import { required } from "../../../common/errors.js";
import { isFloating, isText } from "../../../plan/algebra/terms.js";
import { SpeculationFailed } from "../../../plan/statement.js";
import type { Codec } from "../values/codec.js";
import type { Bound } from "./bound-term.js";
import type { Dialect } from "./dialect.js";
import type { Key } from "./parameters.js";
import { formOf, isTemporal, type Scalar } from "./scalar.js";
import type { Scope } from "./scope.js";

export function textIn(key: Key, bound: Bound): string | null {
  const value = bound.kind === "literal" ? bound.value : key[bound.index];
  return typeof value === "string" ? value : null;
}

export function boundId(bound: Bound): string {
  return JSON.stringify([bound.type.primitive, bound.kind === "bind" ? bound.index : bound.value]);
}

export function variesByKey(bound: Bound, { printer, key }: Scope): boolean {
  return (
    bound.kind === "bind" &&
    key !== undefined &&
    required(printer.statement.binds[bound.index], "bind").perKey
  );
}

export interface Writing {
  /** Tells this way of writing the value from others of the same SQL type. */
  readonly id: string;
  readonly sqlType: string;
  write(text: string): string | null;
}

/** The SQL for a bound value: a placeholder, or a column of the table of keys. A missing value is null. */
export function parameter(bound: Bound, { id, sqlType, write }: Writing, scope: Scope): string {
  const { parameters, dialect } = scope.printer;
  const name = `${boundId(bound)} ${sqlType} ${id}`;
  const refusesEmpty = isText(bound.type) && dialect.declines.includes("emptyStrings");
  const writeKey = (key: Key): string | null => {
    const text = textIn(key, bound);
    const written = text === null ? null : write(text);
    if (written === "" && refusesEmpty) throw new SpeculationFailed("The database has no empty strings.");
    return written;
  };
  if (scope.key && variesByKey(bound, scope)) return scope.key(parameters.perKey(name, sqlType, writeKey));
  return dialect.typed(parameters.shared(name, writeKey), sqlType);
}

/** A text that `write` makes from the bound value, such as a LIKE pattern. `id` names that computation. */
export function textParameter(
  bound: Bound,
  id: string,
  write: (text: string) => string | null,
  scope: Scope,
): Scalar {
  const { dialect } = scope.printer;
  const codec = dialect.codec("text");
  const encode = (text: string): string | null => {
    const written = write(text);
    return written === null ? null : codec.encode(written, "exact", bound.type);
  };
  const sql = parameter(bound, { id, sqlType: codec.sqlType, write: encode }, scope);
  return {
    sql,
    form: "text",
    nullable: true,
    collation: variesByKey(bound, scope) ? dialect.collections.collation : undefined,
  };
}

export function isBoundNaN(text: string, { type }: Bound): boolean {
  return text === "NaN" && isFloating(type);
}

const PLAIN_NUMBER = /^-?(\d{1,18})(?:\.(\d{1,10}))?$/;
const ZONE = /(?:Z|[+-]\d\d:\d\d)$/;

/** Writes a boolean or a short number into the SQL. Its digits are then known, which a parameter's are not. */
function inline({ type, value }: Bound & { kind: "literal" }, dialect: Dialect): Scalar | undefined {
  const form = formOf(type);
  if (form === "boolean" && value !== null)
    return { sql: dialect.booleanValue(value === "true"), form, nullable: false };
  const [text, whole = "", fraction = ""] = (form === "decimal" && PLAIN_NUMBER.exec(value ?? "")) || [];
  if (!text) return undefined;
  const digits = { whole: whole.length, fraction: fraction.length };
  return {
    sql: text.startsWith("-") ? `(${text})` : text,
    form: fraction ? "decimal" : "integer",
    nullable: false,
    digits,
  };
}

function encodeWhole(text: string, bound: Bound, codec: Codec, zone: Scalar["zone"]): string {
  const keepsZone = !isTemporal(formOf(bound.type)) || ZONE.exec(text)?.[0] === (zone && "Z");
  const encoded = keepsZone ? codec.encode(text, "exact", bound.type) : null;
  if (encoded === null) throw new SpeculationFailed("The database cannot hold a bound value.");
  return encoded;
}

/** The value as an operand, unrounded. A date or time must be in `zone`, as SQL keeps none of its own. */
export function boundValue(bound: Bound, scope: Scope, zone?: Scalar["zone"]): Scalar {
  const known = bound.kind === "literal" ? inline(bound, scope.printer.dialect) : undefined;
  if (known) return known;
  const { dialect } = scope.printer;
  const form = formOf(bound.type);
  const nullable = bound.kind === "bind" || bound.value === null;
  const room = form === "decimal" ? dialect.boundDigits : undefined;
  const digits = room && bound.type.primitive === "integer" ? { ...room, fraction: 0 } : room;
  const codec = dialect.codec(form, digits);
  const write = (text: string): string => encodeWhole(text, bound, codec, zone);
  return {
    sql: parameter(bound, { id: `value ${zone}`, sqlType: codec.sqlType, write }, scope),
    form,
    nullable,
    digits,
    zone,
    mayBeNaN: dialect.hasNaN && isFloating(bound.type) && (bound.kind === "bind" || bound.value === "NaN"),
    collation: form === "text" && variesByKey(bound, scope) ? dialect.collections.collation : undefined,
  };
}
