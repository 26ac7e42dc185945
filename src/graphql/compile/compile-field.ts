import { canonicalText, checkInput, operandType } from "../../plan/filter/operands.js";
import type { Field, Predicate } from "../../plan/selection.js";
import type { ApiField, KeyArgument, Leaf, ObjectShape, Property } from "../schema/api.js";
import { memberStep } from "../pragma-types.js";
import { inputText } from "../schema/leaves.js";
import { compileAggregate } from "./aggregate.js";
import { compileConnection, type CompiledRecord } from "./connection.js";
import { CriteriaReader } from "./criteria.js";
import type { Inputs } from "./inputs.js";
import type { LookAhead, Selected } from "./look-ahead.js";
import { draft, type CompiledField } from "./output.js";
import { fieldStep, stepTo } from "./steps.js";

export function compileField(lookAhead: LookAhead, field: ApiField, selected: Selected): CompiledField {
  const { property } = field;
  const { shape, many } = property;
  const step = fieldStep(lookAhead.inputs, property, selected);
  const criteria = new CriteriaReader(lookAhead.inputs, property, selected);
  if (shape.kind !== "object") {
    const values: Field = many
      ? { kind: "values", step, limit: criteria.count("limit"), offset: criteria.count("offset") }
      : { kind: "value", step };
    return readCell(selected, values, shape, property);
  }

  if (field.kind === "aggregate")
    return compileAggregate(lookAhead, selected, shape, { step, where: criteria.where(shape) });
  if (field.kind === "connection") {
    const list = { step, where: criteria.where(shape), orderBy: criteria.orderBy(shape) };
    return compileConnection(lookAhead, selected, list, criteria, (node) =>
      compileRecord(lookAhead, shape, node),
    );
  }

  const { fields, outputs } = compileRecord(lookAhead, shape, selected);
  if (field.kind === "byKey") {
    const operands = field.key.map((argument) => keyCondition(lookAhead.inputs, argument, selected));
    return readCell(
      selected,
      { kind: "record", step, fields, where: { kind: "and", operands } },
      outputs,
      property,
    );
  }
  if (property.origin.kind === "reference") {
    const operands = shape.properties.map((part): Predicate => ({
      kind: "some",
      step: stepTo(part),
      predicate: { kind: "hasValue" },
    }));
    return readCell(
      selected,
      { kind: "record", step, fields, where: { kind: "and", operands } },
      outputs,
      property,
    );
  }
  const refinement = criteria.refinement();
  if (!many) return readCell(selected, { kind: "record", step, fields, refinement }, outputs, property);
  const records: Field = {
    kind: "records",
    step,
    fields,
    refinement,
    where: criteria.where(shape),
    orderBy: criteria.orderBy(shape),
    limit: criteria.count("limit"),
    offset: criteria.count("offset"),
  };
  return readCell(selected, records, outputs, property);
}

export function compileRecord(lookAhead: LookAhead, shape: ObjectShape, selected: Selected): CompiledRecord {
  const compiled = lookAhead.children(selected).flatMap((child) => {
    const field = shape.fields.get(child.name);
    return field ? [compileField(lookAhead, field, child)] : [];
  });
  return { fields: compiled.flatMap(({ fields }) => fields), outputs: compiled.map(({ output }) => output) };
}

function readCell(
  selected: Selected,
  field: Field,
  value: Leaf | CompiledRecord["outputs"],
  { nullable }: Property,
): CompiledField {
  const isList = field.kind === "values" || field.kind === "records";
  const list = nullable ? "withNulls" : "plain";
  return {
    fields: [field],
    output: draft(selected, value, { path: [field], list: isList ? list : undefined }),
  };
}

function keyCondition(inputs: Inputs, { name, path, leaf }: KeyArgument, selected: Selected): Predicate {
  const type = operandType(leaf.type);
  const label = `${selected.name}(${name})`;
  const operand = inputs.operand(selected.args[name], type, (value) =>
    checkInput(label, () => canonicalText(inputText(leaf, value), type)),
  );
  return path.reduceRight<Predicate>(
    (predicate, member) => ({ kind: "some", step: memberStep(member, leaf), predicate }),
    { kind: "test", operator: "eq", operand },
  );
}
