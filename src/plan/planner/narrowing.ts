import { and, exists, isTrue, TRUE } from "../algebra/conditions.js";
import type { Condition, Range, Relation } from "../algebra/nodes.js";
import { boundBy, freeRanges, refersOnlyTo, refersTo, withFreshRanges } from "../algebra/ranges.js";
import { filtered, UNIT } from "../algebra/relations.js";
import { lookUpToExists } from "../rules/look-up-to-exists.js";
import { semiJoin } from "../rules/semi-join.js";
import { testOfSoleItem } from "../rules/sole-item.js";
import { weaken, type Tester } from "../rules/weaken.js";
import type { PlanContext } from "./context.js";
import type { Translator } from "./translator.js";

/** A statement under construction. */
interface Narrowed {
  readonly translator: Translator;
  readonly from: readonly Range[];
  readonly where: Condition[];
}

/** Adds to a statement what it can test of a condition that memory will check, so that fewer rows are fetched. */
export function narrow(
  context: PlanContext,
  statement: Narrowed,
  condition: Condition,
  semiJoins: boolean,
): void {
  const part = testablePart(context, statement, condition, semiJoins);
  if (!isTrue(part)) statement.where.push(statement.translator.translate(part, { semiJoins }));
}

/**
 * Narrows a statement to the rows that have a match in the ranges which are read after it. In an outer join of
 * customers and orders, a condition on the order so picks the customer.
 */
export function narrowByLater(
  context: PlanContext,
  statement: Narrowed,
  later: Relation,
  semiJoins: boolean,
): void {
  // A join of tables alone is already in the best order for its sources.
  const byKeys = semiJoins && later.from.some(({ kind }) => kind === "union");
  const part = testablePart(
    context,
    statement,
    exists(withFreshRanges({ kind: "exists", relation: later }).relation),
    byKeys,
  );
  const onlyJoins =
    part.kind === "exists" &&
    part.relation.where.every((link) => link.kind === "compare" && freeRanges(link).size > 1);
  if (!onlyJoins && refersTo(part, boundBy(statement.from))) narrow(context, statement, part, byKeys);
}

function testablePart(
  context: PlanContext,
  { translator, from }: Narrowed,
  condition: Condition,
  semiJoins: boolean,
): Condition {
  const testerOf = (statement: Translator): Tester => ({
    can: (part) => !statement.refusal(part, { semiJoins }),
    with(range) {
      if (statement.refusal(range)) return undefined;
      const extended = statement.scratch();
      extended.translate(range);
      return testerOf(extended);
    },
    consequence(part) {
      if (part.kind === "exists") return semiJoins ? keysOf(part.relation) : undefined;
      const test = testOfSoleItem(part);
      return test && and(...lookUpToExists(filtered(UNIT, test), context).where);
    },
  });
  return context.pushdown ? weaken(condition, boundBy(from), testerOf(translator)) : TRUE;
}

/** A semi-join by those ties to the outside that allow one. */
function keysOf(relation: Relation): Condition | undefined {
  const own = boundBy(relation.from);
  const where = relation.where.filter(
    (condition) => refersOnlyTo(condition, own) || semiJoin({ ...relation, where: [condition] }),
  );
  return semiJoin({ ...relation, where })?.condition;
}
