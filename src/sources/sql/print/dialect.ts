import type { Declinable, Family } from "../../../dataspace/config/settings/decline.js";
import type { SqlSyntax } from "../../../dataspace/services/routines/sql-text.js";
import type { JsonOperand, JsonTest } from "../../../plan/json-test.js";
import type { Capabilities } from "../../../plan/statement.js";
import type { SimpleType } from "../../../xsd/schema.js";
import type { Database } from "../connections/database.js";
import type { ResultColumn, TextRow } from "../connections/driver.js";
import type { ArgumentRules } from "../routines/argument-rules.js";
import type { Codec } from "../values/codec.js";
import type { ValueConventions } from "../values/kept-value.js";
import type { CaseQuirks, LetterCase } from "../values/letter-case.js";
import type { RegexFlavour } from "../values/regex-translation.js";
import type { Collections } from "./collections.js";
import type { FunctionSpellings } from "./function-spellings.js";
import type { Collation, Digits, Form, JsonColumn, Scalar, Stored } from "./scalar.js";
import type { Spellings } from "./spellings.js";

/** What is known of a kind of database without connecting to one. */
export interface DialectTraits {
  /** How strings, names and comments are quoted in hand-written SQL. */
  readonly syntax: SqlSyntax;
  /** What the database cannot do exactly, and memory does instead. */
  readonly declines: readonly Declinable[];
  /** Lowers the support for a node, where no name in `declines` is fine enough. */
  readonly judge?: Capabilities["supports"];
  /** The comparisons that memory must make, or check again. */
  readonly inexact?: Inexact;
  /** Offsets and limits are written as digits, and a limit is never 0. */
  readonly writesCounts?: boolean;
  /** The most parameters in a statement, and items in one `IN (…)`. Listed collections need them. */
  readonly parameterLimits?: { readonly perStatement: number; readonly perList: number };
  /** Absent when exact numbers have no limit worth the name. */
  readonly maxDigits: { readonly total: number; readonly fraction: number } | undefined;
  /** Present when a sort looks only at the start of a value: so many bytes, or characters under a collation. */
  readonly sortsBy?: { readonly bytes: number; readonly characters: number };
  /** The most keys in one round trip, and the most characters that they may have together. */
  readonly maxKeys: number;
  readonly maxKeyCharacters: number;
  /**
   * Given where a statement can have dependents. It is `select` in one SQL type for all values, which compares by code
   * point. The database must run a `WITH` query once however often it is named, and give its rows in their order.
   */
  readonly selectAsText?: (scalar: Scalar) => string;
  /** Absent where tests of JSON and arrays stay in memory. */
  readonly testJson?: TestJson;
}

/** The SQL for a text parameter that `write` makes from a test's operand. `name` tells it from the test's others. */
export type BindJson = (name: string, write: (operand: JsonOperand) => string | null) => string;

/** A condition, or undefined where the database would not answer as memory does. */
export type TestJson = (
  test: JsonTest,
  column: JsonColumn,
  bind: BindJson,
  dialect: Dialect,
) => string | undefined;

export interface Regexes extends RegexFlavour {
  /** A condition: the pattern matches somewhere in the text. */
  matches(text: string, pattern: string): string;
}

export interface DialectKind {
  readonly traits: DialectTraits;
  /** `trustsCollations` is a source's `collation: database`. */
  inspect(database: Database, trustsCollations: boolean): Promise<Dialect>;
}

export interface CatalogColumn {
  readonly table: string;
  readonly name: string;
  readonly typeName: string;
  /** An index starts with it. */
  readonly indexed: boolean;
  /**
   * Set when an index keeps it in order. `nullsGreatest` is not the order that is asked for. `oneWay` has nulls least,
   * but serves only an ORDER BY whose keys all go in one direction.
   */
  readonly sortIndex?: "nullsLeast" | "nullsGreatest" | "oneWay" | undefined;
  /** The database has no `=` for all of its values, so a write compares them in memory. */
  readonly isIncomparable?: boolean;
  /** For a column that is read as JSON: whether it equals a JSON text, in which 1.0 is 1. */
  readonly equalsJson?: ((sql: string, json: string) => string) | undefined;
  /** The column, referred to as `sql`, as a value of its own type. */
  read(sql: string): Scalar;
}

/**
 * All that the printer knows of one server. `Spellings` has the parts with a default, and a dialect gives the rest
 * itself. Strings are SQL, and a value needs no parentheses as an operand.
 */
