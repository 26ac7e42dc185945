import type { Term } from "../../../plan/algebra/nodes.js";
import { SpeculationFailed } from "../../../plan/statement.js";
import type { SimpleType } from "../../../xsd/schema.js";
import { Misfit, type Codec, type Rounding } from "../values/codec.js";
import { asBound, type Bound } from "./bound-term.js";
import { isBoundNaN, parameter, textParameter, variesByKey } from "./bound.js";
import { equatable, reconcile, textKeyFor } from "./collations.js";
import type { Dialect } from "./dialect.js";
import { onClockOf, requireOneClock } from "./local-time.js";
import {
  FALSE,
  isExact,
  isNotNull,
  isNull,
  join,
  maybe,
  TRUE,
  type Scalar,
  type Stored,
  type Test,
} from "./scalar.js";
import type { Scope } from "./scope.js";

/** An expression, and how to write the bound values that it is compared with. */
export interface Target {
  readonly sql: string;
  readonly codec: Codec;
  readonly adapt?: ((parameter: string) => string) | undefined;
  /** Tells the codec from others of its SQL type. */
  readonly id: string;
}

/** What to do with a value that the target's SQL type lacks, such as 2.5 for an integer column. */
export interface Fit {
  readonly rounding: Rounding;
  /** If rounding finds no value, use the general variant of the statement rather than bind null. */
  readonly strict?: boolean;
  readonly keepsNaN?: boolean;
}

export function valueTarget(scalar: Scalar, sql: string, dialect: Dialect): Target {
  const { form, digits, zone } = scalar;
  const clock = typeof zone === "object" ? zone.name : zone;
  return { sql, codec: onClockOf(scalar, dialect.codec(form, digits), dialect), id: [form, clock].join() };
}

export function storedTarget(stored: Stored | undefined): Target | undefined {
  return stored?.codec && { ...stored, codec: stored.codec, id: stored.sql + stored.domain };
}

/** The bound value, written to suit the target. */
export function fitted(bound: Bound, { codec, adapt, id }: Target, fit: Fit, scope: Scope): string {
  const write = (text: string): string | null => {
    let written =
      isBoundNaN(text, bound) && !fit.keepsNaN ? null : codec.encode(text, fit.rounding, bound.type);
    // Where there is no empty string, nothing is equal to it or below it.
    if (written === "" && scope.printer.dialect.declines.includes("emptyStrings"))
      written = fit.rounding === "ceiling" ? codec.encode("\0", "ceiling", bound.type) : null;
    if (written === null && fit.strict) throw new Misfit();
    return written;
  };
  const name = [id, fit.rounding, fit.strict, fit.keepsNaN].join();
  const sql = parameter(bound, { id: name, sqlType: codec.sqlType, write }, scope);
  return adapt ? adapt(sql) : sql;
}

/** The scalar for a comparison with a parameter. The usual variant of a statement takes the column's `usualCodec`. */
export function againstBound(scalar: Scalar, { printer }: Scope): Scalar {
  const { stored } = scalar;
  if (printer.general || !stored?.usualCodec) return scalar;
  return { ...scalar, stored: { ...stored, equality: "exact", codec: stored.usualCodec, adapt: undefined } };
}

/** Prints one side of a comparison: the one that is not a literal or bind, if there is such a side. */
export function sidesOf(
  left: Term,
  right: Term,
  scope: Scope,
): { scalar: Scalar; other: Term; swapped: boolean } {
  const swapped = asBound(left) !== undefined && asBound(right) === undefined;
  const [term, other] = swapped ? [right, left] : [left, right];
  const scalar = scope.printer.term(term, scope);
  return { scalar: asBound(other) ? againstBound(scalar, scope) : scalar, other, swapped };
}

export function requireAlike(left: Scalar, right: Scalar, dialect: Dialect): void {
  requireOneClock([left, right], dialect);
  if ((left.form === "text") !== (right.form === "text"))
    throw new SpeculationFailed("Only one side is kept as text.");
}

/**
 * What to compare a parameter with, to learn whether it equals the scalar. A column that ignores case gives two
 * targets: `name = ?`, which its index serves, and `name COLLATE binary = ?`, which decides.
 */
export function targetsOf(scalar: Scalar, type: SimpleType, dialect: Dialect): Target[] {
  const { stored } = scalar;
  const column = stored?.equality === "span" ? undefined : storedTarget(stored);
  if (column && stored?.equality === "exact") return [column];
  const textKey = textKeyFor([scalar], dialect);
  const sql = textKey?.(scalar.sql) ?? equatable(scalar, type, dialect).sql;
  const adapt =
    scalar.form === "duration" && sql !== scalar.sql
      ? (value: string) => dialect.durationKey(value)
      : textKey;
  const value = { ...valueTarget(scalar, sql, dialect), adapt };
  return column && column.sql !== sql ? [column, value] : [value];
}

/** The target that is equal to a bound value exactly when the scalar is. */
export function decidingTarget(scalar: Scalar, type: SimpleType, dialect: Dialect): Target {
  return targetsOf(scalar, type, dialect).reduce((_, last) => last);
}

/** The column, if one value stands for a run of stored ones, as a day does for timestamps. */
export function spanOf(scalar: Scalar): Target | undefined {
  return scalar.stored?.equality === "span" ? storedTarget(scalar.stored) : undefined;
}

