import { propertyOf, type Fault } from "./driver.js";

/** Fixes every setting that changes how a value is written or read. Compiling a query costs more than it saves. */
export const POSTGRES_SESSION = `
  SET TimeZone = 'UTC';
  SET DateStyle = 'ISO, YMD';
  SET IntervalStyle = 'iso_8601';
  SET extra_float_digits = 3;
  SET bytea_output = 'hex';
  SET client_encoding = 'UTF8';
  SET standard_conforming_strings = on;
  SET array_nulls = on;
  SET transform_null_equals = off;
  SET jit = off`;

/** By the start of the SQLSTATE; the first match decides. */
const FAULTS: readonly (readonly [RegExp, Fault])[] = [
  [/^22012/, "divisionByZero"],
  [/^22003/, "overflow"],
  [/^2201B/, "invalidPattern"],
  [/^22/, "invalidValue"],
  [/^57014/, "timeout"],
  [/^(08|28|3D|53300|57)/, "unavailable"],
  [/^42501/, "denied"],
  [/^(42P01|42703|42883|42804|3F000|0A000)/, "schemaChanged"],
];

export function postgresFault(error: unknown): Fault {
  // Only the server's own errors have a severity. The others come from the socket.
  if (propertyOf(error, "severity") === undefined) return "unavailable";
  const state = String(propertyOf(error, "code"));
  return FAULTS.find(([pattern]) => pattern.test(state))?.[1] ?? "other";
}
