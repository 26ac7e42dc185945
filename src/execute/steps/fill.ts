import { withholdValues } from "../../access/withhold-values.js";
import { UnfitValue } from "../../common/unfit-value.js";
import { isTrue } from "../../plan/algebra/conditions.js";
import { forEachNode, someNode, type Node } from "../../plan/algebra/walk.js";
import type { FillStep, LevelCall } from "../../plan/level.js";
import type { Cell, Row } from "../../plan/row.js";
import { SpeculationFailed } from "../../plan/statement.js";
import { compileCell, compileCondition, compileValue } from "../memory/compile.js";
import { compilePiece } from "../memory/pieces.js";
import type { RowReader, RunCall, RunStep, Runtime } from "../runtime.js";
import { allRows } from "./extend.js";
import { compileGather, project } from "./gather.js";
import { timed } from "./timed.js";

/** Writes cells into the rows, in place. It gives a promise only if it has to wait. */
type Fill = (rows: readonly Row[], runtime: Runtime) => Promise<void> | undefined;

/**
 * Fill steps keep the rows as they are, and write cells into each: a computed total, say, or a customer's list of
 * orders. This runs neighbouring ones together. Each starts as soon as the cells that it reads are written, so a
 * customer's orders and addresses are read at the same time.
 */
export function compileFills(steps: readonly FillStep[], compileCall: (call: LevelCall) => RunCall): RunStep {
  const fills = steps.map((step) => ({
    fill: guarded(step, timedIfShown(step, compileFill(step, compileCall))),
    reads: reads(step),
    writes: writes(step),
  }));
  return (batch, runtime) => {
    const rows = allRows(batch);
    if (rows.length === 0) return batch;
    const pendingBySlot: (Promise<void> | undefined)[] = [];
    const all: Promise<void>[] = [];
    for (const { fill, reads, writes } of fills) {
      const awaited = all.length > 0 ? reads.flatMap((slot) => pendingBySlot[slot] ?? []) : [];
      const pending =
        awaited.length > 0
          ? Promise.all(awaited).then(() => fill(rows, runtime))
          : attempt(fill, rows, runtime);
      if (!pending) continue;
      all.push(pending);
      for (const slot of writes) pendingBySlot[slot] = pending;
    }
    return (all.length > 1 ? Promise.all(all) : all[0])?.then(() => batch) ?? batch;
  };
}

/** Of the fill steps, a trace shows only those that run the evaluator. */
function timedIfShown(step: FillStep, fill: Fill): Fill {
  return step.kind === "evaluate" ? timed(step, fill, (rows) => rows.length) : fill;
}

/** Turns a throw into a rejection, so that the steps already started are still awaited. */
function attempt(fill: Fill, rows: readonly Row[], runtime: Runtime): Promise<void> | undefined {
  try {
    return fill(rows, runtime);
  } catch (error) {
    return Promise.reject(error as Error);
  }
}

function writes(step: FillStep): number[] {
  return step.kind === "nest" ? step.results.map(({ slot }) => slot) : [step.slot];
}

function reads(step: FillStep): number[] {
  const slots =
    step.kind === "nest" ? [...step.call.arguments] : step.kind === "record" ? [...step.slots] : [];
  const collect = (node: Node): void => {
    if ("slot" in node) slots.push(node.slot);
  };
  forEachNode(step.guard, collect);
  if (step.kind === "compute") forEachNode(step.term, collect);
  if (step.kind === "build") forEachNode(step.value, collect);
  if (step.kind === "evaluate") forEachNode(step.piece, collect);
  return slots;
}

/**
 * An error as the content of a cell, so that it fails only what reads the cell. `SpeculationFailed` is thrown on,
 * since it means that the whole plan must be run again another way.
 */
export function asCell(error: unknown, { seesHiddenValues }: Runtime): Error {
  if (error instanceof SpeculationFailed || !(error instanceof Error)) throw error;
  const failure = error instanceof UnfitValue ? error.asCause() : error;
  return seesHiddenValues ? withholdValues(failure) : failure;
}

/** Fills only the rows that meet the step's guard. For `if ($c/VIP) then f($c) else ()`, `f` runs only for VIPs. */
function guarded(step: FillStep, fill: Fill): Fill {
  if (isTrue(step.guard)) return fill;
  const holds = compileCondition(step.guard);
  const slots = writes(step);
  return (rows, runtime) => {
    const passing = rows.filter((row) => {
      try {
        return holds(row, runtime);
      } catch (error) {
        for (const slot of slots) row[slot] = asCell(error, runtime);
        return false;
      }
    });
    return passing.length > 0 ? fill(passing, runtime) : undefined;
  };
}

function compileFill(step: FillStep, compileCall: (call: LevelCall) => RunCall): Fill {
  switch (step.kind) {
    case "compute":
      return fillEach(step.slot, compileCell(step.term));
    case "build":
      return fillEach(step.slot, compileValue(step.value));
    case "evaluate": {
      const evaluate = compilePiece(step.piece);
      if (someNode(step.piece, (node) => "slot" in node || "slots" in node))
        return fillEach(step.slot, evaluate);
      // What reads no cell is the same for every row.
      return (rows, runtime) => {
        let result: ReturnType<typeof evaluate> | undefined;
        return fillEach(step.slot, (row) => (result ??= evaluate(row, runtime)))(rows, runtime);
      };
    }
    case "record":
      return fillEach(step.slot, (row) => project(row, step.slots));
    case "nest":
      return compileNest(step, compileCall(step.call));
  }
}

/** Writes what `read` gives for each row into its cell at `slot`, or the error if that fails. */
function fillEach(slot: number, read: RowReader<Cell | Promise<Cell>>): Fill {
  return (rows, runtime) => {
    const pending: Promise<Cell>[] = [];
    for (const row of rows) {
      try {
        const cell = read(row, runtime);
        if (cell instanceof Promise)
          pending.push(
            cell.catch((error: unknown) => asCell(error, runtime)).then((settled) => (row[slot] = settled)),
          );
        else row[slot] = cell;
      } catch (error) {
        if (error instanceof SpeculationFailed)
          return Promise.allSettled(pending).then(() => Promise.reject(error));
        row[slot] = asCell(error, runtime);
      }
    }
    return pending.length > 0 ? Promise.all(pending).then(() => undefined) : undefined;
  };
}

/** Runs a child level once for all the rows, and gathers each row's children into its cells. */
function compileNest({ results: wanted }: FillStep & { kind: "nest" }, load: RunCall): Fill {
  const gatherers = wanted.map(({ slot, gather }, index) => ({
    slot,
    gather: compileGather(gather, index === wanted.length - 1),
  }));
  return async (rows, runtime) => {
    try {
      const { results, resultOf } = await load(rows, runtime);
      for (const { slot, gather } of gatherers) {
        const cells = results.map((children) => {
          try {
            return gather(children, runtime);
          } catch (error) {
            return asCell(error, runtime);
          }
        });
        rows.forEach((row, index) => (row[slot] = cells[resultOf[index] ?? 0]));
      }
    } catch (error) {
      for (const row of rows) for (const { slot } of gatherers) row[slot] = asCell(error, runtime);
    }
  };
}