/** Takes NaN for equal to itself where the database does and `keepsNaN` is set. */
export function equalsBound(scalar: Scalar, bound: Bound, keepsNaN: boolean, scope: Scope): Test {
  const sides = targetsOf(scalar, bound.type, scope.printer.dialect).map((target) => ({
    target,
    value: fitted(bound, target, { rounding: "exact", keepsNaN }, scope),
  }));
  const tests = sides.map(({ target, value }) => `${target.sql} = ${value}`);
  const span = spanOf(scalar);
  const { seek, codec, candidates } = scalar.stored ?? {};
  if (seek && (!codec || (candidates && variesByKey(bound, scope)))) {
    tests.unshift(...sides.map(({ value }) => seek(value)));
  } else if (span) {
    const [low, high] = (["ceiling", "floor"] as const).map((rounding) =>
      fitted(bound, span, { rounding }, scope),
    );
    tests.unshift(`${span.sql} BETWEEN ${low} AND ${high}`);
  }
  return join("AND", tests.map(maybe));
}

function exactSides(left: Scalar, right: Scalar, type: SimpleType, dialect: Dialect): string[] {
  requireAlike(left, right, dialect);
  const textKey = textKeyFor([left, right], dialect);
  if (textKey) return [textKey(left.sql), textKey(right.sql)];
  const sides = left.form === "text" ? reconcile([left, right], dialect).texts : [left, right];
  return sides.map((side) => equatable(side, type, dialect).sql);
}

function equalsScalar(left: Scalar, right: Scalar, type: SimpleType, dialect: Dialect): Test {
  const [a, b] = [left.stored, right.stored];
  const isNative = a && b && a.domain === b.domain && a.equality !== "span" && b.equality !== "span";
  const native = isNative ? [`${a.sql} = ${b.sql}`] : [];
  const nullable = left.nullable || right.nullable;
  if (isNative && a.equality === "exact" && b.equality === "exact") return { sql: native.join(), nullable };

  const sides = exactSides(left, right, type, dialect);
  const seek = (side: Scalar, sql: string | undefined, other: Scalar): string[] => {
    // A machine integer is widened to meet a decimal, and then its index is of no use.
    const isBare = sql === side.stored?.sql && !(side.form === "integer" && other.form === "decimal");
    const collides =
      side.form === "text" &&
      side.collation?.name !== other.collation?.name &&
      side.collation?.name !== dialect.codePoints.name;
    return isNative || (isBare && !collides) || !side.stored?.seek ? [] : [side.stored.seek(other.sql)];
  };
  const tests = [
    ...native,
    ...seek(left, sides[0], right),
    ...seek(right, sides[1], left),
    sides.join(" = "),
  ];
  return { ...join("AND", [...new Set(tests)].map(maybe)), nullable: nullable || tests.length > 1 };
}

export function printEquals(left: Term, right: Term, scope: Scope): Test {
  const { scalar, other } = sidesOf(left, right, scope);
  const bound = asBound(other);
  if (bound) return equalsBound(scalar, bound, false, scope);
  const value = scope.printer.term(other, scope);
  const test = equalsScalar(scalar, value, other.type, scope.printer.dialect);
  return scalar.mayBeNaN && value.mayBeNaN
    ? join("AND", [test, maybe(scope.printer.dialect.isNotNaN(scalar.sql))])
    : test;
}

/** Null exactly when the bound value is missing, or is NaN and `withoutNaN` is set. */
export function presenceOf(bound: Bound, scope: Scope, withoutNaN = false): Scalar {
  const write = (text: string): string | null => (withoutNaN && isBoundNaN(text, bound) ? null : "1");
  return textParameter(bound, `present ${withoutNaN}`, write, scope);
}

export function printMissing(term: Term, negated: boolean, scope: Scope): Test {
  const bound = asBound(term);
  if (bound?.kind === "literal") return (bound.value === null) === negated ? FALSE : TRUE;
  const scalar = bound ? presenceOf(bound, scope) : scope.printer.term(term, scope);
  return (negated ? isNotNull : isNull)({ ...scalar, sql: (scalar.stored ?? scalar).sql });
}

export function printSame(left: Term, right: Term, scope: Scope): Test {
  const { dialect } = scope.printer;
  const { scalar, other } = sidesOf(left, right, scope);
  const bound = asBound(other);
  const value = bound ? presenceOf(bound, scope) : scope.printer.term(other, scope);
  const equal = bound
    ? equalsBound(scalar, bound, true, scope)
    : equalsScalar(scalar, value, other.type, dialect);
  if (!scalar.nullable || !value.nullable) return equal;
  const test = join("OR", [
    equal,
    join("AND", [isNull(scalar.stored ? { ...scalar, sql: scalar.stored.sql } : scalar), isNull(value)]),
  ]);
  if (bound && !variesByKey(bound, scope)) return test;

  // A database cannot join by hash or index on an OR, so add an equality that it can use.
  const recheck = maybe(dialect.recheck(test.sql));
  if (!bound) {
    const [a = "", b = ""] = exactSides(scalar, value, other.type, dialect);
    const form = isExact(scalar.form) || other.type.primitive === "duration" ? "decimal" : scalar.form;
    return join("AND", [maybe(dialect.notDistinct(a, b, dialect.codec(form).sqlType)), recheck]);
  }
  const drivers = targetsOf(scalar, bound.type, dialect)
    .filter(({ adapt }) => !adapt || scalar.form === "text")
    .map((target) => {
      const key = fitted(bound, target, { rounding: "exact", keepsNaN: true }, scope);
      return maybe(dialect.notDistinct(target.sql, key, target.codec.sqlType));
    });
  return join("AND", [...drivers, recheck]);
}
