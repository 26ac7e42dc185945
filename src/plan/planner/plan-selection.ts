import { and, TRUE } from "../algebra/conditions.js";
import { firstTuple } from "../algebra/relations.js";
import { EMPTY, type Value } from "../algebra/value.js";
import { each, when, type Iteration } from "../algebra/values.js";
import type { Analyser } from "../analysis/analyser.js";
import { fieldTerm } from "../analysis/atomize.js";
import type { Level } from "../level.js";
import type { AggregateField, Field, PageField, RecordField, Refinement, Selection } from "../selection.js";
import type { PlanContext } from "./context.js";
import { applyCriteria, follow, simpleTypeAt } from "./criteria.js";
import { LevelBuilder } from "./level-builder.js";
import { measure } from "./measures.js";
import { page } from "./paging.js";
import { refineInside } from "./refine.js";

/** The level that fills a selection's root record. */
export interface RootLevel {
  readonly level: Level;
  /** The cell of each root field. */
  readonly slots: readonly number[];
}

export interface Analysers {
  readonly fields: Analyser;
  /** Looks into functions even with pushdown off, because a cursor is made of the keys that it finds there. */
  readonly pages: Analyser;
}

/** The record whose fields are being planned. */
interface Parent {
  readonly level: LevelBuilder;
  readonly item: Value;
  /** The item, or nothing on the rows where the record is null. */
  readonly ifPresent: Value;
  readonly refinement: Refinement | undefined;
}

export function planSelection(context: PlanContext, analysers: Analysers, selection: Selection): RootLevel {
  const level = new LevelBuilder(context);
  const root: Parent = { level, item: EMPTY, ifPresent: EMPTY, refinement: undefined };
  return { level, slots: selection.fields.map((field) => planField(analysers, root, field)) };
}

function planFields(
  analysers: Analysers,
  level: LevelBuilder,
  item: Value,
  fields: readonly Field[],
  refinement: Refinement | undefined,
): number[] {
  return fields.map((field) => planField(analysers, { level, item, ifPresent: item, refinement }, field));
}

function planField(analysers: Analysers, parent: Parent, field: Field): number {
  const { level } = parent;
  const { step } = field;
  const analyser = field.kind === "page" ? analysers.pages : analysers.fields;
  const refinement =
    field.refinement ?? (step.kind === "member" ? parent.refinement?.members.get(step.member) : undefined);
  if (field.kind === "value" && !refinement) {
    return level.slotOfTerm(fieldTerm(follow(analyser, parent.item, step), simpleTypeAt(step)));
  }

  const value = follow(analyser, parent.ifPresent, step);
  const list = applyCriteria(analyser, value, step, field.kind === "value" ? {} : field, refinement);
  switch (field.kind) {
    case "value":
      return level.slotOfTerm(fieldTerm(each(list.relation, list.item), simpleTypeAt(step)));
    case "items":
      return level.slotOfValue(each(list.relation, refineInside(analyser, list.item, refinement)));
    case "values": {
      const { child, gather } = level.nest(list.relation);
      return gather({ kind: "cells", slot: child.slotOfTerm(fieldTerm(list.item, simpleTypeAt(step))) });
    }
    case "records": {
      const { child, gather } = level.nest(list.relation);
      return gather({
        kind: "records",
        slots: planFields(analysers, child, list.item, field.fields, refinement),
      });
    }
    case "record":
      return planRecord(analysers, level, list, field, refinement);
    case "page":
      return planPage(analysers, level, list, field, refinement);
    case "aggregate":
      return planAggregate(analyser, level, list, field);
  }
}

function planRecord(
  analysers: Analysers,
  level: LevelBuilder,
  { relation, item }: Iteration,
  field: RecordField,
  refinement: Refinement | undefined,
): number {
  if (relation.from.length > 0) {
    const { child, gather } = level.nest(firstTuple(relation));
    return gather({
      kind: "firstRecord",
      slots: planFields(analysers, child, item, field.fields, refinement),
    });
  }
  // A record made of its parent's own tuple needs no level.
  const condition = and(...relation.where);
  const parent = { level, item, ifPresent: when(condition, item), refinement };
  const slots = field.fields.map((inner) => planField(analysers, parent, inner));
  const slot = level.newSlot();
  level.add({ kind: "record", guard: level.resolve(condition, TRUE), slot, slots });
  return slot;
}

function planPage(
  analysers: Analysers,
  level: LevelBuilder,
  list: Iteration,
  field: PageField,
  refinement: Refinement | undefined,
): number {
  const { relation, cursor, ...paging } = page(list.relation, field);
  const { child, gather } = level.nest(relation);
  const slots = planFields(analysers, child, list.item, field.fields, refinement);
  return gather({
    kind: "page",
    slots,
    cursorSlots: cursor.map((term) => child.slotOfTerm(term)),
    ...paging,
  });
}

function planAggregate(
  analyser: Analyser,
  level: LevelBuilder,
  list: Iteration,
  field: AggregateField,
): number {
  const { relation, terms } = measure(analyser, list, field);
  const { child, gather } = level.nest(relation);
  if (!field.by) child.add({ kind: "pad" });
  return gather({
    kind: field.by ? "records" : "firstRecord",
    slots: terms.map((term) => child.slotOfTerm(term)),
  });
}
