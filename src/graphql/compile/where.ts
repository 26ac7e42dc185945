import { required } from "../../common/errors.js";
import {
  badInput,
  canonicalText,
  checkInput,
  isSortableType,
  isTextual,
  operandType,
  patternText,
} from "../../plan/filter/operands.js";
import type { Comparison, Predicate, FieldStep, TextTest } from "../../plan/selection.js";
import { typeName, XS } from "../../xsd/builtin-types.js";
import type { JsonLeaf, Leaf, ObjectShape, Property, Shape } from "../schema/api.js";
import { inputText, isJsonLeaf } from "../schema/leaves.js";
import { givenMeasures, stepToMeasure } from "./given-measures.js";
import { isGiven, UNSET, type InputObject, type Inputs } from "./inputs.js";
import { jsonTest } from "./json-where.js";
import { stepTo } from "./steps.js";

/** Undefined for a condition made only of unset variables, which counts as not written. */
type Condition = Predicate | undefined;
type CompileEntry = (key: string, value: unknown, label: string) => Condition;
/** Makes a condition on a value into one on whatever holds the value. */
type Reach = (predicate: Predicate) => Predicate;

const TRUE: Predicate = { kind: "and", operands: [] };
const HAS_VALUE: Predicate = { kind: "hasValue" };
const COMPARISONS = new Map<string, Comparison>(
  Object.entries({ eq: "eq", neq: "ne", gt: "gt", gte: "ge", lt: "lt", lte: "le" } as const),
);

function not(operand: Condition): Condition {
  return operand && { kind: "not", operand };
}

function some(step: FieldStep, predicate: Predicate): Predicate {
  return { kind: "some", step, predicate };
}

function refuseNull(condition: unknown, label: string): void {
  if (condition !== null) return;
  throw badInput(
    `${label}: A condition cannot be null. Use isNull to test for a missing value, or leave it out.`,
  );
}

function combine(kind: "and" | "or", conditions: readonly Condition[]): Condition {
  const operands = conditions.filter((condition) => condition !== undefined);
  if (operands.length === 0 && conditions.length > 0) return undefined;
  return operands.length === 1 ? operands[0] : { kind, operands };
}

/** Reads a `where` argument. Each `label` is the path to its value, for errors. */
export class WhereCompiler {
  readonly #inputs: Inputs;

  constructor(inputs: Inputs) {
    this.#inputs = inputs;
  }

