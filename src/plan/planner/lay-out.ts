import { required } from "../../common/errors.js";
import { and, isTrue } from "../algebra/conditions.js";
import { plus } from "../algebra/counts.js";
import { mayFail } from "../algebra/failure.js";
import { formatNode } from "../algebra/format.js";
import type {
  Condition,
  GroupsRange,
  ItemsRange,
  OrderKey,
  Range,
  Relation,
  Term,
} from "../algebra/nodes.js";
import { boundBy, newRangeId, refersOnlyTo } from "../algebra/ranges.js";
import { over, positionIn } from "../algebra/relations.js";
import { needsSteps } from "../algebra/walk.js";
import type { CellCopy, GroupMeasure } from "../level.js";
import { filterIntoUnion } from "../rules/filter-into-union.js";
import { groupInParts } from "../rules/group-in-parts.js";
import { leadWithOrder } from "../rules/lead-with-order.js";
import { limitIntoNumbering } from "../rules/limit-into-numbering.js";
import { limitIntoUnion } from "../rules/limit-into-union.js";
import { moveConditions } from "../rules/move-conditions.js";
import { orderJoins } from "../rules/order-joins.js";
import { peelSlice, type Window, type Windowed } from "../rules/peel-slice.js";
import { pruneOrder } from "../rules/prune-order.js";
import { subqueryIntoUnion } from "../rules/subquery-into-union.js";
import type { PlanContext } from "./context.js";
import { cutShort, earlyStops, type EarlyStop } from "./early-stop.js";
import type { OpenLevel, RangeOutput } from "./open-level.js";
import { segment, type PushedPart, type Segment } from "./segments.js";

/**
 * Adds the steps that give a level one row for each tuple of the relation. After the rewrite rules, each segment
 * becomes a `query` step or a step in memory. Filters, a sort and a slice do what the sources could not.
 */
export function layOut(level: OpenLevel, whole: Relation): void {
  const context = { ...level.context, inMemory: level.inMemory };
  const { relation, window } = rewritten(context, whole);
  const segmentation = segment(context, relation, window?.limit !== undefined);
  const { before, segments, sortKeys } = segmentation;
  const [only] = segments;
  addFilters(level, before);
  // A limit below work that stays in memory would cut rows that the work needs.
  if (
    context.pushdown &&
    segments.length === 1 &&
    only?.pushed &&
    only.pushed.translator.takesLimits() &&
    only.residual.length + sortKeys.length === 0
  )
    return addQuery(level, only.ranges, only.pushed, window);

  const needed = context.pushdown && window?.limit && plus(window.offset, window.limit);
  const stops = needed ? earlyStops(segmentation) : undefined;
  const resolveWindow = (): Window => ({
    offset: window?.offset && level.resolve(window.offset),
    limit: window?.limit && level.resolve(window.limit),
  });
  // The size of the first block depends on it.
  const early = stops?.size ? resolveWindow() : undefined;
  for (const [index, current] of segments.entries()) {
    const stop = stops?.get(current);
    if (!stop || !needed) addSegment(level, current);
    else if (stop.isExact) addSegment(level, current, { keys: stop.keys, limit: needed });
    else
      addBlock(
        level,
        current,
        stop,
        segments.slice(index + 1).some((later) => stops?.has(later)),
      );
    addFilters(level, current.residual, index < segments.length - 1);
  }
  if (sortKeys.length > 0) {
    context.inMemory.add(
      `order by ${sortKeys.map((key) => formatNode(key)).join(", ")}: no one source can sort by it`,
    );
    level.add({ kind: "sort", keys: sortKeys.map((key) => ({ ...key, term: level.resolve(key.term) })) });
  }
  if (window) {
    context.inMemory.add("limit or offset: it follows work that no one source can do");
    level.add({ kind: "slice", ...(early ?? resolveWindow()) });
  }
}

function rewritten(context: PlanContext, whole: Relation): Windowed {
  const { relation: inner, window } = peelSlice(whole);
  const relation = orderJoins(filterIntoUnion(moveConditions(pruneOrder(inner), context)));
  if (!context.pushdown) return { relation, window };
  const led = window?.limit ? leadWithOrder(relation) : relation;
  return limitIntoUnion(limitIntoNumbering({ relation: subqueryIntoUnion(led), window }));
}

/** With `first`, for only so many of its rows, when they are sorted by these keys before its own. */
function addSegment(
  level: OpenLevel,
  { ranges, pushed }: Segment,
  first?: { readonly keys: readonly OrderKey[]; readonly limit: Term },
): void {
  if (!pushed) {
    for (const range of ranges) addMemoryRange(level, first ? cutShort(range, first.limit) : range);
    return;
  }
  const keys = first?.keys.map((key) => pushed.translator.translate(key)) ?? [];
  const part = { ...pushed, order: [...keys, ...pushed.order] };
  addQuery(level, ranges, part, first && { offset: undefined, limit: first.limit });
}

/** Adds the segment with a limit that the executor sets, and raises until the level has enough rows. */
function addBlock(level: OpenLevel, current: Segment, { keys }: EarlyStop, fansOut: boolean): void {
  const [sizeSlot, originSlot, id] = [level.newSlot(), level.newSlot(), newRangeId()];
  level.provide([id], { supply: () => sizeSlot });
  addSegment(level, current, { keys, limit: positionIn(id) });
  const sortedBy = keys.map(({ term }) => level.resolve(term));
  level.add({ kind: "block", sizeSlot, originSlot, sortedBy, fansOut });
}

