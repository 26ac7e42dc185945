import { formOfType, TYPES, type JdbcType } from "./types.js";
import type { JdbcVendor } from "./vendor.js";

/** A type in the cells of a listing. */
export interface ListedType {
  readonly code: string | undefined;
  readonly name: string | undefined;
  readonly size: string | undefined;
  readonly scale: string | undefined;
  readonly bytes?: string | undefined;
}

/** Types that drivers list under the code of one that behaves differently. */
const CODES_BY_NAME: ReadonlyMap<string, number> = new Map([
  ["UUID", TYPES.other],
  ["YEAR", TYPES.other],
  ["TIMESTAMPTZ", TYPES.timestampWithZone],
  ["TIMETZ", TYPES.timeWithZone],
  ["REF CURSOR", TYPES.refCursor],
  ["REFCURSOR", TYPES.refCursor],
]);

/** The scale of a number whose point floats, in Oracle's catalog. */
const NO_SCALE = -127;
const NO_SIZE = 2 ** 31 - 1;

/** The length of a time's text without a fraction. A driver may tell the fraction only by a greater size. */
const WHOLE_LENGTHS: ReadonlyMap<number, number> = new Map([
  [TYPES.timestamp, 19],
  [TYPES.timestampWithZone, 25],
  [TYPES.time, 8],
  [TYPES.timeWithZone, 14],
]);

function limit(text: string | undefined): number | undefined {
  const value = Number(text);
  return value > 0 && value < NO_SIZE ? value : undefined;
}

function codeOf(listed: number, name: string, size: number | undefined): number {
  if (listed === TYPES.float && name === "REAL") return TYPES.real;
  const isBits = listed === TYPES.bit && (size ?? 1) > 1;
  const isInexactMoney = listed === TYPES.double && name === "MONEY";
  return isBits || isInexactMoney ? TYPES.other : (CODES_BY_NAME.get(name) ?? listed);
}

/** Evens out how drivers say that there is no limit, and then lets the vendor mend the rest. */
export function typeOf(listed: ListedType, vendor: Pick<JdbcVendor, "correct">): JdbcType {
  const name = (listed.name ?? "").replace(/\(.*?\)/g, "").toUpperCase();
  let size = limit(listed.size);
  let scale = listed.scale === undefined ? undefined : Number(listed.scale);
  const code = codeOf(Number(listed.code ?? TYPES.other), name, size);
  if (formOfType({ code }) === "decimal") {
    if (scale === NO_SCALE) size = undefined;
    if (scale === NO_SCALE || name === "DECFLOAT") scale = undefined;
  }
  const whole = WHOLE_LENGTHS.get(code);
  if (whole !== undefined && size !== undefined && size >= whole) scale ??= Math.max(size - whole - 1, 0);
  const type = { code, name, size, scale, bytes: limit(listed.bytes) };
  return vendor.correct?.(type) ?? type;
}
