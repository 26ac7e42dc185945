import type { Table } from "../../../dataspace/model/table.js";
import type { Condition, Term } from "../../../plan/algebra/nodes.js";
import { forEachNode } from "../../../plan/algebra/walk.js";
import { SpeculationFailed, type Capabilities, type Statement } from "../../../plan/statement.js";
import type { Codec } from "../values/codec.js";
import { pointOf, type LocalTime } from "../values/local-time.js";
import type { CatalogColumn, Dialect } from "./dialect.js";
import { isTemporal, type Scalar } from "./scalar.js";

/**
 * SQL for a source with a `timeZone`. Its sessions are in that zone, so that `now()` is a local time. Columns
 * that have a zone of their own are brought to UTC, as a session in UTC would show them.
 */

function inUtc(column: CatalogColumn, dialect: Dialect): CatalogColumn {
  const read = (sql: string): Scalar => {
    const value = column.read(sql);
    if (value.zone !== "utc" || !value.stored || value.form !== "dateTime") return value;
    const adapt = (parameter: string): string => dialect.fromUtc(parameter, "dateTime");
    const stored = { ...value.stored, domain: "instant", codec: dialect.codec("dateTime"), adapt };
    return { ...value, sql: dialect.toUtc(value.sql), stored };
  };
  return { ...column, read };
}

export function withLocalTime(dialect: Dialect, localTime: LocalTime): Dialect {
  const allInUtc = (columns: CatalogColumn[]): CatalogColumn[] => columns.map((each) => inUtc(each, dialect));
  return {
    ...dialect,
    localTime,
    columnsIn: (...args) => dialect.columnsIn(...args).then(allInUtc),
    resultColumns: (...args) => dialect.resultColumns(...args).then(allInUtc),
    ...(dialect.convertInUtc && { convert: dialect.convertInUtc }),
  };
}

/** The codec, made to write parameters in the time zone of the scalar that they are compared with. */
export function onClockOf({ form, zone }: Scalar, codec: Codec, { localTime }: Dialect): Codec {
  if (!localTime || (form !== "date" && form !== "dateTime" && form !== "time")) return codec;
  if (zone === "utc") return localTime.againstInstants(codec);
  const isLocal = zone === undefined ? localTime.isImplicit : zone !== "lost";
  return isLocal ? localTime.againstReadings(codec, form) : codec;
}

/** A column's value of its declared type, in the source's zone if it has none of its own. */
export function localColumn(value: Scalar, dialect: Dialect): Scalar {
  const { localTime } = dialect;
  if (!localTime || !isTemporal(value.form)) return value;
  const hasOffset = !localTime.isImplicit && value.zone === undefined && value.form !== "date";
  const local = hasOffset ? { ...value, zone: localTime.zone } : value;
  const { stored } = value;
  return stored?.codec
    ? { ...local, stored: { ...stored, codec: onClockOf(local, stored.codec, dialect) } }
    : local;
}

/**
 * Refuses to mix values of different time zones: SQL would compare 12:00 in Oslo with 12:00 in UTC as equal, and the
 * server may not have the zone's rules to convert them.
 * Undefined stands for a bound value, which can only be written without a zone or in UTC.
 */
export function requireOneClock(values: readonly (Scalar | undefined)[], { localTime }: Dialect): void {
  if (!localTime) return;
  const [zone, ...others] = values.flatMap((value) => (value ? [value.zone] : []));
  const refusesBound = zone !== undefined && zone !== "utc" && values.includes(undefined);
  if (refusesBound || others.some((other) => other !== zone))
    throw new SpeculationFailed("The values are in different time zones.");
}

function comparedTimes(node: Parameters<Capabilities["supports"]>[0]): readonly Term[] {
  const sides = (condition: Condition & { kind: "compare" | "same" | "in" }): Term[] =>
    condition.kind === "in" ? [condition.term] : [condition.left, condition.right];
  if (node.kind !== "compare" && node.kind !== "same" && node.kind !== "in") return [];
  return sides(node).filter(({ type }) => pointOf(type));
}

/** Only the catalog tells which columns have a zone, so a comparison of times may have to be taken back. */
export function guessingZones(capabilities: Capabilities): Capabilities {
  return {
    ...capabilities,
    supports(node) {
      const support = capabilities.supports(node);
      return support === "always" && comparedTimes(node).length > 0 ? "usually" : support;
    },
  };
}

/** SQL takes a text without a zone for UTC, which is wrong where the implicit zone is another. */
export function refuseTimesInText(
  { relation, outputs }: Statement,
  tables: ReadonlyMap<Table, { column(column: Table["columns"][number]): CatalogColumn }>,
  { localTime }: Dialect,
): void {
  if (!localTime?.isImplicit) return;
  const isText = (term: Term & { kind: "column" }): boolean =>
    [...tables].some(
      ([{ columns }, actual]) =>
        columns.includes(term.column) && actual.column(term.column).read("").form === "text",
    );
  const check = (side: Term): void =>
    forEachNode(side, (node) => {
      if (node.kind === "column" && pointOf(node.type) && isText(node))
        throw new SpeculationFailed("The values are kept as text.");
    });
  for (const root of [relation, ...outputs])
    forEachNode(root, (node) => {
      if (node.kind === "compare" || node.kind === "same" || node.kind === "in")
        comparedTimes(node).forEach(check);
    });
}
