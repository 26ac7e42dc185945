import { propertyOf, type Fault } from "./driver.js";

/** Fixes every setting that changes how a value is written or read. Compiling a query costs more than it saves. */
export const POSTGRES_SETTINGS = Object.entries({
  TimeZone: "UTC",
  DateStyle: "ISO, YMD",
  IntervalStyle: "iso_8601",
  extra_float_digits: "3",
  bytea_output: "hex",
  client_encoding: "UTF8",
  standard_conforming_strings: "on",
  array_nulls: "on",
  transform_null_equals: "off",
  jit: "off",
});

export const POSTGRES_SESSION = POSTGRES_SETTINGS.map(([name, value]) => `SET ${name} = '${value}'`).join(
  "; ",
);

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
