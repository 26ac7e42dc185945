import type { Operator } from "../../src/plan/algebra/nodes.js";
import { KINDS, type Kind } from "./values.js";

/** An operand after the first: any awkward value of a kind, or one of these. */
export type Operand = Kind | { readonly kind: Kind; readonly values: readonly string[] };

export interface Signature {
  readonly result: Kind;
  /** The kind of the column that it is tried on. */
  readonly first: Kind;
  readonly rest: readonly Operand[];
}

const of = (result: Kind, first: Kind, ...rest: readonly Operand[]): Signature => ({ result, first, rest });

const NUMBERS = ["integer", "decimal", "double"] as const;
const START: Operand = { kind: "integer", values: ["2", "1", "0", "-1", "4"] };
const LENGTH: Operand = { kind: "integer", values: ["1", "2", "0", "-1"] };
const SECONDS: Operand = { kind: "decimal", values: ["86400", "-0.000001", "0", "-3600", "31536000.5"] };
const MONTHS: Operand = { kind: "integer", values: ["1", "-12", "0", "2"] };
const texts = (...values: readonly string[]): Operand => ({ kind: "string", values });
const PART = texts("a", " ", "", "😀", "E");
const DATED = ["date", "dateTime"] as const;

const PADS = [of("string", "string", { kind: "integer", values: ["4", "1"] }, texts(" ", "😀x"))];
const BINARY = NUMBERS.map((kind) => of(kind, kind, kind));
const UNARY = [...NUMBERS, "float" as const].map((kind) => of(kind, kind));
const TEXT = [of("string", "string")];
const OF_DATE = [of("integer", "date")];
const OF_DATE_TIME = [of("integer", "dateTime")];

/** The ways to try each operator of the algebra. Those that a source does not take are passed over. */
export const SIGNATURES: Readonly<Record<Operator, readonly Signature[]>> = {
  cast: KINDS.flatMap((from) => KINDS.flatMap((to) => (from === to ? [] : of(to, from)))),
  add: BINARY,
  subtract: BINARY,
  multiply: BINARY,
  divide: NUMBERS.map((kind) => of(kind === "integer" ? "decimal" : kind, kind, kind)),
  idiv: NUMBERS.map((kind) => of("integer", kind, kind)),
  mod: BINARY,
  negate: UNARY,
  "add-seconds": DATED.map((kind) => of(kind, kind, SECONDS)),
  "add-months": DATED.map((kind) => of(kind, kind, MONTHS)),
  "seconds-between": DATED.map((kind) => of("decimal", kind, kind)),
  units: [],
  duration: [],
  "fn:abs": UNARY,
  "fn:ceiling": UNARY,
  "fn:floor": UNARY,
  "fn:round": UNARY,
  "fn:concat": [of("string", "string", "string")],
  "fn:upper-case": TEXT,
  "fn:lower-case": TEXT,
  "fn:string-length": [of("integer", "string")],
  "fn:substring": [of("string", "string", START), of("string", "string", START, LENGTH)],
  "fn:substring-before": [of("string", "string", PART)],
  "fn:substring-after": [of("string", "string", PART)],
  "fn:normalize-space": TEXT,
  "fn:translate": [of("string", "string", texts("ae😀a", " É"), texts("😁a", ""))],
  "fn:replace": [of("string", "string", texts("a", "^.", "[^a-z]+$", "\\s"), texts("😁"))],
  "fn-bea:pad-left": PADS,
  "fn-bea:pad-right": PADS,
  "fn:year-from-date": OF_DATE,
  "fn:month-from-date": OF_DATE,
  "fn:day-from-date": OF_DATE,
  "fn:year-from-dateTime": OF_DATE_TIME,
  "fn:month-from-dateTime": OF_DATE_TIME,
  "fn:day-from-dateTime": OF_DATE_TIME,
  "fn:hours-from-dateTime": OF_DATE_TIME,
  "fn:minutes-from-dateTime": OF_DATE_TIME,
  "fn:seconds-from-dateTime": [of("decimal", "dateTime")],
  "fn:hours-from-time": [of("integer", "time")],
  "fn:minutes-from-time": [of("integer", "time")],
  "fn:seconds-from-time": [of("decimal", "time")],
  "fn-bea:trim": TEXT,
  "fn-bea:trim-left": TEXT,
  "fn-bea:trim-right": TEXT,
  "fn-bea:date-from-dateTime": [of("date", "dateTime")],
  "fn-bea:time-from-dateTime": [of("time", "dateTime")],
  "fn-bea:remove-timezone-from-dateTime": [of("dateTime", "dateTime")],
};
