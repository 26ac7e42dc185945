import { getNamedType, isNonNullType } from "graphql";
import type { Plan } from "../../plan/plan.js";
import type { Field, Measure } from "../../plan/selection.js";
import type { Leaf } from "../schema/api.js";
import type { ResponseKey, Selected } from "./look-ahead.js";

/** `edges` gives a row of two cells, the record and its cursor, for each record. */
export type PagePart = "rows" | "edges" | "hasNextPage" | "hasPreviousPage" | "startCursor" | "endCursor";

/** How one key of the response is read from its parent's row. */
export interface Output<Slot = number> {
  readonly key: string;
  /** The cells to descend through. None for an object that only groups cells of its parent's row. */
  readonly path: readonly Slot[];
  /** What to take, where the path ends at a page. */
  readonly part?: PagePart;
  readonly required: boolean;
  readonly list?: "plain" | "withNulls" | undefined;
  readonly value: Leaf | ObjectOutput<Slot>;
}

interface ObjectOutput<Slot> {
  readonly kind: "object";
  readonly typeName: string;
  readonly keys: readonly ResponseKey[];
  readonly fields: ReadonlyMap<string, Output<Slot>>;
}

/** An output from before planning, when cells are known only by what they will hold. */
export type Draft = Output<Field | Measure | number>;

/** A selected field: what it asks of the engine, and how to read the answer. */
export interface CompiledField {
  readonly fields: readonly Field[];
  readonly output: Draft;
}

export function draft(
  { key, definition, keys }: Selected,
  value: Leaf | readonly Draft[],
  access: Pick<Draft, "path" | "part" | "list">,
): Draft {
  return {
    key,
    required: isNonNullType(definition.type),
    value:
      "kind" in value
        ? value
        : {
            kind: "object",
            typeName: getNamedType(definition.type).name,
            keys,
            fields: new Map(value.map((child) => [child.key, child])),
          },
    ...access,
  };
}

export function placeOutput(output: Draft, plan: Plan): Output {
  const { path, value } = output;
  return {
    ...output,
    path: path.map((slot) => (typeof slot === "number" ? slot : plan.slotOf(slot))),
    value:
      value.kind === "object"
        ? {
            ...value,
            fields: new Map([...value.fields].map(([key, child]) => [key, placeOutput(child, plan)])),
          }
        : value,
  };
}
