import type { Column } from "../../../dataspace/model/table.js";
import type { Dialect } from "../print/dialect.js";
import { isTemporal, type Scalar } from "../print/scalar.js";
import { keptValue, type ValueConventions } from "../values/kept-value.js";
import { pointOf } from "../values/local-time.js";

/**
 * What a column keeps of a value, by the source's conventions and the column's type in the original database.
 * With `emptyIsNull`, an empty string is kept as null. A column that was an Oracle DATE keeps no fraction of a second.
 */
export class KeptValues {
  private readonly conventions: ValueConventions;

  /** `stored` is the column as a value of its own type. */
  constructor(
    private readonly column: Column,
    private readonly stored: Scalar,
    private readonly dialect: Dialect,
    private readonly bindsOffsets: boolean,
  ) {
    // A column of text keeps a time's own offset.
    this.conventions = isTemporal(stored.form) ? dialect : { emptyIsNull: dialect.emptyIsNull };
  }

  /** The value to write. */
  of(given: string | null): string | null {
    return keptValue(given, this.column, this.conventions, this.stored.zone === "utc");
  }

  /**
   * The values to look for when a caller gives a key or an old value: the value itself, and what writing it would
   * have kept. With `emptyIsNull`, "" means both "" and null, since another program may have stored the empty string.
   */
  meantBy(given: string | null): (string | null)[] {
    const { localTime } = this.conventions;
    const { type } = this.column;
    const hasZone = this.stored.zone === "utc";
    const point = hasZone ? undefined : pointOf(type);
    const shown = (text: string | null): string | null =>
      text !== null && localTime && point ? localTime.shown(text, point) : text;
    return [...new Set([keptValue(given, { type }, { localTime }, hasZone), this.of(given)])].map(shown);
  }

  /** The SQL for a bound value. Instants are bound in UTC, so they need converting in a source with a `timeZone`. */
  bound(placeholder: string): string {
    const { dialect, stored } = this;
    if (!dialect.localTime || stored.zone !== "utc") return placeholder;
    // A column that is declared as text gets the caller's own text, such as `2020-01-01 10:00:00+02`.
    if (this.bindsOffsets && !pointOf(this.column.type)) return placeholder;
    return dialect.fromUtc(dialect.typed(placeholder, dialect.codec(stored.form).sqlType), stored.form);
  }
}
