import type Big from "big.js";
import type { QName } from "../xml/qname.js";
import { XS } from "./builtin-types.js";
import type { Primitive, SimpleType } from "./schema.js";

/** A value of any date or time type. Fields that the type lacks hold those of 1972-01-01T00:00:00. */
export interface Moment {
  /** As written: there is no year 0. */
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  /** The digits after the point of the seconds, without trailing zeros. */
  readonly fraction: string;
  /** Minutes east of UTC. */
  readonly timezone: number | undefined;
}

/** The two parts never differ in sign. */
export interface Duration {
  readonly months: number;
  readonly seconds: Big;
}

export type TextPrimitive = "untypedAtomic" | "string" | "anyURI";
export type NumericPrimitive = "integer" | "decimal" | "float" | "double";
export type DurationPrimitive = "duration" | "yearMonthDuration" | "dayTimeDuration";
export type MomentPrimitive =
  "dateTime" | "date" | "time" | "gYearMonth" | "gYear" | "gMonthDay" | "gDay" | "gMonth";

type Values = Record<TextPrimitive, string> &
  Record<"boolean", boolean> &
  Record<"integer", bigint> &
  Record<"decimal", Big> &
  Record<"float" | "double", number> &
  Record<DurationPrimitive, Duration> &
  Record<MomentPrimitive, Moment> &
  Record<"hexBinary" | "base64Binary", Uint8Array> &
  Record<"QName" | "NOTATION", QName>;

export type AtomicOf<P extends Primitive> = {
  [K in P]: {
    readonly kind: "atomic";
    readonly type: SimpleType;
    readonly primitive: K;
    readonly value: Values[K];
  };
}[P];

export type Atomic = AtomicOf<Primitive>;
export type Numeric = AtomicOf<NumericPrimitive>;

/** Checks nothing: `value` must be in the value space of `type`. */
export function makeAtomic<P extends Primitive>(
  primitive: P,
  value: Values[P],
  type: SimpleType = XS[primitive],
): AtomicOf<P> {
  return { kind: "atomic", type, primitive, value };
}

export function xsString(value: string): AtomicOf<"string"> {
  return makeAtomic("string", value, XS.string);
}

export function xsUntypedAtomic(value: string): AtomicOf<"untypedAtomic"> {
  return makeAtomic("untypedAtomic", value, XS.untypedAtomic);
}

export function xsAnyURI(value: string): AtomicOf<"anyURI"> {
  return makeAtomic("anyURI", value, XS.anyURI);
}

export const TRUE = makeAtomic("boolean", true);
export const FALSE = makeAtomic("boolean", false);

export function xsBoolean(value: boolean): AtomicOf<"boolean"> {
  return value ? TRUE : FALSE;
}

export function xsInteger(value: bigint | number): AtomicOf<"integer"> {
  return makeAtomic("integer", BigInt(value), XS.integer);
}

export function xsDecimal(value: Big): AtomicOf<"decimal"> {
  return makeAtomic("decimal", value, XS.decimal);
}

export function xsFloat(value: number): AtomicOf<"float"> {
  return makeAtomic("float", Math.fround(value), XS.float);
}

export function xsDouble(value: number): AtomicOf<"double"> {
  return makeAtomic("double", value, XS.double);
}

export function xsQName(value: QName): AtomicOf<"QName"> {
  return makeAtomic("QName", value, XS.QName);
}

export function isNumeric(atomic: Atomic): atomic is Numeric {
  const { primitive } = atomic;
  return (
    primitive === "integer" || primitive === "decimal" || primitive === "double" || primitive === "float"
  );
}

export function isText(atomic: Atomic): atomic is AtomicOf<TextPrimitive> {
  return typeof atomic.value === "string";
}

export function isDuration(atomic: Atomic): atomic is AtomicOf<DurationPrimitive> {
  return typeof atomic.value === "object" && "months" in atomic.value;
}

export function isMoment(atomic: Atomic): atomic is AtomicOf<MomentPrimitive> {
  return typeof atomic.value === "object" && "year" in atomic.value;
}

export function isNotANumber(atomic: Atomic): boolean {
  return Number.isNaN(atomic.value);
}
