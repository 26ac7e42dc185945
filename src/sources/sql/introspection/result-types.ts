import { JDBC, type PlainTypes } from "./column-types.js";

/**
 * The names that all drivers give to the types of a result's columns. A result does not tell sizes, or whether a
 * number is signed, so the small integers are imported as types that hold both.
 */
export const RESULT_TYPES: PlainTypes = new Map([
  ["boolean", ["boolean", JDBC.boolean]],
  ["bit", ["unsignedLong", JDBC.bit]],
  ["tinyint", ["short", JDBC.tinyint]],
  ["smallint", ["int", JDBC.smallint]],
  ["int", ["int", JDBC.integer]],
  ["bigint", ["long", JDBC.bigint]],
  ["decimal", ["decimal", JDBC.decimal]],
  ["money", ["decimal", JDBC.decimal]],
  ["float", ["float", JDBC.real]],
  ["double", ["double", JDBC.double]],
  ["date", ["date", JDBC.date]],
  ["time", ["time", JDBC.time]],
  ["timetz", ["time", JDBC.time]],
  ["datetime", ["dateTime", JDBC.timestamp]],
  ["timestamp", ["dateTime", JDBC.timestamp]],
  ["interval", ["duration", JDBC.other]],
  ["char", ["string", JDBC.char]],
  ["varchar", ["string", JDBC.varchar]],
  ["text", ["string", JDBC.varchar]],
  ["blob", ["hexBinary", JDBC.varbinary]],
]);
