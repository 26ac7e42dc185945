import type { GroupMeasure, GroupStep } from "../../plan/level.js";
import type { Row } from "../../plan/row.js";
import { arithmetic } from "../../xquery/operators/arithmetic.js";
import { orderAtomics } from "../../xsd/compare.js";
import { atomicText } from "../../xsd/lexical.js";
import { KeyIndex } from "../memory/key-index.js";
import { equalityText, toAtomic } from "../memory/atomics.js";
import { textAt } from "../memory/cells.js";
import type { RunCall, RunStep } from "../runtime.js";
import { allRows, extendRows } from "./extend.js";
import { asCell } from "./fill.js";

/**
 * The group step: `group by` in memory. For each row it runs a child level, groups the child's rows by their keys,
 * and replaces the row by one copy for each group, with the keys and aggregates set. Orders with the statuses OPEN,
 * PAID, OPEN give the rows (OPEN, 2) and (PAID, 1).
 */
export function compileGroup({ keys, measures }: GroupStep, load: RunCall): RunStep {
  const positions = keys.map((_, index) => index);
  const partition = (rows: readonly Row[]): Row[][] => {
    const index = new KeyIndex();
    const groups: Row[][] = [];
    for (const row of rows) {
      const key = keys.map(({ from, type }) => {
        const text = textAt(row, from);
        return text === null ? null : equalityText(text, type);
      });
      (groups[index.numberOf(key, positions)] ??= []).push(row);
    }
    return groups;
  };

  return async (batch, runtime) => {
    const { results, resultOf } = await load(allRows(batch), runtime);
    const partitions = results.map(partition);
    return extendRows(batch, runtime, (row, index, into) => {
      partitions[resultOf[index] ?? 0]?.forEach((members, position) => {
        const extended = row.slice();
        for (const { from, to } of keys) extended[to] = members[0]?.[from];
        for (const measure of measures) {
          // The error waits in the cell: a later condition may drop the group, or never read this aggregate.
          try {
            extended[measure.to] = aggregate(measure, members, position);
          } catch (error) {
            extended[measure.to] = asCell(error, runtime);
          }
        }
        into.push(extended);
      });
    });
  };
}

function aggregate(
  { function: kind, argument, distinct }: GroupMeasure,
  members: readonly Row[],
  position: number,
): string | null {
  if (kind === "position") return String(position + 1);
  if (!argument) return String(members.length);
  const texts = members.map((row) => textAt(row, argument.slot)).filter((text) => text !== null);
  if (distinct) return String(new Set(texts.map((text) => equalityText(text, argument.type))).size);
  if (kind === "count") return String(texts.length);
  if (texts.length === 0) return null;

  const values = texts.map((text) => toAtomic(text, argument.type));
  if (kind === "sum") return atomicText(values.reduce((sum, value) => arithmetic("+", sum, value)));
  const notANumber = values.find(({ value }) => Number.isNaN(value));
  const sign = kind === "min" ? 1 : -1;
  return atomicText(
    notANumber ?? values.reduce((best, value) => (sign * orderAtomics(value, best) < 0 ? value : best)),
  );
}
