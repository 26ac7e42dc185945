import type { Fault } from "../../connections/driver.js";
import type { RoutineFault } from "../../routines/routine-dialect.js";
import type { Problem } from "../../write/violations.js";

/** By the number after `ORA-`. Oracle's SQLSTATEs are too coarse: 72000 stands for hundreds of errors. */
type ByNumber<Meaning> = readonly (readonly [Meaning, readonly number[]])[];

export const CONNECTION_LIMITS = [18, 20, 2391, 12516, 12519, 12520];
/** The database is open for reading only, as a standby is. */
export const READ_ONLY_DATABASE = 16000;

const FAULTS: ByNumber<Fault> = [
  // The login is refused, or the listener does not know the service.
  ["unavailable", [...CONNECTION_LIMITS, 1017, 1045, 12505, 12514, 12528, 12541, 28000, 28001]],
  // The server is starting or stopping, or has ended the session. The driver's own numbers start at 17000.
  ["unavailable", [28, 1012, 1033, 1034, 1089, 1090, 1092, 2396, 3113, 3114, 3135, 17002, 17008, 17410]],
  ["timeout", [1013]],
  ["divisionByZero", [1476]],
  ["overflow", [1426, 1438]],
  ["invalidValue", [1465, 1722, 1830, 1839, 1841, 1843, 1847, 1858, 1861]],
  // A table that the user may not read is also said not to exist.
  ["schemaChanged", [904, 942, 980]],
  ["denied", [1031, 41900]],
];

const PROBLEMS: ByNumber<Problem> = [
  ["duplicate", [1]],
  ["missing", [1400, 1407]],
  ["check", [1402, 2290, 14400]],
  ["dangling", [2291]],
  ["referenced", [2292]],
  ["tooLong", [1461, 12899]],
  ["outOfRange", [1426, 1438]],
  ["invalid", [1465, 1722, 1858, 1861]],
  ["generated", [1733, 32795, 32796, 54013, 54017]],
  ["contention", [54, 60, 2049, 4020, 8177, 30006]],
];

/** A write in a read-only transaction, or in a function that a query calls. */
const WROTE = [1456, 14551];
/** A deferred constraint has failed, and its own error follows. */
const ROLLED_BACK = 2091;

function meaningOf<Meaning>(table: ByNumber<Meaning>, number: number | undefined): Meaning | undefined {
  return table.find(([, numbers]) => numbers.includes(number ?? 0))?.[0];
}

/** The numbers of `RAISE_APPLICATION_ERROR`. */
const isRaised = (number: number): boolean => number >= 20_000 && number <= 20_999;

export function faultOf(number: number | undefined): Fault | undefined {
  return meaningOf(FAULTS, number);
}

export function problemOf(number: number, message: string): Problem | undefined {
  // A trigger has refused the row.
  if (isRaised(number)) return "check";
  const cause = number === ROLLED_BACK ? Number(/ORA-(?!02091)(\d+)/.exec(message)?.[1]) : number;
  return meaningOf(PROBLEMS, cause);
}

export function routineFaultOf(number: number, message: string): RoutineFault | undefined {
  if (WROTE.includes(number)) return { kind: "wrote" };
  if (!isRaised(number)) return undefined;
  // After the routine's own words come its call stack, and a link to Oracle's help.
  return {
    kind: "raised",
    message: message.replace(/^ORA-\d+: |\s+(ORA-\d{5}: |https:\/\/docs\.oracle\.com).*/gs, ""),
  };
}