/**
 * Adds filter steps. A condition that waits for a source or the evaluator gets a step of its own, so that it runs
 * only on the rows that earlier ones kept. The others go first, unless they may fail and such a condition stands
 * before them.
 */
function addFilters(level: OpenLevel, conditions: readonly Condition[], keepsFailures = false): void {
  const safe = conditions.filter((condition) => !needsSteps(condition) && !mayFail(condition));
  const inTurn = conditions.filter((condition) => !safe.includes(condition));
  const costly = inTurn.findIndex(needsSteps);
  const plain = and(...safe, ...inTurn.splice(0, costly < 0 ? inTurn.length : costly));
  for (const condition of [plain, ...inTurn]) {
    if (isTrue(condition)) continue;
    level.add({
      kind: "filter",
      condition: level.resolve(condition),
      keepsFailures: keepsFailures && mayFail(condition),
    });
  }
}

/** Adds a `query` step with an empty select list, which grows as its provider is asked for columns. */
function addQuery(
  level: OpenLevel,
  ranges: readonly Range[],
  part: PushedPart,
  window: Window | undefined,
): void {
  const { translator, from, where, order } = part;
  const [offset, limit] = [window?.offset, window?.limit].map((term) => term && translator.limit(term));
  const outputs: Term[] = [];
  const slots: number[] = [];
  const binds = translator.bindSources.map((source) => level.resolve(source));
  const relation: Relation = { kind: "relation", from, where, order };
  const statement = { source: translator.source, relation, offset, limit, outputs, binds: translator.binds };
  level.add({
    kind: "query",
    statement,
    binds,
    slots,
    get outrunsGuards() {
      return translator.outrunsGuards;
    },
  });

  const select = (term: Term): number => {
    outputs.push(translator.translate(term));
    for (const source of translator.bindSources.slice(binds.length)) binds.push(level.resolve(source));
    const slot = level.newSlot();
    slots.push(slot);
    return slot;
  };
  const own = boundBy(ranges);
  const canSelect = (term: Term): boolean => {
    if (!refersOnlyTo(term, own) || translator.refusal(term)) return false;
    // The statement's step is already in place, so nothing more can be run ahead of it.
    const trial = translator.scratch();
    trial.translate(term);
    return !trial.bindSources.some(needsSteps);
  };
  level.provide(own, {
    supply: (output) => select(output as Term),
    offer: (term) => (canSelect(term) ? select(term) : undefined),
  });
}

function addMemoryRange(level: OpenLevel, range: Range): void {
  if (range.kind === "items") addUnfold(level, range);
  else if (range.kind === "groups") addGroup(level, range);
  else if (range.kind === "slice") addJoin(level, range, [over(range, range.relation.order)]);
  else if (range.kind === "union") addJoin(level, range, range.branches);
}

function addUnfold(level: OpenLevel, range: ItemsRange): void {
  const [itemSlot, positionSlot] = [level.newSlot(), level.newSlot()];
  level.add({ kind: "unfold", value: level.resolve(range.value), itemSlot, positionSlot });
  level.provide([range.id], { supply: (output) => (output.kind === "item" ? itemSlot : positionSlot) });
}

function addJoin(level: OpenLevel, range: Range, relations: readonly Relation[]): void {
  const [positionSlot, branchSlot] = [level.newSlot(), level.newSlot()];
  const union = range.kind === "union" ? range : undefined;
  const skipped = union?.skipped && level.resolve(union.skipped);
  const children = relations.map((relation) => ({
    child: level.child(relation),
    own: boundBy(relation.from),
    copies: new Array<CellCopy>(),
  }));
  // A range may be in several branches.
  const supply = (output: RangeOutput): number => {
    const to = level.newSlot();
    for (const { child, own, copies } of children)
      if (own.has(output.range)) copies.push({ from: child.slotOfOutput(output), to });
    return to;
  };
  for (const { own } of children) level.provide(own, { supply });
  level.provide([range.id], { supply: (output) => (output.kind === "branch" ? branchSlot : positionSlot) });
  const branches = children.map(({ child, copies }) => ({ call: child.call, copies }));
  level.add({ kind: "join", branches, positionSlot, branchSlot, skipped, occurrence: union?.occurrence });
}

function addGroup(level: OpenLevel, range: GroupsRange): void {
  const inParts = level.context.pushdown ? groupInParts(range) : undefined;
  const child = level.child((inParts ?? range).relation);
  const keys = (inParts ?? range).keys.map((key) => ({
    from: child.slotOfTerm(key),
    to: level.newSlot(),
    type: key.type,
  }));
  const measures: GroupMeasure[] = [];
  level.add({ kind: "group", call: child.call, keys, measures });
  const supply = (output: RangeOutput): number => {
    if (output.kind !== "groupAggregate")
      return required(keys["index" in output ? output.index : -1], "group key").to;
    const measure = inParts && output.function !== "position" ? inParts.measure(output) : output;
    const argument = measure.argument && {
      slot: child.slotOfTerm(measure.argument),
      type: measure.argument.type,
    };
    const to = level.newSlot();
    measures.push({ function: measure.function, argument, distinct: measure.distinct, to });
    return to;
  };
  level.provide([range.id], { supply });
}
