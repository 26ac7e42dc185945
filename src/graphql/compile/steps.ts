import { canonicalText, checkInput } from "../../plan/filter/operands.js";
import type { Operand, FieldStep } from "../../plan/selection.js";
import { memberStep } from "../pragma-types.js";
import type { Parameter, Property } from "../schema/api.js";
import { inputText } from "../schema/leaves.js";
import { argumentItems } from "./argument-items.js";
import { isGiven, type Inputs } from "./inputs.js";
import type { Selected } from "./look-ahead.js";

/** A plan would take the text of these for an xs:string. */
const ITEM_PRIMITIVES = ["untypedAtomic", "QName", "NOTATION"];

/** A root field's step is compiled first, so the items of a `result` step take the first parameter. */
export const RESULT_PARAMETER = 0;

/** The step to a member or through a navigation. */
export function stepTo({ origin, shape }: Property): FieldStep {
  if (origin.kind === "member") return memberStep(origin.member, shape);
  if (origin.kind === "call" || origin.kind === "result")
    throw new Error("Internal error: a root step needs its operands.");
  return origin.kind === "reference" ? { kind: "self" } : origin;
}

/** The step of a selected field, which for a root field holds the function's arguments. */
export function fieldStep(inputs: Inputs, property: Property, selected: Selected): FieldStep {
  const { origin } = property;
  if (origin.kind === "result") return { ...origin, items: inputs.operand(undefined, undefined, () => null) };
  if (origin.kind !== "call") return stepTo(property);
  const operands = origin.parameters.map((parameter) =>
    argumentOperand(inputs, parameter, selected.args[parameter.name], `${selected.name}(${parameter.name})`),
  );
  return { kind: "call", function: origin.function, arguments: operands };
}

function argumentOperand(inputs: Inputs, parameter: Parameter, template: unknown, label: string): Operand {
  const { shape, many, element } = parameter;
  const isAtomic = !many && !element && (shape.kind === "scalar" || shape.kind === "enum");
  if (!isAtomic || ITEM_PRIMITIVES.includes(shape.type.primitive)) {
    return inputs.operand(template, undefined, (value) => ({
      items: argumentItems(parameter, value, label),
    }));
  }
  return inputs.operand(template, shape.type, (value) =>
    isGiven(value) ? checkInput(label, () => canonicalText(inputText(shape, value), shape.type)) : null,
  );
}
