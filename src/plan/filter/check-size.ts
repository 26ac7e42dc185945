import { limitExceeded, type Limits } from "../../common/limits.js";
import type { Filter, FilterData } from "./filter-xquery.js";

/** Planning cannot be interrupted, and its cost grows faster than the number of conditions. */
export function checkConditionCount(count: number, { maxConditions }: Limits): void {
  if (count <= maxConditions) return;
  const excess = `There are more than ${maxConditions} conditions. Use "in" for a long list of values`;
  throw limitExceeded("maxConditions", excess);
}

/** Refuses a FilterXQuery that is too deep or too wide to plan. */
export function checkFilterSize({ filters, orderBy }: FilterData, limits: Limits): void {
  let count = orderBy?.length ?? 0;
  const walk = ({ and, or, not }: Filter, depth: number): void => {
    if (depth > limits.maxFilterDepth)
      throw limitExceeded("maxFilterDepth", `A filter is nested more than ${limits.maxFilterDepth} deep`);
    const operands = and ?? or ?? (not ? [not] : []);
    if (operands.length === 0) checkConditionCount(++count, limits);
    for (const operand of operands) walk(operand, depth + 1);
  };
  checkConditionCount(count, limits);
  for (const filter of filters ?? []) walk(filter, 1);
}
