import { formatLocation, locate } from "../../common/location.js";
import type { Model } from "../../dataspace/model/model.js";
import type { Table } from "../../dataspace/model/table.js";
import type { QName } from "../../xml/qname.js";
import { isCandidates } from "../../xquery/evaluate/candidates.js";
import { dependsOnFocus } from "../../xquery/evaluate/effects.js";
import type { LinkedModule } from "../../xquery/library.js";
import type { Expr } from "../../xquery/syntax/ast.js";
import { freeVariables } from "../../xquery/syntax/walk.js";
import type { Value } from "../algebra/nodes.js";
import { newRangeId } from "../algebra/ranges.js";
import { everyLeaf } from "../algebra/values.js";
import { someNode } from "../algebra/walk.js";
import { analyseCandidates } from "../analysis/candidates.js";
import { needsIdentity } from "../analysis/identity.js";
import { usesPosition } from "../analysis/by-position.js";
import { emptyScope, withVariable } from "../analysis/scope.js";
import { rowsOf } from "../analysis/subquery.js";
import { ViewAnalyser } from "../analysis/view-analyser.js";
import { retry, type Guess } from "../guesses.js";
import type { PlanOptions, PlanVariant } from "../plan.js";
import type { Restrictions } from "../restrictions/restrictions.js";
import { planReadAhead } from "../rules/read-ahead.js";
import { LevelBuilder } from "./level-builder.js";

/** A level whose inputs are the values of `variables`, and whose one result cell holds the expression's items. */
export interface ExpressionPlan extends PlanVariant {
  readonly variables: readonly QName[];
  /** The context item is then one more input. */
  readonly usesFocus: boolean;
  /** Some of its nodes would have had parents, had the evaluator made them. */
  readonly detachesNodes: boolean;
  /** The plan to try when a guess of this one proves wrong. Undefined leaves the expression to the evaluator. */
  without(guess: Guess): ExpressionPlan | undefined;
}

/**
 * Plans an expression that the evaluator offers, such as `CUSTOMER()[ID eq $id]` in an ad hoc query. Undefined if
 * analysis finds no table in it, or cannot keep its meaning.
 */
export function planExpression(
  model: Model,
  options: PlanOptions,
  expr: Expr,
  module: LinkedModule,
  restrictions: Restrictions | undefined,
  wrongGuesses: ReadonlySet<Guess> = new Set(),
): ExpressionPlan | undefined {
  if (!isCandidates(expr) && (needsIdentity(model.library, module, expr) || usesPosition(expr)))
    return undefined;
  const context = { ...options, speculative: true, wrongGuesses, inMemory: new Set<string>() };
  const level = new LevelBuilder(context);
  const variables = [...freeVariables(expr).values()];
  let scope = emptyScope(module);
  for (const name of variables) scope = withVariable(scope, name, newInput(level));
  const usesFocus = dependsOnFocus(expr);
  if (usesFocus) scope = { ...scope, focus: newInput(level, true) };

  const analyser = new ViewAnalyser(model, {
    inline: true,
    speculative: true,
    wrongGuesses,
    restrictions,
    isForPlan: true,
  });
  const value = analyser.bounded(() =>
    isCandidates(expr) ? analyseCandidates(analyser, expr, scope) : analyser.expression(expr, scope),
  );
  if (!value || !someNode(value, ({ kind }) => kind === "table")) return undefined;
  const slots = [level.slotOfValue(value)];
  planReadAhead(level, (source) => options.capabilitiesOf(source));
  const retries = new Map<Guess, ExpressionPlan | undefined>();
  return {
    level,
    slots,
    variables,
    usesFocus,
    inMemory: [...context.inMemory],
    partOf:
      expr === module.syntax.body
        ? undefined
        : `the code around ${formatLocation(locate(module.syntax.source, expr.start))}: only the XQuery evaluator can run it`,
    seesHiddenValues: analyser.seesHiddenValues,
    detachesNodes: !everyLeaf(value, isWhole),
    without: (guess) =>
      retry(retries, wrongGuesses, guess, (wrong) =>
        planExpression(model, options, expr, module, restrictions, wrong),
      ),
  };
}

function newInput(level: LevelBuilder, single = false): Value {
  const [range, slot] = [newRangeId(), level.newInput()];
  level.provide([range], { supply: () => slot });
  return { kind: "item", range, single };
}

/** Whether the item surely lacks no parent that the evaluator would have given it. */
function isWhole(leaf: Value): boolean {
  return (
    leaf.kind === "scalar" ||
    leaf.kind === "row" ||
    leaf.kind === "item" ||
    (leaf.kind === "element" && !leaf.extracted)
  );
}

/** Plans reading a whole table as elements. The inputs are a statement's arguments. */
export function planScan(options: PlanOptions, table: Table): PlanVariant {
  const context = { ...options, speculative: false, inMemory: new Set<string>() };
  const level = new LevelBuilder(context);
  const args = table.statement?.parameters.map(() => newInput(level));
  const slots = [level.slotOfValue(rowsOf(table, args))];
  const reason = `table ${table.name}: the evaluator reads all of it`;
  return { level, slots, inMemory: [reason], partOf: reason };
}
