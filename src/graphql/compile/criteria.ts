import { compileFilter } from "../../plan/filter/compile-filter.js";
import type { FilterData } from "../../plan/filter/filter-xquery.js";
import { badInput, checkInput, countText } from "../../plan/filter/operands.js";
import type { Operand, Ordering, Predicate, Refinement } from "../../plan/selection.js";
import { XS } from "../../xsd/builtin-types.js";
import { argumentName, type ObjectShape, type Property } from "../schema/api.js";
import { isGiven, type InputObject, type Inputs } from "./inputs.js";
import type { Selected } from "./look-ahead.js";
import { stepTo } from "./steps.js";
import { WhereCompiler } from "./where.js";

/** Reads the arguments that narrow, sort and cut a field's list. One that is null or unset is absent. */
export class CriteriaReader {
  constructor(
    private readonly inputs: Inputs,
    private readonly property: Property,
    private readonly selected: Selected,
  ) {}

  where(shape: ObjectShape): Predicate | undefined {
    return this.#read("where", (filter, label) =>
      new WhereCompiler(this.inputs).ofObject(shape, filter, label),
    );
  }

  orderBy(shape: ObjectShape): Ordering[] | undefined {
    return this.#read("orderBy", (entries, label) =>
      (this.inputs.inspect(entries) as unknown[]).flatMap((entry, index) => {
        this.inputs.countCondition();
        const orderings = this.#orderings(shape, entry);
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
    const { origin } = this.property;
    if (origin.kind !== "call") return undefined;
    const { name } = this.selected;
    return this.#read("filter", (template) => {
      this.inputs.inspectExcept(template, ["value", "max"]);
      return this.inputs.bind(template, (filter, add) =>
        checkInput(name, () => compileFilter(filter as FilterData, origin.function, add, this.inputs.limits)),
      );
    });
  }

  #read<T>(wanted: string, compile: (template: unknown, label: string) => T): T | undefined {
    const name = argumentName(this.property, wanted);
    const template = this.selected.args[name];
    return isGiven(template) ? compile(template, `${this.selected.name}(${name})`) : undefined;
  }

  #orderings(shape: ObjectShape, entry: unknown): Ordering[] {
    return Object.entries(entry as InputObject).flatMap(([name, value]) => {
      const property = shape.fields.get(name)?.property;
      if (!property || !isGiven(value)) return [];
      const step = stepTo(property);
      if (property.shape.kind !== "object")
        return [{ path: [step], descending: this.inputs.inspect(value) === "DESC" }];
      return this.#orderings(property.shape, value).map(({ path, descending }) => ({
        path: [step, ...path],
        descending,
      }));
    });
  }
}
