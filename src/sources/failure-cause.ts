import { formatLocation } from "../common/location.js";
import type { DataFunction } from "../dataspace/model/data-service.js";

/** What a database said of a failure. It is for operators and developers, never for clients in production. */
export interface DatabaseReport {
  readonly source: string;
  readonly sqlState: string | undefined;
  /** The server's own number for the error, or the system's name for it, such as `ECONNREFUSED`. */
  readonly errno: number | string | undefined;
  readonly reason: string;
}

export interface FailureCause extends DatabaseReport {
  /** The functions whose tables or SQL the statement used. Absent where none asked, as for a login at start. */
  readonly functions?: readonly {
    readonly service: string;
    readonly function: string;
    readonly at: string;
  }[];
}

const MAX_REASON_LENGTH = 1000;

/** Beside the errors and not in them, since an error is reworded on its way out and only its `cause` stays. */
const reports = new WeakMap<object, DatabaseReport>();
const blamed = new WeakMap<object, readonly DataFunction[]>();

/** The error, its cause, the cause of that, and so on. */
export function causeChain(error: unknown): object[] {
  const chain: object[] = [];
  for (let link = error; typeof link === "object" && link !== null && !chain.includes(link);) {
    chain.push(link);
    link = "cause" in link ? link.cause : undefined;
  }
  return chain;
}

export function noteReport(driverError: object, report: DatabaseReport): void {
  reports.set(driverError, report);
}

/** Notes the functions that the failed statement was for. */
export function blame(error: unknown, functions: readonly DataFunction[]): void {
  if (error instanceof Error && functions.length > 0) blamed.set(error, functions);
}

/** Undefined unless a database's error lies behind this one. */
export function failureCause(error: unknown, { showsValues = false } = {}): FailureCause | undefined {
  const chain = causeChain(error);
  const report = chain.map((link) => reports.get(link)).findLast(Boolean);
  if (!report) return undefined;
  const functions = chain
    .map((link) => blamed.get(link))
    .findLast(Boolean)
    ?.map(({ service, name, location }) => ({
      service: service.id,
      function: name.local,
      at: formatLocation(location),
    }));
  const reason = (showsValues ? report.reason : withoutValues(report))
    .slice(0, MAX_REASON_LENGTH)
    .replace(/\b[a-z][a-z\d+]*:\/\/\S+/gi, "(a URL)")
    .replace(/\b(password|pwd)=\S+/gi, "$1=…");
  return { ...report, reason, ...(functions && { functions }) };
}

/** A value can hold quotes itself, so all from the first to the last goes. Class 22 is SQL's "data exception". */
function withoutValues({ sqlState, reason }: DatabaseReport): string {
  const masked = reason.replace(/\b(entry|value:|record) '.*'(?= for |, key )/s, "$1 …");
  if (masked !== reason) return masked;
  return sqlState?.startsWith("22") ? reason.replace(/["'].*["']/s, "…") : reason.replace(/: ["'].*/s, ": …");
}

/** One sentence for people. */
export function describeCause({ source, sqlState, errno, reason, functions = [] }: FailureCause): string {
  const facts = [
    `source "${source}"`,
    ...(sqlState === undefined ? [] : [`SQLSTATE ${sqlState}`]),
    ...(errno === undefined ? [] : [`error ${errno}`]),
    ...functions.map((each) => `${each.function}() at ${each.at}`),
  ];
  return `Cause: ${reason} (${facts.join(", ")})`;
}
