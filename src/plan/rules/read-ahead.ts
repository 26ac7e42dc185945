import { isTrue } from "../algebra/conditions.js";
import type { Condition, Term } from "../algebra/nodes.js";
import { isFillStep, type Level, type LevelCall, type LevelStep, type QueryStep } from "../level.js";
import { JointStatement, type Known } from "../planner/joint-statement.js";
import type { Capabilities } from "../statement.js";

type CapabilitiesOf = (source: string) => Capabilities;

/**
 * Matches a query step whose keys are all values of an earlier statement in the same source, and has that statement
 * read its rows too. The levels stay as they are, but wait for one round trip instead of one each.
 *
 *     INVOICE where ID = ?, then CUSTOMER where ID = ?
 *     INVOICE LEFT JOIN CUSTOMER ON CUSTOMER.ID = INVOICE.CID where INVOICE.ID = ?
 *
 * It does not reach past work in memory that drops rows, since most of what it read would then be wasted.
 */
export function planReadAhead(root: Level, capabilitiesOf: CapabilitiesOf): void {
  const heads = new Map<QueryStep, JointStatement>();

  const visitQuery = (step: QueryStep, known: Known | undefined): Known | undefined => {
    const taken = known?.joint.take(step, known);
    if (taken) return taken;
    const head = JointStatement.headedBy(step, capabilitiesOf(step.statement.source));
    if (head) heads.set(step, head.joint);
    return head;
  };

  const visitCall = ({ level, arguments: slots, sharedAs }: LevelCall, known: Known | undefined): void => {
    const terms = new Map<number, Term>();
    level.inputs.forEach((input, index) => {
      const term = known?.terms.get(slots[index] ?? -1);
      if (term) terms.set(input, term);
    });
    level.steps.reduce(visitStep, known && sharedAs === undefined ? { ...known, terms } : undefined);
  };

  /** Gives what is known of the rows after the step. */
  const visitStep = (known: Known | undefined, step: LevelStep): Known | undefined => {
    switch (step.kind) {
      case "query":
        return visitQuery(step, known);
      case "filter":
        return guarded(known, step.condition);
      case "compute": {
        const term = isTrue(step.guard) ? known?.joint.overParts(step.term, known) : undefined;
        return known && term ? { ...known, terms: new Map(known.terms).set(step.slot, term) } : known;
      }
      case "nest":
        visitCall(step.call, guarded(known, step.guard));
        return known;
      case "join":
        for (const { call } of step.branches) visitCall(call, known);
        return undefined;
      case "group":
        visitCall(step.call, known);
        return undefined;
      default:
        return isFillStep(step) || step.kind === "sort" ? known : undefined;
    }
  };

  root.steps.reduce(visitStep, undefined);
  for (const [step, joint] of heads) step.readAhead = joint.finish();
}

function guarded(known: Known | undefined, condition: Condition): Known | undefined {
  if (!known || isTrue(condition)) return known;
  const guard = known.joint.overParts(condition, known);
  return guard && { ...known, guards: [...known.guards, guard] };
}
