import type { ObjectShape, Shape } from "./api.js";
import { COUNT, comparedLeaf, groupKeys, MEASURE_KINDS, type MeasureKind } from "./measures.js";
import { described, type SdlDocument } from "./sdl-document.js";

/** The input types that test or sort by a list's measures, as in `getOrdersAggregate: { sum: { total: DESC } }`. */

type FilterOf = (shape: Shape) => string;

/** One type serves `sum` and `avg`, and one `min` and `max`. */
function measureLines(
  sdl: SdlDocument,
  shape: ObjectShape,
  use: "Filter" | "OrderBy",
  typeOf: FilterOf,
): string[] {
  const lineOf = (kind: MeasureKind): string[] => {
    const fields = shape.properties.flatMap((property) => {
      const leaf = comparedLeaf(kind, property);
      return leaf ? [{ name: property.name, leaf }] : [];
    });
    const helper = `${kind === "sum" || kind === "avg" ? "Number" : "MinMax"}${use}` as const;
    const lines = (): string[] => fields.map(({ name, leaf }) => `${name}: ${typeOf(leaf)}`);
    return fields.length > 0 ? [`${kind}: ${sdl.helper("input", shape, helper, lines)}`] : [];
  };
  return [`count: ${typeOf(COUNT)}`, ...MEASURE_KINDS.flatMap(lineOf)];
}

function orderLines(sdl: SdlDocument, shape: ObjectShape): string[] {
  return measureLines(sdl, shape, "OrderBy", () => sdl.shared("SortDirection"));
}

function whereLine(shape: ObjectShape, filterOf: FilterOf): string {
  return described("Measures only the records that pass this.", `where: ${filterOf(shape)}`);
}

export function aggregateFilterType(sdl: SdlDocument, shape: ObjectShape, filterOf: FilterOf): string {
  return sdl.helper("input", shape, "AggregateFilter", () => [
    whereLine(shape, filterOf),
    ...measureLines(sdl, shape, "Filter", filterOf),
  ]);
}

export function aggregateOrderType(sdl: SdlDocument, shape: ObjectShape, filterOf: FilterOf): string {
  return sdl.helper("input", shape, "AggregateOrderBy", () => [
    whereLine(shape, filterOf),
    ...orderLines(sdl, shape),
  ]);
}

/** For a shape that has group keys. They are the fields that have a minimum. */
export function groupOrderType(sdl: SdlDocument, shape: ObjectShape): string {
  const keys = (): string[] =>
    [...groupKeys(shape).values()].map(({ name }) => `${name}: ${sdl.shared("SortDirection")}`);
  return sdl.helper("input", shape, "GroupOrderBy", () => [
    `key: ${sdl.helper("input", shape, "MinMaxOrderBy", keys)}`,
    ...orderLines(sdl, shape),
  ]);
}
