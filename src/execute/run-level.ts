import { isFillStep, type FillStep, type Level, type LevelCall, type RowStep } from "../plan/level.js";
import type { Cell, Row } from "../plan/row.js";
import { KeyIndex } from "./memory/key-index.js";
import type { Batch, RunCall, RunStep, Runtime } from "./runtime.js";
import { compileBlocks, type BlockedStep } from "./steps/blocks.js";
import { rowsGiven } from "./steps/extend.js";
import { compileFills } from "./steps/fill.js";
import { compileFilterTest, keepRows } from "./steps/filter.js";
import { compileGroup } from "./steps/group.js";
import { compileJoin, compileUnfold } from "./steps/join.js";
import { sharedByName } from "./steps/shared-rows.js";
import { compileQuery } from "./steps/query.js";
import { compileSlice, compileSort } from "./steps/sort.js";
import { timed } from "./steps/timed.js";

/** Takes each parent's arguments, and gives each parent's rows. */
export type RunLevel = (parents: readonly (readonly Cell[])[], runtime: Runtime) => Promise<Batch>;

/**
 * Turns a level into a function that runs its steps in order. Each parent starts with one row, which holds only its
 * arguments. For "the orders of a customer" that row has the customer's id, and a query step replaces it by one row
 * for each order.
 */
export function compileLevel({ inputs, width, steps: planned }: Level): RunLevel {
  const start = (values: readonly Cell[]): Row => {
    const row: Row = new Array<Cell>(width).fill(null);
    inputs.forEach((slot, index) => (row[slot] = values[index]));
    return row;
  };
  const steps: (RunStep | "pad")[] = [];
  /** The steps from the first that reads a block, until the slice that they must fill. */
  let repeated: BlockedStep[] | undefined;
  const add = (run: RunStep): void => void (repeated ? repeated.push({ run }) : steps.push(run));
  for (let at = 0; at < planned.length; at++) {
    const [step, next] = [planned[at], planned[at + 1]];
    if (!step) continue;
    if (isFillStep(step)) {
      const fills: FillStep[] = [step];
      for (let more = next; more && isFillStep(more); more = planned[++at + 1]) fills.push(more);
      add(compileFills(fills, compileCall));
    } else if (step.kind === "query" && next?.kind === "filter") {
      // Dropping rows as they are made keeps a join in memory from holding its cross product.
      add(compileQuery(step, next));
      at++;
    } else if (step.kind === "pad") steps.push("pad");
    else if (step.kind !== "block") {
      if (step.kind === "slice" && repeated) {
        steps.push(compileBlocks(repeated, step));
        repeated = undefined;
      }
      const run =
        step.kind === "query" ? compileQuery(step, undefined) : timed(step, compileRowStep(step), rowsGiven);
      if (next?.kind === "block") (repeated ??= []).push({ run, block: next });
      else add(run);
    }
  }

  return async (parents, runtime) => {
    let batch = parents.map((values) => [start(values)]);
    for (const step of steps) {
      // As in an outer join, a parent that has no rows left gets one whose other cells are missing.
      if (step === "pad")
        batch = batch.map((rows, index) => (rows.length > 0 ? rows : [start(parents[index] ?? [])]));
      else {
        const next = step(batch, runtime);
        batch = next instanceof Promise ? await next : next;
      }
    }
    return batch;
  };
}

function compileRowStep(step: Exclude<RowStep, { kind: "pad" | "query" | "block" }>): RunStep {
  switch (step.kind) {
    case "join":
      return compileJoin(step, compileCall);
    case "group":
      return compileGroup(step, compileCall(step.call));
    case "unfold":
      return compileUnfold(step);
    case "sort":
      return compileSort(step.keys);
    case "slice":
      return compileSlice(step);
    case "filter": {
      const holds = compileFilterTest(step);
      return (batch, runtime) => keepRows(batch, runtime, (row) => [row], holds);
    }
  }
}

/** Compiles the call of a child level, so that it runs once for each distinct list of arguments. */
function compileCall({ level, arguments: slots, sharedAs }: LevelCall): RunCall {
  const run = sharedAs === undefined ? compileLevel(level) : sharedByName(sharedAs, compileLevel(level));
  return async (rows, runtime) => {
    const [only] = rows;
    if (only && rows.length === 1)
      return { results: await run([slots.map((slot) => only[slot])], runtime), resultOf: [0] };
    const index = new KeyIndex();
    const parents: Cell[][] = [];
    const resultOf = rows.map((row) => {
      const number = index.numberOf(row, slots);
      parents[number] ??= slots.map((slot) => row[slot]);
      return number;
    });
    return { results: parents.length > 0 ? await run(parents, runtime) : [], resultOf };
  };
}
