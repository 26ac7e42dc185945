import type { DataFunction } from "../dataspace/model/data-service.js";
import type { DataType } from "../dataspace/model/data-type.js";
import { isTermType } from "../plan/analysis/atomize.js";
import { compileFilter } from "../plan/filter/compile-filter.js";
import type { FilterData } from "../plan/filter/filter-xquery.js";
import type { Plan } from "../plan/plan.js";
import type { Field, Operand, ParameterValue, Selection } from "../plan/selection.js";
import type { Sequence } from "../xquery/item.js";
import { atomicText } from "../xsd/lexical.js";
import type { SimpleType } from "../xsd/schema.js";
import { itemsAt } from "./memory/cells.js";
import type { EngineRequest } from "./request.js";

export interface FunctionCall {
  readonly function: DataFunction;
  readonly arguments: readonly Sequence[];
  readonly filter?: FilterData | undefined;
}

/** The type of a parameter whose argument can go straight into SQL, as `$id as xs:int` can and an element cannot. */
export function plainTypeOf({ item, many }: DataType): SimpleType | undefined {
  return item.kind === "atomic" && isTermType(item.type) && !many ? item.type : undefined;
}

/** Selects the items that one call gives. */
export function selectCall(
  callee: DataFunction,
  operands: readonly Operand[],
  narrowing: Pick<Field & { kind: "items" }, "refinement" | "limit">,
): Selection {
  return {
    fields: [{ kind: "items", step: { kind: "call", function: callee, arguments: operands }, ...narrowing }],
  };
}

/** Calls functions for their whole results, through the same selections and plans as GraphQL. */
export class FunctionCaller {
  /** By function, then by which arguments are plain values. */
  private readonly plans = new Map<DataFunction, Map<string, Plan>>();

  constructor(private readonly plan: (selection: Selection) => Plan) {}

  async call(
    request: EngineRequest,
    { function: callee, arguments: values, filter }: FunctionCall,
  ): Promise<Sequence> {
    const parameters: ParameterValue[] = [];
    const addParameter = (value: ParameterValue): number => parameters.push(value) - 1;
    const operands = callee.parameters.map(({ type: declared }, index): Operand => {
      const items = values[index] ?? [];
      const [first] = items;
      const type = plainTypeOf(declared);
      return items.length === 1 && first?.kind === "atomic" && first.type === type
        ? { parameter: addParameter(atomicText(first)), type }
        : { parameter: addParameter({ items }) };
    });
    const refinement = filter && compileFilter(filter, callee, addParameter, request.limits);
    const selection = selectCall(callee, operands, { refinement });
    const plan = refinement ? this.plan(selection) : this.cached(callee, operands, selection);
    return itemsAt(await request.run(plan, parameters), 0);
  }

  private cached(callee: DataFunction, operands: readonly Operand[], selection: Selection): Plan {
    let plans = this.plans.get(callee);
    if (!plans) this.plans.set(callee, (plans = new Map<string, Plan>()));
    const key = operands.map(({ type }) => (type ? "value" : "items")).join();
    let plan = plans.get(key);
    if (!plan) plans.set(key, (plan = this.plan(selection)));
    return plan;
  }
}
