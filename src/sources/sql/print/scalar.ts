import type { TimeZone } from "../../../common/time-zone.js";
import type { Primitive, SimpleType } from "../../../xsd/schema.js";
import type { Codec } from "../values/codec.js";

/**
 * The family of SQL types that a value is in: `varchar`, `char` and `uuid` all have the form `text`. `integer` is a
 * machine integer, whereas `decimal` cannot overflow as easily.
 */
export type Form =
  | "integer"
  | "decimal"
  | "float"
  | "double"
  | "boolean"
  | "text"
  | "date"
  | "dateTime"
  | "time"
  | "duration"
  | "binary";

export interface Collation {
  /** Texts of one name can meet in an expression as they are. A text without one must be made exact first. */
  readonly name: string | undefined;
  /** Whether its equality, and its order, can be taken for those of code points. */
  readonly equal: boolean;
  readonly ordered: boolean;
}

export const UNKNOWN_COLLATION: Collation = { name: undefined, equal: false, ordered: false };

/** The most digits that a number has before and after its point. */
export interface Digits {
  readonly whole: number;
  readonly fraction: number;
}

/**
 * The bare column behind a value. An index serves `id = 7` but not `CAST(id AS text) = '7'`, so a comparison uses
 * the column itself where that gives the same answer.
 */
export interface Stored {
  readonly sql: string;
  /** Columns of one domain can be compared as they are. */
  readonly domain: string;
  /**
   * What the column's own `=` proves. `exact`: that the values are equal. `loose`: that they may be, as when it
   * ignores case. `span`: nothing, since a value stands for a run of stored ones, as a day does for timestamps.
   */
  readonly equality: "exact" | "loose" | "span";
  /** The column's own order never contradicts that of the values. */
  readonly ordered: boolean;
  readonly codec?: Codec | undefined;
  /** SQL that turns a parameter from the codec into the column's type, such as a text into an enumeration. */
  readonly adapt?: ((parameter: string) => string) | undefined;
  /** Makes the column exact for the usual bound values, and throws `Misfit` for the others. */
  readonly usualCodec?: Codec | undefined;
  /** The table and the column, if an index starts with it. */
  readonly index?: { readonly table: string; readonly column: string } | undefined;
  /** A condition that an index can serve, and that holds wherever the value equals the expression. */
  readonly seek?: ((expression: string) => string) | undefined;
  /** Gives as rows the stored values that may equal the expression, found through the column's index. */
  readonly candidates?: ((expression: string) => string) | undefined;
}

/** The bare column behind a text that holds JSON, which an index may serve. */
export interface JsonColumn {
  readonly sql: string;
  readonly isDocument?: boolean;
  /** For an array whose items are equal exactly when their values are. */
  readonly items?: { readonly arrayType: string; readonly form: Form; readonly codec: Codec } | undefined;
}

/** A printed term: its SQL, and what the printer must know to use it in a larger expression. */
export interface Scalar {
  /** Needs no parentheses as an operand. */
  readonly sql: string;
  readonly form: Form;
  readonly nullable: boolean;
  readonly stored?: Stored | undefined;
  readonly json?: JsonColumn | undefined;
  /** Absent from a parameter, which takes the collation of what it meets. */
  readonly collation?: Collation | undefined;
  /** Absent when there is no known limit. */
  readonly digits?: Digits | undefined;
  /** The column behind it has no room for a value that is too long to sort. */
  readonly isShort?: boolean | undefined;
  /** A text that is selected with the spaces that fill its column. They are no part of its value. */
  readonly isPadded?: boolean | undefined;
  readonly mayBeNaN?: boolean | undefined;
  /** `lost` when the values have time zones of their own, which SQL has dropped. A zone, when they are read with its offsets. */
  readonly zone?: "utc" | "lost" | TimeZone | undefined;
  /** What to select instead, when that says more than `sql`. */
  readonly selected?: Scalar | undefined;
  /** Names the column that the value comes from, for errors. */
  readonly origin?: string | undefined;
}

/** A printed condition. SQL's unknown stands for false, which only negation can tell apart. */
export interface Test {
  readonly sql: string;
  readonly nullable: boolean;
  /** The loosest operator outside parentheses, if it is one of these. */
  readonly joinedBy?: "AND" | "OR";
}

const FORMS: Partial<Record<Primitive, Form>> = {
  integer: "decimal",
  decimal: "decimal",
  float: "float",
  double: "double",
  boolean: "boolean",
  date: "date",
  dateTime: "dateTime",
  time: "time",
  duration: "duration",
  dayTimeDuration: "duration",
  yearMonthDuration: "duration",
  hexBinary: "binary",
  base64Binary: "binary",
};

export function formOf({ primitive }: SimpleType): Form {
  return FORMS[primitive] ?? "text";
}

export function isExact(form: Form): boolean {
  return form === "integer" || form === "decimal";
}

export function isTemporal(form: Form): boolean {
  return form === "date" || form === "dateTime" || form === "time";
}

/** A value computed from the scalar: no longer a column, and otherwise like it unless `changes` says so. */
export function computed(from: Scalar, sql: string, changes: Partial<Scalar> = {}): Scalar {
  return { ...from, sql, stored: undefined, selected: undefined, ...changes };
}

/** Their SQL is a mark, which `Parameters.finish` replaces with the dialect's spelling. */
export const TRUE: Test = { sql: "\0true\0", nullable: false };
export const FALSE: Test = { sql: "\0false\0", nullable: false };

/** A condition that may be unknown. */
export function maybe(sql: string): Test {
  return { sql, nullable: true };
}

export function join(operator: "AND" | "OR", tests: readonly Test[]): Test {
  const [neutral, decisive] = operator === "AND" ? [TRUE, FALSE] : [FALSE, TRUE];
  if (tests.includes(decisive)) return decisive;
  const parts = tests.filter((test) => test !== neutral);
  if (parts.length < 2) return parts[0] ?? neutral;
  const texts = parts.map(({ sql, joinedBy }) => (joinedBy && joinedBy !== operator ? `(${sql})` : sql));
  return {
    sql: texts.join(` ${operator} `),
    nullable: parts.some(({ nullable }) => nullable),
    joinedBy: operator,
  };
}

export function negate(test: Test, spellings: { isNotTrue(condition: string): string }): Test {
  if (test === TRUE || test === FALSE) return test === TRUE ? FALSE : TRUE;
  return { sql: test.nullable ? spellings.isNotTrue(test.sql) : `NOT (${test.sql})`, nullable: false };
}

export function isNull({ sql, nullable }: Scalar): Test {
  return nullable ? { sql: `${sql} IS NULL`, nullable: false } : FALSE;
}

export function isNotNull({ sql, nullable }: Scalar): Test {
  return nullable ? { sql: `${sql} IS NOT NULL`, nullable: false } : TRUE;
}
