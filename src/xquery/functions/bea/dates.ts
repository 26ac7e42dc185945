import { xsString } from "../../../xsd/atomic.js";
import type { EagerFunction } from "../builtin.js";
import { adjusted, POINT_PRIMITIVES, pointOf, TIMEZONE, type PointPrimitive } from "../dates.js";
import { bea } from "../define.js";
import { optional, STRING, valueOf } from "../parameters.js";
import { formatMoment } from "./date-format.js";
import { parseFormattedMoment } from "./date-parse.js";

const DATE_TIME = optional(valueOf("dateTime"));

/** What Java fills in for a time of day. */
const EPOCH_DATE = { year: 1970, month: 1, day: 1 };

function patternFunctions(primitive: PointPrimitive): EagerFunction[] {
  return [
    bea(
      `${primitive}-from-string-with-format`,
      [optional(STRING), optional(STRING)],
      (pattern, text, context) =>
        pattern === undefined || text === undefined
          ? undefined
          : pointOf(primitive, parseFormattedMoment(pattern, text, context.currentDateTime.value.year)),
    ),
    bea(
      `${primitive}-to-string-with-format`,
      [optional(STRING), optional(valueOf(primitive))],
      (pattern, moment) =>
        pattern === undefined || moment === undefined
          ? undefined
          : xsString(formatMoment(pattern, primitive === "time" ? { ...moment, ...EPOCH_DATE } : moment)),
    ),
  ].flat();
}

export const BEA_DATE_FUNCTIONS = [
  POINT_PRIMITIVES.flatMap(patternFunctions),
  bea("date-from-dateTime", [DATE_TIME], (moment) => moment && pointOf("date", moment)),
  bea("time-from-dateTime", [DATE_TIME], (moment) => moment && pointOf("time", moment)),
  bea(
    "add-timezone-to-dateTime",
    [DATE_TIME, TIMEZONE],
    (moment, offset) => moment && pointOf("dateTime", adjusted(moment, "dateTime", offset)),
  ),
  // Given a time zone, it keeps the clock reading of that zone.
  bea(
    "remove-timezone-from-dateTime",
    [DATE_TIME, { ...TIMEZONE, omitted: () => undefined }],
    (moment, offset) =>
      moment && pointOf("dateTime", { ...adjusted(moment, "dateTime", offset), timezone: undefined }),
  ),
].flat();
