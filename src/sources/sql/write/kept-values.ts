import type { Column } from "../../../dataspace/model/table.js";
import type { Dialect } from "../print/dialect.js";
import { fromUtc } from "../print/local-time.js";
import { isTemporal, type Scalar } from "../print/scalar.js";
import { keptValue, type ValueConventions } from "../values/kept-value.js";
import { pointOf } from "../values/local-time.js";

/** What a column keeps of a value, by the source's conventions and the type that the column once had. */
export class KeptValues {
  private readonly conventions: ValueConventions;

  /** `stored` is the column as a value of its own type. */
  constructor(
    private readonly column: Column,
    private readonly stored: Scalar,
    private readonly dialect: Dialect,
  ) {
    // A column of text keeps a time's own offset.
    this.conventions = isTemporal(stored.form) ? dialect : { emptyIsNull: dialect.emptyIsNull };
  }

  /** The value to write. */
  of(given: string | null): string | null {
    return keptValue(given, this.column, this.conventions, this.stored.zone === "utc");
  }

  /**
   * The values, as reads show them, that a key or an old value stands for: what writing it would have left, and
   * itself, since other programs may have stored an empty string or a fraction.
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

  /** Instants are written in UTC, which is not the zone of a session that has a `timeZone`. */
  bound(placeholder: string): string {
    const { dialect, stored } = this;
    if (!dialect.localTime || stored.zone !== "utc") return placeholder;
    // Its text for an instant has an offset.
    if (dialect.name === "postgres" && !pointOf(this.column.type)) return placeholder;
    return fromUtc(dialect.typed(placeholder, dialect.codec(stored.form).sqlType), stored.form, dialect);
  }
}
