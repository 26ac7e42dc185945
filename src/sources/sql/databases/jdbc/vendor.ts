import type { RoutineFault } from "../../routines/routine-dialect.js";
import type { Storage } from "../../write/storage.js";
import type { Problem } from "../../write/violations.js";
import type { JdbcType } from "./types.js";

/** What JDBC leaves to each kind of database. The catalog, writes, routines and import are built from it. */
export interface JdbcVendor {
  /** What imported services have as their `providerId`. */
  readonly providerId: string;
  /** Mends a type that the driver misreports, so that its `code`, `size` and `scale` mean what JDBC says. */
  correct?(type: JdbcType): JdbcType;
  /** Selects the name, the target's schema and the target's name of each synonym in the schema `?`. */
  readonly synonyms?: string;
  /** Matches the database's own schemas, which import does not offer. */
  readonly systemSchemas?: RegExp;
  /** The driver reports a routine's package as its catalog. */
  readonly hasPackages?: boolean;

  /** The SQL that makes a column's value from a bound text. It must neither cut nor round. */
  value(type: JdbcType, placeholder: string): string;
  /** Which values a column holds, where its JDBC type does not tell. */
  storageOf?(type: JdbcType): Storage | undefined;
  /** Selects each sequence's schema and name, and the SQL of its next value. By default, the standard's. */
  readonly sequences?: string;
  /** What an error says is wrong with the data, where its SQLSTATE does not tell. `code` is the vendor's own. */
  problemOf?(code: number, message: string): Problem | undefined;
  /** The same for an error of a routine. */
  routineFaultOf?(code: number, message: string): RoutineFault | undefined;
}
