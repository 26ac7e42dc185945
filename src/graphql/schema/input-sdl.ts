import type { Leaf, ObjectShape, Parameter, Property, Shape } from "./api.js";
import { jsonFilterType } from "./json-sdl.js";
import { isJsonLeaf } from "./leaves.js";
import { aggregateFilterType, aggregateOrderType } from "./measure-inputs.js";
import { isSortable } from "./measures.js";
import { described, type SdlDocument } from "./sdl-document.js";

function logic(self: string): string[] {
  return [`and: [${self}!]`, `or: [${self}!]`, `not: ${self}`];
}

function operators(leaf: Leaf, type: string, self: string): string[] {
  const isText = leaf.kind === "enum" || type === "String";
  const textTests = isText ? ["like", "ilike", "matches", "contains", "startsWith", "endsWith"] : [];
  return [
    ...["eq", "neq", "gt", "gte", "lt", "lte"].map((operator) => `${operator}: ${type}`),
    `in: [${type}!]`,
    `notIn: [${type}!]`,
    "isNull: Boolean",
    ...textTests.map((operator) => `${operator}: String`),
    ...logic(self),
  ];
}

export function filterType(sdl: SdlDocument, shape: Shape): string {
  switch (shape.kind) {
    case "xml":
    case "tokens":
      return sdl.shared("PresenceFilter");
    case "json":
    case "array":
      return jsonFilterType(sdl, shape, logic);
    case "enum":
      return sdl.helper("input", shape, "Filter", (self) => operators(shape, sdl.leaf(shape), self));
    case "scalar": {
      const self = `${shape.name}Filter`;
      return sdl.define("input", self, () => operators(shape, sdl.leaf(shape), self));
    }
    case "object":
      return sdl.helper("input", shape, "Filter", (self) => [
        ...[...shape.filterFields].map(([name, property]) => `${name}: ${propertyFilter(sdl, property)}`),
        ...aggregateLines(sdl, shape, aggregateFilterType),
        ...logic(self),
        described("Directly on a single child or navigation: whether it is missing.", "isNull: Boolean"),
      ]);
  }
}

function propertyFilter(sdl: SdlDocument, { shape, many }: Property): string {
  if (!many || shape.kind === "xml" || shape.kind === "tokens" || isJsonLeaf(shape))
    return filterType(sdl, shape);
  const lines = (): string[] => ["some", "every", "none"].map((name) => `${name}: ${filterType(sdl, shape)}`);
  if (shape.kind === "scalar") return sdl.define("input", `${shape.name}ListFilter`, lines);
  return sdl.helper("input", shape, "ListFilter", lines);
}

export function orderByType(sdl: SdlDocument, shape: ObjectShape): string {
  return sdl.helper("input", shape, "OrderBy", () => [
    ...shape.properties.flatMap((property) => {
      const { name, many, shape: child } = property;
      if (isSortable(property)) return [`${name}: ${sdl.shared("SortDirection")}`];
      return child.kind === "object" && !many ? [`${name}: ${orderByType(sdl, child)}`] : [];
    }),
    ...aggregateLines(sdl, shape, aggregateOrderType),
  ]);
}

function aggregateLines(
  sdl: SdlDocument,
  { fields }: ObjectShape,
  typeOf: typeof aggregateFilterType,
): string[] {
  return [...fields].flatMap(([name, field]) =>
    field.kind === "aggregate"
      ? `${name}: ${typeOf(sdl, field.shape, (shape) => filterType(sdl, shape))}`
      : [],
  );
}

/** What an argument of this shape is given as. Nested objects may be left out, so that recursion can end. */
export function inputType(sdl: SdlDocument, shape: Shape): string {
  if (shape.kind !== "object") return sdl.leaf(shape);
  return sdl.helper("input", shape, "Input", () =>
    shape.properties
      .filter(({ origin }) => origin.kind === "member")
      .map(({ name, description, shape: child, many, nullable }) => {
        const isRequired = !nullable && (many || child.kind !== "object");
        const item = inputType(sdl, child) + (isRequired ? "!" : "");
        return described(description, `${name}: ${many ? `[${item}]` : item}`);
      }),
  );
}

export function parameterLine(sdl: SdlDocument, { name, shape, many, optional }: Parameter): string {
  const item = inputType(sdl, shape);
  return `${name}: ${many ? `[${item}!]` : item}${optional ? "" : "!"}`;
}
