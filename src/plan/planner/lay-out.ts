import { required } from "../../common/errors.js";
import { and, isTrue } from "../algebra/conditions.js";
import { mayFail } from "../algebra/failure.js";
import { formatNode } from "../algebra/format.js";
import type { Condition, GroupsRange, ItemsRange, Range, Relation, Term } from "../algebra/nodes.js";
import { boundBy, refersOnlyTo } from "../algebra/ranges.js";
import { over } from "../algebra/relations.js";
import { needsSteps } from "../algebra/walk.js";
import type { CellCopy, GroupMeasure } from "../level.js";
import { filterIntoGroups } from "../rules/filter-into-groups.js";
import { filterIntoUnion } from "../rules/filter-into-union.js";
import { lookUpToExists } from "../rules/look-up-to-exists.js";
import { orderJoins } from "../rules/order-joins.js";
import { peelSlice, type Window } from "../rules/peel-slice.js";
import { pruneOrder } from "../rules/prune-order.js";
import type { OpenLevel, RangeOutput } from "./open-level.js";
import { segment, type PushedPart } from "./segments.js";

/**
 * Adds the steps that give a level one row for each tuple of the relation. After the rewrite rules, each segment
 * becomes a `query` step or a step in memory. Filters, a sort and a slice do what the sources could not.
 */
export function layOut(level: OpenLevel, whole: Relation): void {
  const { relation: inner, window } = peelSlice(whole);
  const relation = orderJoins(filterIntoUnion(filterIntoGroups(lookUpToExists(pruneOrder(inner)))));
  const { before, segments, sortKeys } = segment(level.context, relation, window?.limit !== undefined);
  const [only] = segments;
  // A limit below work that stays in memory would cut rows that the work needs.
  const pushesWindow =
    level.context.pushdown &&
    segments.length === 1 &&
    only?.pushed &&
    !level.context.capabilitiesOf(only.pushed.translator.source).refusesLimits &&
    only.residual.length + sortKeys.length === 0;

  addFilters(level, before);
  for (const [index, { ranges, pushed, residual }] of segments.entries()) {
    if (pushed) addQuery(level, ranges, pushed, pushesWindow ? window : undefined);
    else for (const range of ranges) addMemoryRange(level, range);
    addFilters(level, residual, index < segments.length - 1);
  }
  if (sortKeys.length > 0) {
    level.context.inMemory.add(
      `order by ${sortKeys.map((key) => formatNode(key)).join(", ")}: no one source can sort by it`,
    );
    level.add({ kind: "sort", keys: sortKeys.map((key) => ({ ...key, term: level.resolve(key.term) })) });
  }
  if (window && !pushesWindow) {
    level.context.inMemory.add("limit or offset: it follows work that no one source can do");
    const [offset, limit] = [window.offset, window.limit].map((term) => term && level.resolve(term));
    level.add({ kind: "slice", offset, limit });
  }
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
  const branches = relations.map((relation) => {
    const child = level.child(relation);
    const copies: CellCopy[] = [];
    const supply = (output: RangeOutput): number => {
      const to = level.newSlot();
      copies.push({ from: child.slotOfOutput(output), to });
      return to;
    };
    level.provide(boundBy(relation.from), { supply });
    return { call: child.call, copies };
  });
  level.provide([range.id], { supply: (output) => (output.kind === "branch" ? branchSlot : positionSlot) });
  const occurrence = range.kind === "union" ? range.occurrence : undefined;
  level.add({ kind: "join", branches, positionSlot, branchSlot, occurrence });
}

function addGroup(level: OpenLevel, range: GroupsRange): void {
  const child = level.child(range.relation);
  const keys = range.keys.map((key) => ({
    from: child.slotOfTerm(key),
    to: level.newSlot(),
    type: key.type,
  }));
  const measures: GroupMeasure[] = [];
  level.add({ kind: "group", call: child.call, keys, measures });
  const supply = (output: RangeOutput): number => {
    if (output.kind !== "groupAggregate")
      return required(keys["index" in output ? output.index : -1], "group key").to;
    const argument = output.argument && {
      slot: child.slotOfTerm(output.argument),
      type: output.argument.type,
    };
    const to = level.newSlot();
    measures.push({ function: output.function, argument, distinct: output.distinct, to });
    return to;
  };
  level.provide([range.id], { supply });
}
