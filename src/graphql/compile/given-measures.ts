import { required } from "../../common/errors.js";
import type { FieldStep, ListMeasure, Predicate } from "../../plan/selection.js";
import { XS } from "../../xsd/builtin-types.js";
import type { Leaf, ObjectShape, Property } from "../schema/api.js";
import { comparedLeaf, COUNT, MEASURE_KINDS } from "../schema/measures.js";
import type { InputObject } from "./inputs.js";
import { stepTo } from "./steps.js";

export interface GivenMeasure {
  readonly measure: ListMeasure;
  readonly leaf: Leaf;
  /** Such as `sum.total`, for errors. */
  readonly path: string;
  /** A filter or a direction. It may also be null or unset. */
  readonly value: unknown;
}

/** The measures that an input such as `{ count: …, sum: { total: … } }` names. `read` opens each kind's object. */
export function givenMeasures(
  shape: ObjectShape,
  input: InputObject,
  read: (fields: unknown, path: string) => InputObject,
): GivenMeasure[] {
  const count: GivenMeasure = { measure: { kind: "count" }, leaf: COUNT, path: "count", value: input.count };
  const others = MEASURE_KINDS.filter((kind) => kind in input).flatMap((kind) =>
    Object.entries(read(input[kind], kind)).map(([name, value]): GivenMeasure => {
      const { property } = required(shape.fields.get(name), "measured field");
      const leaf = required(comparedLeaf(kind, property), "measure");
      return { measure: { kind, path: [stepTo(property)] }, leaf, path: `${kind}.${name}`, value };
    }),
  );
  return "count" in input ? [count, ...others] : others;
}

/** The step from a record to one measure of its list. */
export function stepToMeasure(
  list: Property,
  where: Predicate | undefined,
  { measure, leaf }: GivenMeasure,
): FieldStep {
  const type = measure.kind === "count" || leaf.kind === "xml" ? XS.integer : leaf.type;
  return { kind: "measure", list: stepTo(list), where, measure, type };
}
