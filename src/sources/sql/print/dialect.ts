import type { SimpleType } from "../../../xsd/schema.js";
import type { Database, DialectName } from "../connections/database.js";
import type { ResultColumn, TextRow } from "../connections/driver.js";
import type { Codec } from "../values/codec.js";
import type { ValueConventions } from "../values/kept-value.js";
import type { CaseQuirks, LetterCase } from "../values/letter-case.js";
import type { RegexFlavour } from "../values/regex-translation.js";
import type { Collation, Digits, Form, Scalar, Stored } from "./scalar.js";

/** What is known of a kind of database without connecting to one. */
export interface DialectTraits {
  readonly lateral: boolean;
  /** Absent when exact numbers have no limit worth the name. */
  readonly maxDigits: { readonly total: number; readonly fraction: number } | undefined;
  /** Present when a sort looks only at the start of a value: so many bytes, or characters under a collation. */
  readonly sortsBy?: { readonly bytes: number; readonly characters: number };
  /** The most keys in one round trip, and the most characters that they may have together. */
  readonly maxKeys: number;
  readonly maxKeyCharacters: number;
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
  /** The column, referred to as `sql`, as a value of its own type. */
  read(sql: string): Scalar;
}

/** One column of a table that is made of bound values. */
export interface BoundColumn {
  readonly name: string;
  readonly sqlType: string;
}

export type Cells = readonly (string | null)[];

/** How many values travel as one parameter. */
export interface Collections {
  /** A longer value needs the general form of a statement. */
  readonly maxUsualLength: number;
  /** That of a text from a bound table, if it does not yield to others as a parameter's does. */
  readonly collation: Collation | undefined;
  /**
   * A range with the columns and `n`, which counts its rows from 1. `bind` makes a parameter from the
   * columns' cells.
   */
  table(
    columns: readonly BoundColumn[],
    general: boolean,
    bind: (id: string, write: (columns: readonly Cells[]) => string) => string,
  ): (alias: string) => string;
  /** Whether each expression equals the like-numbered column, adapted, in some row of a bound table. */
  contains(
    sides: readonly {
      readonly sql: string;
      readonly column: BoundColumn;
      readonly adapt?: ((sql: string) => string) | undefined;
    }[],
    general: boolean,
    bind: (id: string, write: (columns: readonly Cells[]) => string) => string,
  ): string;
}

/** Where one server's SQL departs from what the printer writes. Operands and results need no parentheses. */
export interface Dialect extends DialectTraits, ValueConventions {
  readonly name: DialectName;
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
  collationOf(sql: string): string;
  /** Counts a subquery's rows in the order in which they come. */
  readonly rowNumber: string;

  quote(name: string): string;
  /** Placeholders are numbered from 1. An unnumbered one needs its value again each time that it appears. */
  readonly placeholder: ((position: number) => string) | "?";
  typed(placeholder: string, sqlType: string): string;
  readonly collections: Collections;
  /** For values that are compared with such a scalar; without `digits`, for values in their own right. */
  codec(form: Form, digits?: Digits): Codec;
  /** What a bound number may have in arithmetic. */
  readonly boundDigits: Digits | undefined;
  /** Whether doubles can be NaN, which then equals itself and exceeds every number. */
  readonly hasNaN: boolean;

  /** Converts by the database's own rules. Undefined where it has none. `type` tells binary notations apart. */
  convert(scalar: Scalar, form: Form, type: SimpleType): string | undefined;
  /** What to select for a value. */
  select(scalar: Scalar): string;
  /** How to search a column of decimals with many places that is read as doubles. */
  seekDouble(column: Stored): Pick<Stored, "seek" | "candidates">;

  readonly codePoints: Collation;
  /** The text under the `codePoints` collation. */
  exact(text: Scalar): string;
  /** Something that compares and sorts as the text's code points do. */
  sortable(text: Scalar): string;
  /** Something that is equal for durations of the same months and seconds. */
  durationKey(sql: string): string;
  /** The text as the left side of LIKE. */
  likeOperand(text: Scalar): string;
  readonly regex: RegexFlavour & { readonly operator: string };
  mapCase(text: Scalar, letterCase: LetterCase): string;
  readonly caseQuirks: Readonly<Record<LetterCase, CaseQuirks>>;
  concat(operands: readonly string[]): string;
  trim(sql: string, side: "both" | "left" | "right"): string;
  /** For a number that is known to fit. */
  smallInteger(sql: string): string;

  /**
   * A computed number with room for all its values, for a server that derives too narrow a type from the
   * operands, and cuts the value to it in a temporary table.
   */
  withRoom?(number: Scalar): string;
  remainder?(dividend: string, divisor: string): string;
  /** Rounded half away from zero at `places`. */
  divide(dividend: string, divisor: string, places: number): string;
  divideWhole(dividend: string, divisor: string): string;
  truncate(sql: string): string;
  /** The canonical text of a decimal. */
  decimalText(number: Scalar): string;
  readonly reportsDivisionByZero: boolean;
  /** 1 or 0. */
  indicator(condition: string): string;
  extreme(aggregate: "MIN" | "MAX", argument: Scalar): string;

  /** True for two nulls, in a way that can drive a join. */
  notDistinct(left: string, right: string, sqlType: string): string;
  /** A condition that narrows what `notDistinct` has matched. */
  recheck(condition: string): string;
  /** What follows an order key that can be null, so that null is the least value. */
  nullsLeast(descending: boolean): string;
  /** What OFFSET needs before it when there is no limit. */
  readonly noLimit: string;
}
