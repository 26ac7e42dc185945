import type { Routine } from "../../model/routine.js";
import { SQL_SYNTAXES, tokensOf } from "./sql-text.js";

/**
 * What two runs of a statement give, on the same data and with the same arguments.
 * - `stable`: the same rows.
 * - `unknown`: perhaps others, as with a stored function or a LIMIT among equals.
 * - `fresh`: others by design, as with `random()`.
 */
export type Stability = "stable" | "unknown" | "fresh";

const words = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/));

const FRESH_CALLS =
  words(`RANDOM RANDOM_NORMAL RANDOM_BYTES RAND GEN_RANDOM_UUID GEN_RANDOM_BYTES UUID UUID_SHORT
  UUID_V4 UUID_V7 UUIDV4 UUIDV7 UUID_GENERATE_V1 UUID_GENERATE_V4 SYS_GUID NEWID CLOCK_TIMESTAMP`);
const FRESH_WORDS = words("NEXTVAL DBMS_RANDOM TABLESAMPLE");

/** They read the clock or the session, or choose among rows that may tie. */
const UNKNOWN_WORDS = words(`LIMIT OFFSET FETCH ROWNUM OVER LOCKED @ SYSDATE SYSTIMESTAMP CURRENT_TIME
  CURRENT_TIMESTAMP LOCALTIME LOCALTIMESTAMP UTC_TIME UTC_TIMESTAMP`);

/** The keywords, types and functions that may stand before a parenthesis in a stable statement. */
const STABLE_CALLS =
  words(`SELECT FROM JOIN ON USING WHERE HAVING BY AS AND OR NOT IN EXISTS ANY ALL SOME BETWEEN LIKE
  CASE WHEN THEN ELSE UNION INTERSECT EXCEPT DISTINCT LATERAL VALUES ROW FILTER
  CAST CONVERT CHAR VARCHAR VARYING DECIMAL NUMERIC TIMESTAMP DATETIME DATE
  COUNT SUM AVG MIN MAX COALESCE NULLIF IFNULL NVL IF GREATEST LEAST ABS CEIL CEILING FLOOR ROUND TRUNC TRUNCATE MOD
  POWER SIGN LOWER UPPER TRIM LTRIM RTRIM LPAD RPAD LEFT RIGHT LENGTH CHAR_LENGTH CONCAT CONCAT_WS SUBSTR SUBSTRING
  REPLACE POSITION INSTR MD5 EXTRACT YEAR MONTH DAY DATE_TRUNC DATE_FORMAT TO_CHAR TO_DATE TO_NUMBER GENERATE_SERIES`);

const stabilityByText = new Map<string, Stability>();

/** Goes by the text alone: the database's views are taken to be as stable as its tables. */
export function stabilityOf(text: string): Stability {
  let stability = stabilityByText.get(text);
  if (!stability) {
    // Which database it is for is not known yet.
    const found = SQL_SYNTAXES.flatMap((syntax) =>
      [...tokensOf(text, syntax)]
        .flatMap(({ token, isBlank }) => (isBlank ? [] : token.toUpperCase()))
        .map(judge),
    );
    stabilityByText.set(text, (stability = leastStable(found)));
  }
  return stability;
}

export function isFreshRoutine({ target }: Routine): boolean {
  return target.kind === "statement" && stabilityOf(target.text) === "fresh";
}

export function leastStable(all: readonly Stability[]): Stability {
  return all.includes("fresh") ? "fresh" : all.includes("unknown") ? "unknown" : "stable";
}

function judge(word: string, at: number, all: readonly string[]): Stability {
  const [before, after] = [all[at - 1], all[at + 1]];
  const isCall = after === "(" && /^[\p{L}_"`]/u.test(word);
  if (FRESH_WORDS.has(word) || (isCall && FRESH_CALLS.has(word)) || (word === "NEXT" && after === "VALUE"))
    return "fresh";
  if (UNKNOWN_WORDS.has(word) || (word === "DISTINCT" && after === "ON")) return "unknown";
  return isCall && (before === "." || !STABLE_CALLS.has(word)) ? "unknown" : "stable";
}
