import { derivedLines, mutationLines, TRANSACTION_SDL } from "../mutation/mutation-sdl.js";
import { argumentName, type Api, type ApiField, type ObjectShape, type Shape } from "./api.js";
import { filterType, orderByType, parameterLine } from "./input-sdl.js";
import { groupOrderType } from "./measure-inputs.js";
import { groupKeys, MEASURE_KINDS, measureLeaf, type MeasureKind } from "./measures.js";
import { described, SdlDocument } from "./sdl-document.js";

const MEASURE_HELPERS = { sum: "Sum", avg: "Avg", min: "MinMax", max: "MinMax" } as const;

export function printSdl(api: Api): string {
  const sdl = new SdlDocument();
  sdl.define("type", "Query", () => fieldLines(sdl, api.rootFields));
  if (api.mutations.size > 0) {
    sdl.define("type", "Mutation", () => [
      ...mutationLines(sdl, api.mutations, (property) => fieldType(sdl, { kind: "read", property })),
      ...derivedLines(sdl, api.derivedMutations, (shape) => outputType(sdl, shape)),
    ]);
  }
  return sdl.print() + (api.mutations.size > 0 ? `\n${TRANSACTION_SDL}\n` : "");
}

function fieldLines(sdl: SdlDocument, fields: ReadonlyMap<string, ApiField>): string[] {
  return [...fields].map(([name, field]) => {
    const all = fieldArguments(sdl, field);
    const line = `${name}${all.length > 0 ? `(${all.join(", ")})` : ""}: ${fieldType(sdl, field)}`;
    return field.kind === "read" ? described(field.property.description, line) : line;
  });
}

function fieldArguments(sdl: SdlDocument, field: ApiField): string[] {
  if (field.kind === "byKey") return field.key.map(({ name, leaf }) => `${name}: ${sdl.leaf(leaf)}!`);
  const { property } = field;
  const parameters = property.origin.kind === "call" ? property.origin.parameters : [];
  return [
    ...parameters.map((parameter) => parameterLine(sdl, parameter)),
    ...Object.entries(criteria(sdl, field)).map(([name, type]) => `${argumentName(property, name)}: ${type}`),
  ];
}

function criteria(sdl: SdlDocument, { kind, property }: ApiField): Record<string, string> {
  const { shape, many, origin } = property;
  const window = { limit: "Int", offset: "Int" };
  if (shape.kind !== "object") return many ? window : {};
  const filter = kind === "read" && origin.kind === "call" && { filter: sdl.shared("FilterXQuery") };
  if (!many) return { ...filter };
  const where = filterType(sdl, shape);
  if (kind === "aggregate") return { where };
  const paging = { first: "Int", after: "String", last: "Int", before: "String" };
  return {
    where,
    orderBy: `[${orderByType(sdl, shape)}!]`,
    ...(kind === "read" ? window : paging),
    ...filter,
  };
}

function fieldType(sdl: SdlDocument, field: ApiField): string {
  const { shape, many, nullable } = field.property;
  switch (field.kind) {
    case "read": {
      const item = outputType(sdl, shape) + (nullable ? "" : "!");
      return many ? `[${item}]!` : item;
    }
    case "byKey":
      return outputType(sdl, shape);
    case "connection":
      return connectionType(sdl, field.shape);
    case "aggregate":
      return aggregateType(sdl, field.shape);
  }
}

function outputType(sdl: SdlDocument, shape: Shape): string {
  if (shape.kind !== "object") return sdl.leaf(shape);
  return sdl.define("type", shape.name, () => fieldLines(sdl, shape.fields), shape.description);
}

function connectionType(sdl: SdlDocument, shape: ObjectShape): string {
  const node = outputType(sdl, shape);
  return sdl.helper("type", shape, "Connection", () => [
    `edges: [${sdl.helper("type", shape, "Edge", () => ["cursor: String!", `node: ${node}!`])}!]!`,
    `nodes: [${node}!]!`,
    `pageInfo: ${sdl.shared("PageInfo")}!`,
    "totalCount: Int!",
  ]);
}

function aggregateType(sdl: SdlDocument, shape: ObjectShape): string {
  return sdl.helper("type", shape, "Aggregate", () => {
    const measures = ["count: Int!", ...MEASURE_KINDS.flatMap((kind) => measureField(sdl, shape, kind))];
    const keys = groupKeys(shape);
    if (keys.size === 0) return measures;
    const by = sdl.helper("enum", shape, "Field", () => [...keys.keys()]);
    const key = sdl.helper("type", shape, "GroupKey", () =>
      [...keys.values()].map(({ name, shape: leaf }) => `${name}: ${outputType(sdl, leaf)}`),
    );
    const group = sdl.helper("type", shape, "Group", () => [`key: ${key}!`, ...measures]);
    const order = groupOrderType(sdl, shape);
    return [
      ...measures,
      `groups(by: [${by}!]!, orderBy: [${order}!], limit: Int, offset: Int): [${group}!]!`,
    ];
  });
}

function measureField(sdl: SdlDocument, shape: ObjectShape, kind: MeasureKind): string[] {
  const lines = shape.properties.flatMap((property) => {
    const leaf = measureLeaf(kind, property);
    return leaf ? [`${property.name}: ${sdl.leaf(leaf)}`] : [];
  });
  return lines.length > 0
    ? [`${kind}: ${sdl.helper("type", shape, MEASURE_HELPERS[kind], () => lines)}!`]
    : [];
}
