import { required } from "../../common/errors.js";
import { XS } from "../../xsd/builtin-types.js";
import type { OrderKey, Relation, Term } from "../algebra/nodes.js";
import { ascending, groupAggregate, grouped, sliced, unordered, withMeasures } from "../algebra/relations.js";
import { integer } from "../algebra/terms.js";
import type { Iteration } from "../algebra/values.js";
import type { Analyser } from "../analysis/analyser.js";
import { simpleTypeAt, type AggregateField, type Measure, type FieldStep } from "../selection.js";
import { countTerm, termAt } from "./criteria.js";
import { inDeclaredOrder } from "./declared-order.js";
import { measureTerm, type Aggregate } from "./measure-term.js";

/** The groups that an aggregate field asks for, and a term for each of its measures. */
export function measure(
  analyser: Analyser,
  list: Iteration,
  field: AggregateField,
): { relation: Relation; terms: Term[] } {
  const at = (path: readonly FieldStep[]): Term =>
    termAt(analyser, list.item, path, simpleTypeAt(field.step));
  const groups = grouped(unordered(list.relation), (field.by ?? []).map(at));
  const asked: Term[] = [];
  const ask: Aggregate = (name, argument, type) => {
    const term = groupAggregate(groups.id, name, argument, type);
    asked.push(term);
    return term;
  };

  const termFor = (wanted: Measure): Term => {
    if (wanted.kind === "groupKey") return required(groups.keys[wanted.index], "group key");
    const term = measureTerm(wanted, at, ask);
    // Without `by` there is a record even for no rows, and its cells are missing.
    return wanted.kind === "count"
      ? { kind: "coalesce", type: XS.integer, operands: [term, integer(0)] }
      : term;
  };
  const terms = field.measures.map(termFor);
  const { orderBy = [], offset, limit } = field.groups ?? {};
  const order = orderBy.map(({ measure: by, descending }): OrderKey => {
    const measured = "path" in by ? by.path.at(-1) : undefined;
    return {
      kind: "orderKey",
      term: inDeclaredOrder(termFor(by), measured && simpleTypeAt(measured)),
      descending,
    };
  });
  const relation = {
    ...withMeasures(groups.relation, groups.id, asked),
    order: [...order, ...groups.keys.map((key) => ascending(inDeclaredOrder(key)))],
  };
  return { relation: sliced(relation, countTerm(offset), countTerm(limit)), terms };
}
