import { DataspaceError } from "../common/errors.js";

/** The codes, such as FORG0001, whose messages quote the value that was wrong. */
const QUOTES_VALUES = /^((FO[A-Z]{2}|X[PQ](TY|DY))\d{4}|BAD_SOURCE_DATA)$/;

/** For an error of work on data that rules have yet to hide. The code stays. */
export function withholdValues<T>(error: T, what = "A restricted function"): T | DataspaceError {
  if (!(error instanceof DataspaceError) || !QUOTES_VALUES.test(error.code)) return error;
  const message = `${what} failed. The details may hold values that the caller may not see.`;
  return new DataspaceError(error.code, message, { cause: error });
}
