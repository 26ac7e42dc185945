import { propertyOf, type Fault } from "../../connections/driver.js";

const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

const CONNECTION_LIMITS = [1040, 1203, 1226];

const FAULTS: readonly (readonly [Fault, readonly number[]])[] = [
  // The login is refused.
  ["unavailable", [...CONNECTION_LIMITS, 1044, 1045, 1049]],
  // The server is stopping, has ended the session, or is a node that has lost its cluster (1047).
  ["unavailable", [1047, 1053, 1152, ...range(1154, 1161), 1184, 1927, 3169, 4031]],
  ["timeout", [1317, 1969, 3024]],
  ["divisionByZero", [1365]],
  ["overflow", [1264, 1690]],
  ["invalidValue", [1292, 1366, 1525]],
  // MariaDB has one error for regular expressions. MySQL has many, such as 3699 for `regexp_time_limit`.
  ["invalidPattern", [1139, ...range(3684, 3700), 3887, 3900]],
  ["schemaChanged", [1054, 1146, 1615]],
  ["denied", [1142, 1143]],
];

/** "The server is running with the %s option", which may also be `--secure-file-priv`. */
const OPTION_PREVENTS = 1290;

const numberOf = (error: unknown): number => Number(propertyOf(error, "errno"));

export const isAtConnectionLimit = (error: unknown): boolean => CONNECTION_LIMITS.includes(numberOf(error));

export function isReadOnly(error: unknown): boolean {
  const number = numberOf(error);
  if (number === OPTION_PREVENTS) return /read.only/.test(String(propertyOf(error, "message")));
  return number === 1792 || number === 1836;
}

export function faultOf(error: unknown): Fault {
  if (propertyOf(error, "fatal") === true) return "unavailable";
  const number = numberOf(error);
  return FAULTS.find(([, numbers]) => numbers.includes(number))?.[0] ?? "other";
}
