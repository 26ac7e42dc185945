import { mayFail } from "../algebra/failure.js";
import type { OrderKey, Range, Term } from "../algebra/nodes.js";
import { boundBy, refersOnlyTo, refersTo } from "../algebra/ranges.js";
import { hasAtMostOneTuple, sliced, UNIT } from "../algebra/relations.js";
import { isUnstable, needsSteps, someNode } from "../algebra/walk.js";
import type { Segment, Segmentation } from "./segments.js";

/** How a segment gives only its first rows, when a limit follows work that no one source can do. */
export interface EarlyStop {
  /** Each of its rows is one of the result, so the limit itself will do. Otherwise it is read in growing blocks. */
  readonly isExact: boolean;
  /** Order keys that memory sorts by, and that its statement must sort by first. */
  readonly keys: readonly OrderKey[];
}

/** The segments that can stop early. */
export function earlyStops({ segments, sortKeys }: Segmentation): Map<Segment, EarlyStop> {
  const stops = new Map<Segment, EarlyStop>();
  const last = segments.at(-1);
  const isPushable = ({ pushed }: Segment, key: OrderKey): boolean =>
    pushed !== undefined && !needsSteps(key) && !mayFail(key) && !pushed.translator.refusal(key);
  // A larger block is read from the start again, and must begin with the same rows.
  const isRepeatable = ![
    ...segments.flatMap(({ ranges, residual }) => [...ranges, ...residual]),
    ...sortKeys,
  ].some(isUnstable);
  for (const [index, segment] of segments.entries()) {
    if (!canStop(segment, index === 0)) continue;
    // The rules have already cut a union that nothing follows.
    if (!segment.pushed && segments.length === 1 && segment.residual.length === 0) continue;
    const own = boundBy(segment.ranges);
    const ownKeys = sortKeys.filter((key) => refersTo(key, own));
    if (
      segment === last &&
      segment.residual.length === 0 &&
      ownKeys.every((key) => isPushable(segment, key))
    ) {
      stops.set(segment, { isExact: true, keys: ownKeys });
    } else if (isRepeatable && sortKeys.length === 0) stops.set(segment, { isExact: false, keys: [] });
    else if (isRepeatable && index === 0) {
      const end = sortKeys.findIndex((key) => !refersOnlyTo(key, own) || !isPushable(segment, key));
      const keys = sortKeys.slice(0, end < 0 ? undefined : end);
      if (keys.length > 0) stops.set(segment, { isExact: false, keys });
    }
  }
  return stops;
}

function canStop({ ranges, pushed }: Segment, isFirst: boolean): boolean {
  if (!pushed) return ranges.every(hasRowsToSpare);
  const { translator, from, where } = pushed;
  if (!translator.takesLimits()) return false;
  // Rows that are the same for every row before them are read once, and joined in memory.
  return (
    !hasAtMostOneTuple({ ...UNIT, from, where }) && (isFirst || translator.binds.some(({ perKey }) => perKey))
  );
}

function hasRowsToSpare(range: Range): boolean {
  return range.kind === "union" && !range.occurrence && someNode(range, ({ kind }) => kind === "table");
}

/** The range with no more than `limit` tuples in each branch. */
export function cutShort(range: Range, limit: Term): Range {
  if (range.kind !== "union") return range;
  return { ...range, branches: range.branches.map((branch) => sliced(branch, undefined, limit)) };
}
