import { argumentName, type Api, type ObjectShape } from "./schema/api.js";

const MAX_LEAVES = 6;

/** A first query to try: a few records of some list, with a list nested in them where there is one. */
export function exampleQuery({ rootFields }: Api): string {
  const candidates = [...rootFields.values()].flatMap(({ kind, property }) => {
    const { origin, shape, many, name } = property;
    const needsArguments = origin.kind === "call" && origin.parameters.some(({ optional }) => !optional);
    if (kind !== "read" || !many || shape.kind !== "object" || needsArguments) return [];
    return [
      block(`${name}(${argumentName(property, "limit")}: 10)`, [...leaves(shape), ...nestedList(shape)]),
    ];
  });
  const richest = candidates.reduce((a, b) => (b.length > a.length ? b : a), ["__typename"]);
  return `${block("query Example", richest).join("\n")}\n`;
}

function leaves({ properties }: ObjectShape): string[] {
  const names = properties.filter(({ shape }) => shape.kind !== "object").map(({ name }) => name);
  return names.length > 0 ? names.slice(0, MAX_LEAVES) : ["__typename"];
}

function nestedList({ properties }: ObjectShape): string[] {
  for (const { name, shape, many } of properties) {
    if (many && shape.kind === "object") return block(`${name}(limit: 3)`, leaves(shape));
  }
  return [];
}

function block(head: string, lines: readonly string[]): string[] {
  return [`${head} {`, ...lines.map((line) => `  ${line}`), "}"];
}
