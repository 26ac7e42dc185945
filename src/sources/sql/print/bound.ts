import { required } from "../../../common/errors.js";
import type { Term } from "../../../plan/algebra/nodes.js";
import { isFloating, keepsText } from "../../../plan/algebra/terms.js";
import { SpeculationFailed } from "../../../plan/statement.js";
import type { Codec } from "../values/codec.js";
import type { Key } from "./parameters.js";
import { formOf, isTemporal, type Scalar } from "./scalar.js";
import type { Scope } from "./scope.js";

/** A term whose value is known before the statement runs, so that it can be written to suit its place. */
export type Bound = Term & { readonly kind: "literal" | "bind" };

export function asBound(term: Term): Bound | undefined {
  if (term.kind === "literal" || term.kind === "bind") return term;
  const [operand] = term.kind === "operation" && term.operator === "cast" ? term.operands : [];
  return operand && keepsText(operand.type, term.type) ? asBound(operand) : undefined;
}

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

/** Null stays null. */
export function parameter(bound: Bound, { id, sqlType, write }: Writing, scope: Scope): string {
  const { parameters, dialect } = scope.printer;
  const name = `${boundId(bound)} ${sqlType} ${id}`;
  const writeKey = (key: Key): string | null => {
    const text = textIn(key, bound);
    return text === null ? null : write(text);
  };
  if (scope.key && variesByKey(bound, scope)) return scope.key(parameters.perKey(name, sqlType, writeKey));
  return dialect.typed(parameters.shared(name, writeKey), sqlType);
}

/** A text computed from the bound value, by the name of the computation. */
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

/** Short numbers are safe in the text, and spare arithmetic the room that an unknown number needs. */
function inline({ type, value }: Bound & { kind: "literal" }): Scalar | undefined {
  const form = formOf(type);
  if (form === "boolean" && value !== null)
    return { sql: value === "true" ? "TRUE" : "FALSE", form, nullable: false };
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

/** The value in its own right, as an operand. A date or time must be in `zone`, as SQL keeps none of its own. */
export function boundValue(bound: Bound, scope: Scope, zone?: Scalar["zone"]): Scalar {
  const known = bound.kind === "literal" ? inline(bound) : undefined;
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
