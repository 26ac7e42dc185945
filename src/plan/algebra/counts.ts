import { XS } from "../../xsd/builtin-types.js";
import type { Relation, Term } from "./nodes.js";
import { withFreshRanges } from "./ranges.js";
import { unordered } from "./relations.js";
import { integer, operation } from "./terms.js";

/** Arithmetic on offsets, limits and numbers of tuples, none of which is negative. Literals are worked out. */

export const ZERO = integer(0);

function known(term: Term): bigint | undefined {
  return term.kind === "literal" && term.value !== null ? BigInt(term.value) : undefined;
}

export function isZero(term: Term): boolean {
  return known(term) === 0n;
}

export function plus(a: Term | undefined, b: Term): Term {
  if (!a || isZero(a)) return b;
  const [x, y] = [known(a), known(b)];
  if (x !== undefined && y !== undefined) return integer(x + y);
  return y === 0n ? a : operation("add", [a, b], XS.integer);
}

/** Zero where `b` is the greater. */
export function minus(a: Term, b: Term): Term {
  const [x, y] = [known(a), known(b)];
  if (x !== undefined && y !== undefined) return integer(x > y ? x - y : 0);
  return y === 0n ? a : ifLess(a, b, ZERO, operation("subtract", [a, b], XS.integer));
}

/** An absent `a` is no limit. */
export function least(a: Term | undefined, b: Term): Term {
  return a ? ifLess(a, b, a, b) : b;
}

export function greatest(a: Term, b: Term): Term {
  return isZero(a) ? b : ifLess(a, b, b, a);
}

/** Built without `compare`, which would multiply out the cases of both sides. */
function ifLess(left: Term, right: Term, then: Term, otherwise: Term): Term {
  const [x, y] = [known(left), known(right)];
  if (x !== undefined && y !== undefined) return x < y ? then : otherwise;
  const condition = { kind: "compare", operator: "lt", left, right } as const;
  return { kind: "case", type: XS.integer, condition, then, otherwise };
}

/** How many tuples the relation has. The term has ranges of its own, so it can stand beside the relation. */
export function sizeOf(relation: Relation): Term {
  return withFreshRanges({
    kind: "aggregate",
    type: XS.integer,
    function: "count",
    relation: unordered(relation),
    argument: undefined,
  } as const);
}
