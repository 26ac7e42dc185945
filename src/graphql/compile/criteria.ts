import { compileFilter } from "../../plan/filter/compile-filter.js";
import type { FilterData } from "../../plan/filter/filter-xquery.js";
import { badInput, checkInput, countText } from "../../plan/filter/operands.js";
import type { GroupOrdering, Operand, Ordering, Predicate, Refinement } from "../../plan/selection.js";
import { XS } from "../../xsd/builtin-types.js";
import { argumentName, type ObjectShape, type Property } from "../schema/api.js";
import { givenMeasures, stepToMeasure, type GivenMeasure } from "./given-measures.js";
import { isGiven, type InputObject, type Inputs } from "./inputs.js";
import type { Selected } from "./look-ahead.js";
import { stepTo } from "./steps.js";
import { WhereCompiler } from "./where.js";

/** Reads the arguments that narrow, sort and cut a field's list. One that is null or unset is absent. */
export class CriteriaReader {
  constructor(
    private readonly inputs: Inputs,
    /** Absent for `groups`, which is no property. */
    private readonly property: Property | undefined,
    private readonly selected: Selected,
  ) {}

  where(shape: ObjectShape): Predicate | undefined {
    return this.#read("where", (filter, label) =>
      new WhereCompiler(this.inputs).ofObject(shape, filter, label),
    );
  }

  orderBy(shape: ObjectShape): Ordering[] | undefined {
    return this.#order((entry, label) => this.#orderings(shape, entry, label));
  }

  /** `keyOf` gives the index of a field among the group's keys. */
  groupOrder(shape: ObjectShape, keyOf: (name: string) => number): GroupOrdering[] | undefined {
    return this.#order((entry): GroupOrdering[] => [
      ...givenEntries(entry.key).map(([name, value]) => ({
        measure: { kind: "groupKey", index: keyOf(name) } as const,
        descending: this.#isDescending(value),
      })),
      ...sortedMeasures(shape, entry).map(({ measure, value }) => ({
        measure,
        descending: this.#isDescending(value),
      })),
    ]);
  }

  #order<T>(read: (entry: InputObject, label: string) => T[]): T[] | undefined {
    return this.#read("orderBy", (entries, label) =>
      (this.inputs.inspect(entries) as unknown[]).flatMap((entry, index) => {
        this.inputs.countCondition();
        const orderings = read(entry as InputObject, `${label}[${index}]`);
        // The fields of an input object have no order, so their priority would be a guess.
        if (orderings.length > 1)
          throw badInput(`${label}[${index}]: Give each field an entry of its own in the list.`);
        return orderings;
      }),
    );
  }

  count(name: "limit" | "offset" | "first" | "last"): Operand | undefined {
    return this.#read(name, (template, label) =>
      this.inputs.operand(template, XS.int, (value) => checkInput(label, () => countText(String(value)))),
    );
  }

  cursor(name: "after" | "before"): Operand | undefined {
    return this.#read(name, (template) => this.inputs.operand(template, XS.string, String));
  }

  refinement(): Refinement | undefined {
    const origin = this.property?.origin;
    if (origin?.kind !== "call") return undefined;
    const { name } = this.selected;
    return this.#read("filter", (template) => {
      this.inputs.inspectExcept(template, ["value", "max"]);
      return this.inputs.bind(template, (filter, add) =>
        checkInput(name, () => compileFilter(filter as FilterData, origin.function, add, this.inputs.limits)),
      );
    });
  }

  #read<T>(wanted: string, compile: (template: unknown, label: string) => T): T | undefined {
    const name = this.property ? argumentName(this.property, wanted) : wanted;
    const template = this.selected.args[name];
    return isGiven(template) ? compile(template, `${this.selected.name}(${name})`) : undefined;
  }

  #orderings(shape: ObjectShape, entry: unknown, label: string): Ordering[] {
    return givenEntries(entry).flatMap(([name, value]) => {
      const field = shape.fields.get(name);
      if (!field) return [];
      const { property } = field;
      if (field.kind === "aggregate")
        return this.#byMeasures(property, field.shape, value as InputObject, `${label}.${name}`);
      const step = stepTo(property);
      if (property.shape.kind !== "object") return [{ path: [step], descending: this.#isDescending(value) }];
      return this.#orderings(property.shape, value, `${label}.${name}`).map(({ path, descending }) => ({
        path: [step, ...path],
        descending,
      }));
    });
  }

  #byMeasures(list: Property, shape: ObjectShape, entry: InputObject, label: string): Ordering[] {
    const where = isGiven(entry.where)
      ? new WhereCompiler(this.inputs).ofObject(shape, entry.where, `${label}.where`)
      : undefined;
    return sortedMeasures(shape, entry).map((given) => ({
      path: [stepToMeasure(list, where, given)],
      descending: this.#isDescending(given.value),
    }));
  }

  #isDescending(direction: unknown): boolean {
    return this.inputs.inspect(direction) === "DESC";
  }
}

function givenEntries(input: unknown): [string, unknown][] {
  return isGiven(input) ? Object.entries(input as InputObject).filter(([, value]) => isGiven(value)) : [];
}

function sortedMeasures(shape: ObjectShape, entry: InputObject): GivenMeasure[] {
  const measures = givenMeasures(shape, entry, (fields) => Object.fromEntries(givenEntries(fields)));
  return measures.filter(({ value }) => isGiven(value));
}
