import { compare, not } from "../algebra/conditions.js";
import { greatest, least, minus, plus, sizeOf, ZERO } from "../algebra/counts.js";
import { sameNode } from "../algebra/fingerprint.js";
import type { Range, Relation, UnionRange } from "../algebra/nodes.js";
import { isReversible, spanOf, within, withinFromEnd, type Span } from "../algebra/positions.js";
import { boundBy, refersTo } from "../algebra/ranges.js";
import { filtered, positionIn } from "../algebra/relations.js";
import { conjuncts, unlabelled } from "../algebra/terms.js";
import { isUnstable, someNode } from "../algebra/walk.js";
import type { Windowed } from "./peel-slice.js";

/**
 * Matches numbered tuples of which only some positions are wanted, by conditions or by a window, and produces the
 * numbering of just those.
 *
 *     for $c at $i in CUSTOMER() where $i gt 20 and $i le 30
 *     CUSTOMER offset 20 limit 10, numbered from 21
 */
export function limitIntoNumbering(whole: Windowed): Windowed {
  return whole.relation.from.reduce(narrow, whole);
}

function narrow({ relation, window }: Windowed, range: Range, at: number): Windowed {
  const [tuples, another] = range.kind === "union" && !range.occurrence ? range.branches : [];
  if (range.kind !== "union" || range.skipped || !tuples || another) return { relation, window };
  const varying = boundBy(relation.from.slice(at));
  const { rest, ...span } = spanOf(relation.where, positionIn(range.id), varying);
  const numbering = (part: Pick<UnionRange, "branches" | "skipped">): Relation => ({
    ...relation,
    from: relation.from.with(at, { ...range, ...part }),
    where: conjuncts(rest),
  });
  const of = (kept: Span): Relation => numbering({ branches: [within(tuples, kept)], skipped: kept.skipped });

  const [first] = relation.order;
  const isByPosition = !first || sameNode(unlabelled(first.term), positionIn(range.id));
  if (!window || relation.from.length > 1 || refersTo(rest, varying) || !isByPosition)
    return { relation: span.skipped === ZERO && !span.end ? relation : of(span), window };
  if (!first?.descending) {
    const skipped = plus(window.offset, span.skipped);
    const end = window.limit ? least(span.end, plus(skipped, window.limit)) : span.end;
    return { relation: of({ skipped, end }), window: undefined };
  }
  // The positions of the last tuples are known only by counting.
  if (!window.limit || isUnstable(tuples)) return { relation: of(span), window };
  const size = sizeOf(tuples);
  const end = least(span.end, size);
  const skipped = greatest(span.skipped, minus(end, plus(window.offset, window.limit)));
  const forward = within(tuples, { skipped, end });
  if (!isReversible(tuples)) return { relation: numbering({ branches: [forward], skipped }), window };
  const backward = withinFromEnd(tuples, {
    skipped: span.end ? minus(size, end) : ZERO,
    end: minus(size, skipped),
  });
  if (!span.end || !someNode(tuples, ({ kind }) => kind === "union"))
    return { relation: numbering({ branches: [span.end ? forward : backward], skipped }), window };
  // Memory may have to skip a union's tuples itself, so it starts from the nearer end.
  const isNearStart = compare("lt", plus(end, end), size);
  const branches = [filtered(forward, isNearStart), filtered(backward, not(isNearStart))];
  return { relation: numbering({ branches, skipped }), window };
}