export interface Dialect extends DialectTraits, Spellings, ValueConventions {
  /** How arguments are bound in routines and hand-written SQL. */
  readonly arguments: ArgumentRules;
  readonly schemas: readonly string[];
  /** Where a table without a schema is looked for. */
  readonly defaultSchemas: readonly string[];
  /** Asks the database that was inspected, unless another way to it is given. */
  columnsIn(schema: string, through?: Database): Promise<CatalogColumn[]>;
  /** The columns of a statement, given what `collationOf` gives for each. */
  resultColumns(
    table: string,
    columns: readonly ResultColumn[],
    collations: TextRow,
    through: Database,
  ): Promise<CatalogColumn[]>;
  /** An expression that names the collation of a value. Absent if there is none. */
  collationOf?(sql: string): string;
  /** Counts a subquery's rows in the order in which they come. */
  readonly rowNumber: string;

  quote(name: string): string;
  /** Placeholders are numbered from 1. An unnumbered one needs its value again each time that it appears. */
  readonly placeholder: ((position: number) => string) | "?";
  /** Casts a placeholder, or another value, to the type. */
  typed(placeholder: string, sqlType: string): string;
  readonly collections: Collections;
  /** Writes parameters of this family of types. `digits` are those of the number that they are compared with. */
  codec(form: Form, digits?: Digits): Codec;
  /** The digits that a parameter is given in arithmetic, if the database needs to know. */
  readonly boundDigits: Digits | undefined;
  /** Whether doubles can be NaN, which then equals itself and exceeds every number. */
  readonly hasNaN: boolean;

  /** Converts by the database's own rules. Undefined where it has none. `type` tells binary notations apart. */
  convert(scalar: Scalar, form: Form, type: SimpleType): string | undefined;
  /** What to select for a value. */
  select(scalar: Scalar): string;
  /** How to search a column of decimals with many places that is read as doubles. */
  seekDouble(column: Stored): Pick<Stored, "seek" | "candidates">;

  /** The collation that compares as XQuery does, by code point. */
  readonly codePoints: Collation;
  /** The text under the `codePoints` collation. */
  exact(text: Scalar): string;
  /** Something that compares and sorts as the text's code points do. */
  sortable(text: Scalar): string;
  /** Something that is equal only for the same texts, where no collation is: each ignores trailing spaces. */
  readonly textKey?: (sql: string) => string;
  /** Something that is equal for durations of the same months and seconds. */
  durationKey(sql: string): string;
  /** The text as the left side of LIKE. */
  likeOperand(text: Scalar): string;
  /** Absent if the dialect declines `matches`. */
  readonly regex: Regexes | undefined;
  /** Absent if the dialect declines `dateArithmetic` and `textRewriting`. */
  readonly functions?: FunctionSpellings;
  mapCase(text: Scalar, letterCase: LetterCase): string;
  readonly caseQuirks: Readonly<Record<LetterCase, CaseQuirks>>;
  concat(operands: readonly string[]): string;
  trim(sql: string, side: "both" | "left" | "right"): string;
  /** As the integer type that string functions take. The number is known to fit. */
  smallInteger(sql: string): string;

  /**
   * A computed number with room for all its values, for a server that derives too narrow a type from the
   * operands, and cuts the value to it in a temporary table.
   */
  withRoom?(number: Scalar): string;
  /** Rounded half away from zero at `places`. */
  divide(dividend: string, divisor: string, places: number): string;
  divideWhole(dividend: string, divisor: string): string;
  truncate(sql: string): string;
  /** The canonical text of a decimal. */
  decimalText(number: Scalar): string;
  readonly reportsDivisionByZero: boolean;
  /** 1 where the condition holds, and 0 where it is false. */
  indicator(condition: string): string;
  extreme(aggregate: "MIN" | "MAX", argument: Scalar): string;

  /** Equality that also holds for two nulls, written so that the database can join by hash or index. */
  notDistinct(left: string, right: string, sqlType: string): string;
  /** A condition that narrows what `notDistinct` has matched. */
  recheck(condition: string): string;
  /** What follows an order key that can be null, so that null is the least value. */
  nullsLeast(descending: boolean): string;

  /** An instant as a timestamp without a zone, in UTC. Only for sessions in another time zone. */
  toUtc(instant: string): string;
  /** The reverse, for a timestamp or a time. */
  fromUtc(sql: string, form: Form): string;
  /** Takes the place of `convert` in those sessions, if `convert` depends on the session's zone. */
  readonly convertInUtc?: Dialect["convert"];
}

/** The families of types that a database may not compare as XQuery does. */
export interface Inexact {
  /** Its `=` holds for equal values, and perhaps for others, such as `a` and `A`. It can still narrow the rows. */
  readonly equality: readonly Family[];
  readonly order: readonly Family[];
}
