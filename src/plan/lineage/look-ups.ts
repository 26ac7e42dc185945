import type { Column } from "../../dataspace/model/table.js";
import { and } from "../algebra/conditions.js";
import type { Condition, Relation, TableRange, Term, Value } from "../algebra/nodes.js";
import { filtered, firstTuple, join, UNIT, withoutSlices } from "../algebra/relations.js";
import { conjuncts, isMissingTerm } from "../algebra/terms.js";
import { isEmpty } from "../algebra/values.js";
import { someNode, type Node } from "../algebra/walk.js";
import { shownTerm } from "../shown-term.js";
import { needsArguments } from "./row-source.js";

/**
 * A column that a field reads from a row outside its record's join, as in `fn:data(PRODUCT()[ID eq $line/PID]/NAME)`.
 */
export interface LookedUpColumn {
  readonly relation: Relation;
  readonly range: TableRange;
  readonly column: Column;
}

/** The loops and conditions met so far between a field and its column. */
interface Way {
  readonly relation: Relation;
  readonly conditions: readonly Condition[];
}

export function lookedUpColumn(field: Term): LookedUpColumn | undefined {
  return inTerm(field, { relation: UNIT, conditions: [] });
}

function inTerm(whole: Term, way: Way): LookedUpColumn | undefined {
  const term = shownTerm(whole);
  if (term.kind === "aggregate" && term.function === "first" && term.argument)
    return inTerm(term.argument, through(way, firstTuple(term.relation)));
  if (term.kind === "case" && isMissingTerm(term.otherwise))
    return inTerm(term.then, under(way, term.condition));
  if (term.kind === "atomized" && term.mode === "declared") return inValue(term.value, way);
  if (term.kind !== "column") return undefined;

  const { column } = term;
  // Any other condition, such as `fn:exists($product)`, helps to choose the row.
  const others = way.conditions.flatMap(conjuncts).filter((each) => !asksForValue(each, column));
  const relation = filtered(way.relation, and(...others));
  const range = withoutSlices(relation).from.find(({ id }) => id === term.range);
  if (range?.kind !== "table" || range.table.statement || range.table.file) return undefined;
  return needsArguments(relation) ? undefined : { relation, range, column };
}

function inValue(value: Value, way: Way): LookedUpColumn | undefined {
  switch (value.kind) {
    case "scalar":
    case "attribute":
    case "textNode":
      return inTerm(value.term, way);
    case "each":
      return inValue(value.body, through(way, value.relation));
    case "if":
      return isEmpty(value.otherwise) ? inValue(value.then, under(way, value.condition)) : undefined;
    case "element": {
      const [only, ...others] = value.content.filter((part) => !isEmpty(part));
      return only && others.length === 0 ? inValue(only, way) : undefined;
    }
    default:
      return undefined;
  }
}

function through(way: Way, relation: Relation): Way {
  return { ...way, relation: join(way.relation, relation) };
}

function under(way: Way, condition: Condition): Way {
  return { ...way, conditions: [...way.conditions, condition] };
}

/** Whether the condition asks only that the column has a value, as an optional element does. */
function asksForValue(condition: Condition, column: Column): boolean {
  const reads = (root: Node): boolean =>
    someNode(root, (node) => node.kind === "column" && node.column === column);
  const testsValue = (node: Node): boolean =>
    node.kind === "compare"
      ? !(node.operator === "ne" && node.right.kind === "literal" && node.right.value === "")
      : node.kind === "text" || node.kind === "in" || node.kind === "truth";
  if (condition.kind === "truth" && condition.value.kind === "expression") {
    const { expr } = condition.value;
    return expr.kind === "element" && expr.optional && reads(condition);
  }
  if (condition.kind === "or") return condition.operands.some((each) => asksForValue(each, column));
  return reads(condition) && !someNode(condition, (node) => testsValue(node) && reads(node));
}