  ofObject(shape: ObjectShape, filter: unknown, label: string): Condition {
    return this.#entries(filter, label, (key, value, at) => {
      if (key === "isNull") throw badInput(`${at}: isNull belongs directly on a single child or navigation.`);
      const field = shape.fields.get(key);
      if (field?.kind === "aggregate")
        return this.#ofMeasures(field.property, field.shape, value as InputObject, at);
      return this.#ofProperty(required(shape.filterFields.get(key), "filter field"), value, at);
    });
  }

  /** All entries must hold. `and`, `or` and `not` are read here, and the others by `compileEntry`. */
  #entries(filter: unknown, label: string, compileEntry: CompileEntry): Condition {
    if (filter === UNSET) return undefined;
    const conditions = Object.entries(filter as InputObject).map(([key, value]) => {
      const at = `${label}.${key}`;
      if (value === UNSET) return undefined;
      refuseNull(value, at);
      if (key === "not") return not(this.#entries(value, at, compileEntry));
      if (key !== "and" && key !== "or") return compileEntry(key, value, at);
      const operands = this.#inputs.inspect(value) as unknown[];
      return combine(
        key,
        operands.map((operand, index) => this.#entries(operand, `${at}[${index}]`, compileEntry)),
      );
    });
    if (conditions.length === 0) this.#inputs.countCondition();
    return combine("and", conditions);
  }

  #ofProperty(property: Property, filter: unknown, label: string): Condition {
    const { shape, many } = property;
    const step = stepTo(property);
    if (many && shape.kind !== "xml" && shape.kind !== "tokens" && !isJsonLeaf(shape))
      return this.#ofList(step, shape, filter, label);
    if (shape.kind === "object") return this.#ofChild(step, shape, filter as InputObject, label);
    return this.#ofLeaf(shape, filter, label, (predicate) => some(step, predicate));
  }

  #ofList(step: FieldStep, shape: Shape, filter: unknown, label: string): Condition {
    return this.#entries(filter, label, (quantifier, value, at) => {
      const predicate =
        shape.kind === "object"
          ? this.ofObject(shape, value, at)
          : this.#ofLeaf(shape, value, at, (test) => test);
      if (!predicate) return undefined;
      this.#inputs.countCondition();
      if (quantifier === "every") return { kind: "every", step, predicate };
      return quantifier === "some" ? some(step, predicate) : not(some(step, predicate));
    });
  }

  #ofMeasures(list: Property, shape: ObjectShape, filter: InputObject, label: string): Condition {
    const where = isGiven(filter.where) ? this.ofObject(shape, filter.where, `${label}.where`) : undefined;
    const unset: Condition[] = [];
    const measures = givenMeasures(shape, filter, (fields, path) => {
      refuseNull(fields, `${label}.${path}`);
      if (fields === UNSET) unset.push(undefined);
      return fields === UNSET ? {} : (fields as InputObject);
    });
    const conditions = measures.map((given) => {
      const [at, step] = [`${label}.${given.path}`, stepToMeasure(list, where, given)];
      refuseNull(given.value, at);
      return this.#ofLeaf(given.leaf, given.value, at, (predicate) => some(step, predicate));
    });
    return combine("and", [...unset, ...conditions]);
  }

  /** A condition on a single child needs that child, but `{}` is no condition. */
  #ofChild(step: FieldStep, shape: ObjectShape, { isNull, ...rest }: InputObject, label: string): Condition {
    const conditions: Condition[] = [];
    if (isNull !== undefined) {
      conditions.push(this.#entries({ isNull }, label, () => this.#isNull(isNull, some(step, TRUE))));
    }
    if (Object.keys(rest).length > 0) {
      const predicate = this.ofObject(shape, rest, label);
      conditions.push(predicate && some(step, predicate));
    }
    return combine("and", conditions);
  }

  #ofLeaf(leaf: Leaf, filter: unknown, label: string, reach: Reach): Condition {
    return this.#entries(filter, label, (operator, value, at) => {
      if (operator === "isNull") return this.#isNull(value, reach(HAS_VALUE));
      if (!isJsonLeaf(leaf)) return reach(this.#test(leaf, operator, value, at));
      if (operator === "path") return this.#atPath(leaf, value as InputObject, at, reach);
      return reach(jsonTest(leaf, operator, { value }, at, this.#inputs));
    });
  }

  #atPath(leaf: JsonLeaf, { at: path, ...tests }: InputObject, label: string, reach: Reach): Condition {
    if (Object.keys(tests).length === 0)
      throw badInput(`${label}: A path needs a test, such as eq or isNull.`);
    return this.#entries(tests, label, (operator, value, at) => {
      const test = reach(jsonTest(leaf, operator, { value, path }, at, this.#inputs));
      return operator === "isNull" ? this.#isNull(value, test) : test;
    });
  }

  #isNull(wanted: unknown, isPresent: Predicate): Condition {
    this.#inputs.countCondition();
    return this.#inputs.inspect(wanted) ? not(isPresent) : isPresent;
  }

  #test(leaf: Leaf, name: string, template: unknown, label: string): Predicate {
    this.#inputs.countCondition();
    const fieldType = leaf.kind === "xml" ? XS.string : leaf.type;
    const type = operandType(fieldType);
    const text = (value: unknown): string =>
      checkInput(label, () => canonicalText(inputText(leaf, value), type));
    if (name === "in" || name === "notIn") {
      const operand = this.#inputs.operand(template, type, (values) => (values as unknown[]).map(text));
      return { kind: "test", operator: name, operand };
    }

    const comparison = COMPARISONS.get(name);
    const applies = comparison
      ? name === "eq" || name === "neq" || isSortableType(fieldType)
      : isTextual(fieldType);
    if (!applies) throw badInput(`${label}: ${name} does not apply to ${typeName(fieldType)}.`);
    if (comparison)
      return { kind: "test", operator: comparison, operand: this.#inputs.operand(template, type, text) };
    const operator = name as TextTest;
    const pattern = (value: unknown): string => checkInput(label, () => patternText(String(value), operator));
    return { kind: "test", operator, operand: this.#inputs.operand(template, XS.string, pattern) };
  }
}
