import { compare } from "../algebra/conditions.js";
import type { Term, Value } from "../algebra/nodes.js";
import { sliced } from "../algebra/relations.js";
import { caseOf, integer } from "../algebra/terms.js";
import { each, iterate } from "../algebra/values.js";
import { calculate } from "./arithmetic.js";

/** `fn:subsequence` with integer bounds. A start below 1 uses up some of the length. */
export function subsequence(value: Value, start: Term, length: Term | undefined): Value {
  const { relation, item } = iterate(value);
  const skipped = minus(start, integer(1));
  const limit = length && atLeastZero(minus(length, atLeastZero(minus(integer(0), skipped))));
  const offset = atLeastZero(skipped);
  return each(
    sliced(relation, offset.kind === "literal" && offset.value === "0" ? undefined : offset, limit),
    item,
  );
}

function minus(a: Term, b: Term): Term {
  if (a.kind === "literal" && b.kind === "literal" && a.value && b.value)
    return integer(BigInt(a.value) - BigInt(b.value));
  return b.kind === "literal" && b.value === "0" ? a : calculate("subtract", a, b);
}

/** Keeps missing, which is an error where the bound is used. */
function atLeastZero(term: Term): Term {
  return caseOf(compare("lt", term, integer(0)), integer(0), term);
}
