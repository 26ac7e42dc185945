import type { Condition, Term } from "../../../plan/algebra/nodes.js";
import { SpeculationFailed } from "../../../plan/statement.js";
import { orderAtomics } from "../../../xsd/compare.js";
import { parseStored } from "../../../xsd/lexical.js";
import type { SimpleType } from "../../../xsd/schema.js";
import type { Dialect } from "../dialects/dialect.js";
import { Misfit, type Codec, type Rounding } from "../values/codec.js";
import {
  asBound,
  boundValue,
  isBoundNaN,
  parameter,
  textParameter,
  variesByKey,
  type Bound,
} from "./bound.js";
import { equatable, reconcile } from "./collations.js";
import type { Key } from "./parameters.js";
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

export interface Fit {
  readonly rounding: Rounding;
  /** Null would not do for a value that the SQL type lacks. */
  readonly strict?: boolean;
  readonly keepsNaN?: boolean;
}

export function valueTarget({ form, digits }: Scalar, sql: string, dialect: Dialect): Target {
  return { sql, codec: dialect.codec(form, digits), id: form };
}

export function storedTarget(stored: Stored | undefined): Target | undefined {
  return stored?.codec && { ...stored, codec: stored.codec, id: `${stored.domain} ${stored.equality}` };
}

/** The bound value, written to suit the target. */
export function fitted(bound: Bound, { codec, adapt, id }: Target, fit: Fit, scope: Scope): string {
  const write = (text: string): string | null => {
    const written =
      isBoundNaN(text, bound) && !fit.keepsNaN ? null : codec.encode(text, fit.rounding, bound.type);
    if (written === null && fit.strict) throw new Misfit();
    return written;
  };
  const name = [id, fit.rounding, fit.strict, fit.keepsNaN].join();
  const sql = parameter(bound, { id: name, sqlType: codec.sqlType, write }, scope);
  return adapt ? adapt(sql) : sql;
}

/** Puts a bound side on the right. */
export function sidesOf(
  left: Term,
  right: Term,
  scope: Scope,
): { scalar: Scalar; other: Term; swapped: boolean } {
  const swapped = asBound(left) !== undefined && asBound(right) === undefined;
  return {
    scalar: scope.printer.term(swapped ? right : left, scope),
    other: swapped ? left : right,
    swapped,
  };
}

export function requireAlike(left: Scalar, right: Scalar): void {
  if ((left.form === "text") !== (right.form === "text"))
    throw new SpeculationFailed("Only one side is kept as text.");
}

/** The targets that all equal a bound value exactly when the scalar does. The first is the one for an index. */
function targetsOf(scalar: Scalar, type: SimpleType, dialect: Dialect): Target[] {
  const { stored } = scalar;
  const column = stored?.equality === "span" ? undefined : storedTarget(stored);
  if (column && stored?.equality === "exact") return [column];
  const { sql } = equatable(scalar, type, dialect);
  const adapt =
    scalar.form === "duration" && sql !== scalar.sql
      ? (value: string) => dialect.durationKey(value)
      : undefined;
  const value = { ...valueTarget(scalar, sql, dialect), adapt };
  return column && column.sql !== sql ? [column, value] : [value];
}

/** The target that is equal to a bound value exactly when the scalar is. */
export function decidingTarget(scalar: Scalar, type: SimpleType, dialect: Dialect): Target {
  return targetsOf(scalar, type, dialect).reduce((_, last) => last);
}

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
  if (span) {
    const [low, high] = (["ceiling", "floor"] as const).map((rounding) =>
      fitted(bound, span, { rounding }, scope),
    );
    tests.unshift(`${span.sql} BETWEEN ${low} AND ${high}`);
  } else if (scalar.stored?.seek && !scalar.stored.codec) {
    tests.unshift(...sides.map(({ value }) => scalar.stored?.seek?.(value) ?? ""));
  }
  return join("AND", tests.map(maybe));
}

