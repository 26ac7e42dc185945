import { jsonNumber, parseJson, type Json } from "../../common/exact-json.js";
import { badInput, checkInput } from "../../plan/filter/operands.js";
import { packOperand, type JsonTest } from "../../plan/json-test.js";
import type { Predicate } from "../../plan/selection.js";
import { XS } from "../../xsd/builtin-types.js";
import { itemNameOf, jsonContentOf } from "../../xsd/json-content.js";
import type { JsonLeaf } from "../schema/api.js";
import { inputText } from "../schema/leaves.js";
import type { InputObject, Inputs } from "./inputs.js";

const TEST_NAMES: Readonly<Record<string, string>> = { neq: "ne", gte: "ge", lte: "le", isNull: "hasValue" };

const NO_TEXT = /\\u(0000|d[89a-f])/;

/** One entry of the filter of a JSON or array field. `given` is its value, and with `path` it is tested there. */
export function jsonTest(
  leaf: JsonLeaf,
  name: string,
  given: { readonly value: unknown; readonly path?: unknown },
  label: string,
  inputs: Inputs,
): Predicate {
  inputs.countCondition();
  const family = leaf.kind === "array" ? "array" : "path" in given ? "path" : "json";
  const item = itemNameOf(jsonContentOf(leaf.type));
  const operandValue = (value: unknown): Json => {
    const json = parseJson(inputText(leaf, value));
    if (/^[gl]te?$/.test(name) && typeof json !== "string" && !jsonNumber(json))
      throw badInput("Only a number or a string has an order.");
    if (name !== "eq" && name !== "neq" && item && (json as Json[]).includes(null))
      throw badInput("A null item matches nothing.");
    return json;
  };
  const operand = inputs.operand(given, XS.string, (filled) => {
    const { value, path } = filled as InputObject;
    return checkInput(label, () => {
      const packed = packOperand({ value: operandValue(value), path: path as string[], item });
      if (!NO_TEXT.test(packed.replaceAll("\\\\", ""))) return packed;
      throw badInput("Text cannot hold the NUL character, or half of a surrogate pair.");
    });
  });
  return { kind: "test", operator: `${family}:${TEST_NAMES[name] ?? name}` as JsonTest, operand };
}
