import type { Column } from "../../dataspace/model/table.js";
import { and, TRUE } from "../algebra/conditions.js";
import type { Condition, Value } from "../algebra/nodes.js";
import { firstTuple } from "../algebra/relations.js";
import { EMPTY, each } from "../algebra/values.js";
import type { Analyser } from "../analysis/analyser.js";
import { fieldTerm } from "../analysis/atomize.js";
import type { Level } from "../level.js";
import { simpleTypeAt, type Field, type Refinement, type Selection } from "../selection.js";
import type { PlanContext } from "./context.js";
import { applyCriteria, follow } from "./criteria.js";
import { LevelBuilder } from "./level-builder.js";
import { measure } from "./measures.js";
import { page } from "./paging.js";
import { refineInside } from "./refine.js";

/** The level that fills a selection's root record. */
export interface RootLevel {
  readonly level: Level;
  /** The slot of each root field. */
  readonly slots: readonly number[];
}

export interface Analysers {
  readonly fields: Analyser;
  /** Looks into functions even with pushdown off, because a cursor is made of the keys that it finds there. */
  readonly pages: Analyser;
  /** What the caller must not learn from a cursor. */
  readonly hiddenColumns: ReadonlySet<Column> | undefined;
}

/** The record whose fields are being planned. */
interface Parent {
  readonly analysers: Analysers;
  readonly level: LevelBuilder;
  readonly item: Value;
  /** False on the level's rows where the record is null. */
  readonly guard: Condition;
  readonly refinement: Refinement | undefined;
}

export function planSelection(context: PlanContext, analysers: Analysers, selection: Selection): RootLevel {
  const level = new LevelBuilder(context);
  const root: Parent = { analysers, level, item: EMPTY, guard: TRUE, refinement: undefined };
  return { level, slots: selection.fields.map((field) => planField(root, field)) };
}

/**
 * Adds what the field needs to its parent's level, and gives the slot that will hold it. A list gets a child level.
 */
function planField(parent: Parent, field: Field): number {
  const { analysers, level, guard } = parent;
  const { step } = field;
  const analyser = field.kind === "page" ? analysers.pages : analysers.fields;
  const refinement =
    field.refinement ?? (step.kind === "member" ? parent.refinement?.members.get(step.member) : undefined);
  const value = follow(analyser, parent.item, step);
  if (field.kind === "value" && !refinement)
    return level.slotOfTerm(fieldTerm(value, simpleTypeAt(step)), guard);

  const list = applyCriteria(analyser, value, step, field.kind === "value" ? {} : field, refinement);
  const { relation, item } = list;
  const planFields = (fields: readonly Field[], on: LevelBuilder, where = TRUE): number[] =>
    fields.map((inner) => planField({ analysers, level: on, item, guard: where, refinement }, inner));

  switch (field.kind) {
    case "value":
      return level.slotOfTerm(fieldTerm(each(relation, item), simpleTypeAt(step)), guard);
    case "items":
      return level.slotOfValue(each(relation, refineInside(analyser, item, refinement)), guard);
    case "values": {
      const { child, gather } = level.nest(relation, guard);
      return gather({ kind: "cells", slot: child.slotOfTerm(fieldTerm(item, simpleTypeAt(step))) });
    }
    case "records": {
      const { child, gather } = level.nest(relation, guard);
      return gather({ kind: "records", slots: planFields(field.fields, child) });
    }
    case "record": {
      if (relation.from.length > 0) {
        const { child, gather } = level.nest(firstTuple(relation), guard);
        return gather({ kind: "firstRecord", slots: planFields(field.fields, child) });
      }
      // A record made of its parent's own tuple needs no level.
      const isThere = and(guard, level.resolve(and(...relation.where), guard));
      const slots = planFields(field.fields, level, isThere);
      const slot = level.newSlot();
      level.add({ kind: "record", guard: isThere, slot, slots });
      return slot;
    }
    case "page": {
      const {
        relation: cut,
        cursor,
        ...paging
      } = page(relation, field, analysers.hiddenColumns, level.context);
      const { child, gather } = level.nest(cut, guard);
      const cursorSlots = cursor.map((term) => child.slotOfTerm(term));
      return gather({ kind: "page", slots: planFields(field.fields, child), cursorSlots, ...paging });
    }
    case "aggregate": {
      const groups = measure(analyser, list, field);
      const { child, gather } = level.nest(groups.relation, guard);
      if (!field.by) child.add({ kind: "pad" });
      return gather({
        kind: field.by ? "records" : "firstRecord",
        slots: groups.terms.map((term) => child.slotOfTerm(term)),
      });
    }
  }
}
