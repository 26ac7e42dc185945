import { asNativeValue, type NativelyTyped } from "../../../dataspace/values/native-values.js";
import { formOf } from "../print/scalar.js";
import { pointOf, type LocalTime } from "./local-time.js";

/** The settings of a source that change what is written. */
export interface ValueConventions {
  readonly emptyIsNull?: boolean | undefined;
  readonly localTime?: LocalTime | undefined;
}

/** What a column or a parameter is given for a value. `hasZone` says that its SQL type has a time zone. */
export function keptValue(
  given: string | null,
  target: NativelyTyped,
  { emptyIsNull, localTime }: ValueConventions,
  hasZone = false,
): string | null {
  if (given === null || (given === "" && emptyIsNull && formOf(target.type) === "text")) return null;
  const text = asNativeValue(given, target);
  const point = pointOf(target.type);
  if (!localTime || !point) return text;
  return hasZone ? localTime.instant(text, point) : localTime.reading(text, point);
}
