import { required } from "../../common/errors.js";
import { canonicalText, checkInput } from "../../plan/filter/operands.js";
import type { Cell, Row } from "../../plan/row.js";
import type { Field } from "../../plan/selection.js";
import { XS } from "../../xsd/builtin-types.js";
import type { SimpleType } from "../../xsd/schema.js";
import { isGiven, type InputObject } from "../compile/inputs.js";
import { stepTo } from "../compile/steps.js";
import type { FieldPath, Shape } from "../schema/api.js";
import { inputText } from "../schema/leaves.js";

/** Between the texts of a record's single fields, as a plan reads them, and a client's input. */

export function valueField([first, ...rest]: FieldPath): Field {
  const step = stepTo(required(first, "field"));
  return rest.length === 0 ? { kind: "value", step } : { kind: "record", step, fields: [valueField(rest)] };
}

/** The text in the cell of a `valueField`. */
export function textIn(cell: Cell): string | null {
  if (cell instanceof Error) throw cell;
  return Array.isArray(cell) ? textIn((cell as Row)[0]) : ((cell ?? null) as string | null);
}

export function inputValue(shape: Shape, text: string | null = null): string | null {
  return text !== null && shape.kind === "enum" ? (shape.namesByValue.get(text) ?? text) : text;
}

export function inputObject(paths: readonly FieldPath[], texts: readonly (string | null)[]): InputObject {
  return paths.reduce<InputObject>((object, path, index) => withText(object, path, texts[index] ?? null), {});
}

/** A copy of the input with the field set, or with undefined left out. */
export function withText(
  object: InputObject,
  [first, ...rest]: FieldPath,
  text: string | null | undefined,
): InputObject {
  const { name, shape } = required(first, "field");
  if (rest.length === 0)
    return { ...object, [name]: text === undefined ? undefined : inputValue(shape, text) };
  const inner = ownValue(object, name);
  if (text === undefined && !isGiven(inner)) return object;
  return { ...object, [name]: withText((inner ?? {}) as InputObject, rest, text) };
}

export function ownValue(object: unknown, name: string): unknown {
  return isGiven(object) && Object.hasOwn(object as InputObject, name)
    ? (object as InputObject)[name]
    : undefined;
}

/** The canonical text that the input has for the field. `label` names the input in errors. */
export function givenText(object: InputObject, path: FieldPath, label: string): string | undefined {
  const value = path.reduce<unknown>((holder, { name }) => ownValue(holder, name), object);
  const { shape } = required(path.at(-1), "field");
  if (!isGiven(value) || shape.kind === "object") return undefined;
  return checkInput(`${label}.${pathName(path)}`, () => canonicalText(inputText(shape, value), typeAt(path)));
}

export function typeAt(path: FieldPath): SimpleType {
  const { shape } = required(path.at(-1), "field");
  return shape.kind === "object" || shape.kind === "xml" ? XS.string : shape.type;
}

export function pathName(path: FieldPath): string {
  return path.map(({ name }) => name).join(".");
}
