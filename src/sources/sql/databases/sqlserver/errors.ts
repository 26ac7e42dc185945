import type { Fault } from "../../connections/driver.js";
import type { Problem } from "../../write/violations.js";

/** The driver has a standard SQLSTATE for few errors, so these go by the server's numbers. */

export const READ_ONLY_DATABASE = 3906;
const BROKEN_CONSTRAINT = 547;

function byNumber<Name extends string>(numbers: Partial<Record<Name, readonly number[]>>): Map<number, Name> {
  const entries = Object.entries(numbers) as [Name, readonly number[]][];
  return new Map(entries.flatMap(([name, some]) => some.map((number) => [number, name] as const)));
}

export const FAULTS = byNumber<Fault>({
  unavailable: [4060, 18456],
  timeout: [1222],
  divisionByZero: [8134],
  overflow: [220, 232, 248, 8115],
  invalidValue: [241, 242, 245, 8114, 8169],
  schemaChanged: [207, 208],
  denied: [229, 230],
});

const PROBLEMS = byNumber<Problem>({
  duplicate: [2601, 2627],
  missing: [515],
  tooLong: [2628, 8152],
  outOfRange: [168, 220, 232, 242, 248, 8115],
  invalid: [235, 241, 245, 8114, 8169],
  // A negative length, which is how a write refuses a text that the column's code page lacks.
  inexact: [536, 537],
  generated: [271, 272, 273, 544, 8102],
  contention: [1205, 3960],
});

/** One number stands for three kinds of constraint. Each language has their keywords in English. */
export function problemOf(code: number, message: string): Problem | undefined {
  if (code !== BROKEN_CONSTRAINT) return PROBLEMS.get(code);
  const keyword = /\b(FOREIGN KEY|REFERENCE|CHECK)\b/.exec(message)?.[0];
  return keyword === "FOREIGN KEY" ? "dangling" : keyword === "REFERENCE" ? "referenced" : "check";
}