function exactSides(left: Scalar, right: Scalar, type: SimpleType, dialect: Dialect): string[] {
  requireAlike(left, right);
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
  return scalar.mayBeNaN && value.mayBeNaN ? join("AND", [test, maybe(`${scalar.sql} <> 'NaN'`)]) : test;
}

/** Null exactly when the bound value is missing, or is NaN and `withoutNaN` is set. */
export function presenceOf(bound: Bound, scope: Scope, withoutNaN = false): Scalar {
  const write = (text: string): string | null => (withoutNaN && isBoundNaN(text, bound) ? null : "");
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

  // A disjunction cannot drive a join, so a test that can goes with it.
  if (!bound) {
    const [a = "", b = ""] = exactSides(scalar, value, other.type, dialect);
    const form = isExact(scalar.form) || other.type.primitive === "duration" ? "decimal" : scalar.form;
    return join("AND", [maybe(dialect.notDistinct(a, b, dialect.codec(form).sqlType)), test]);
  }
  const drivers = targetsOf(scalar, bound.type, dialect)
    .filter(({ adapt }) => !adapt || scalar.form === "text")
    .map((target) => {
      const key = fitted(bound, target, { rounding: "exact", keepsNaN: true }, scope);
      return maybe(dialect.notDistinct(target.sql, key, target.codec.sqlType));
    });
  return join("AND", [...drivers, test]);
}

function listIn(key: Key, index: number): readonly string[] {
  const list = key[index];
  return typeof list === "object" && list !== null ? list : [];
}

/** Values that stand for one stored value are looked up. The others are covered by a single range. */
function spanContains(span: Target, index: number, type: SimpleType, scope: Scope): Test {
  const { parameters, dialect } = scope.printer;
  const { sql, codec } = span;
  const endsOf = (key: Key): { text: string; low: string; high: string }[] =>
    listIn(key, index).flatMap((text) => {
      const [low, high] = [codec.encode(text, "ceiling", type), codec.encode(text, "floor", type)];
      return low === null || high === null ? [] : [{ text, low, high }];
    });
  const points = parameters.contains([{ sql, sqlType: codec.sqlType }], (key) => [
    endsOf(key).flatMap(({ low, high }) => (low === high ? [low] : [])),
  ]);
  const [low, high] = (["low", "high"] as const).map((end) => {
    const placeholder = parameters.shared(`${index} ${span.id} ${codec.sqlType} ${end}`, (key) => {
      const runs = endsOf(key)
        .filter((run) => run.low !== run.high)
        .map((run) => ({ ...run, value: parseStored(run.text, type) }));
      return runs.sort((a, b) => orderAtomics(a.value, b.value)).at(end === "low" ? 0 : -1)?.[end] ?? null;
    });
    return dialect.typed(placeholder, codec.sqlType);
  });
  return join("OR", [maybe(points), maybe(`${sql} BETWEEN ${low} AND ${high}`)]);
}

export function printIn({ term, list }: Condition & { kind: "in" }, scope: Scope): Test {
  if (list.kind !== "bindList") throw new Error(`Internal error: a ${list.kind} reached a source.`);
  const { parameters, dialect } = scope.printer;
  const bound = asBound(term);
  const scalar = bound ? boundValue(bound, scope) : scope.printer.term(term, scope);
  const targets = targetsOf(scalar, term.type, dialect);
  const sides = targets.map(({ sql, codec, adapt }) => ({ sql, sqlType: codec.sqlType, adapt }));
  const contains = parameters.contains(sides, (key) => {
    const values = listIn(key, list.index).filter((text) => !scalar.mayBeNaN || text !== "NaN");
    const columns = targets.map(({ codec }) => values.map((text) => codec.encode(text, "exact", list.type)));
    return columns.map((cells) => cells.filter((_, row) => columns.every((other) => other[row] !== null)));
  });
  const test: Test = { ...maybe(contains), ...(sides.length > 1 && { joinedBy: "AND" }) };
  const span = spanOf(scalar);
  return span ? join("AND", [spanContains(span, list.index, list.type, scope), test]) : test;
}
