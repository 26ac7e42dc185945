import type { BlockStep, RowStep } from "../../plan/level.js";
import type { Row } from "../../plan/row.js";
import { equalityText } from "../memory/atomics.js";
import { compileTerm } from "../memory/compile.js";
import type { Batch, RunStep, Runtime } from "../runtime.js";
import { compileCount } from "./sort.js";

const SMALLEST_BLOCK = 16;
/** Past this size, reading everything costs little more than another try. */
const LARGEST_BLOCK = 50_000;
const EVERYTHING = Number.MAX_SAFE_INTEGER;

/** A step, and the block that it reads if it is limited to one. */
export interface BlockedStep {
  readonly run: RunStep;
  readonly block?: BlockStep | undefined;
}

/**
 * Runs the steps before a slice on the first rows of their sources, and on more of them until the slice has enough.
 * Each try starts from the first row again and replaces the one before. So a statement's rows always come from one
 * run of it, and a write between two tries can neither hide a row nor show one twice.
 */
export function compileBlocks(steps: readonly BlockedStep[], slice: RowStep & { kind: "slice" }): RunStep {
  const [readOffset, readLimit] = [compileCount(slice.offset, 0), compileCount(slice.limit, Infinity)];
  const blocks = steps.flatMap(({ block }) => block ?? []);
  const cutters = new Map(blocks.map((block) => [block, compileCut(block)]));

  /** `cutBy` has, for each parent whose rows end early, the block that ends them. */
  const attempt = async (
    start: Batch,
    sizes: ReadonlyMap<BlockStep, number>,
    runtime: Runtime,
  ): Promise<{ batch: Batch; cutBy: Map<number, BlockStep> }> => {
    const cutBy = new Map<number, BlockStep>();
    let batch = start.map((rows) => rows.map((row) => row.slice()));
    for (const { run, block } of steps) {
      const size = (block && sizes.get(block)) ?? EVERYTHING;
      if (block) for (const rows of batch) rows.forEach((row, index) => mark(row, block, size, index));
      batch = await run(batch, runtime);
      if (!block || size === EVERYTHING) continue;
      batch = batch.map((rows, parent) => {
        const certain = cutters.get(block)?.(rows, size, runtime);
        if (certain) cutBy.set(parent, block);
        return certain ?? rows;
      });
    }
    return { batch, cutBy };
  };

  return async (start, runtime) => {
    const needs = start.map(([row]) => (row ? readOffset(row, runtime) + readLimit(row, runtime) : 0));
    const most = needs.reduce((a, b) => Math.max(a, b), 0);
    const sizes = new Map(blocks.map((block) => [block, blockSize(block.fansOut ? 0 : 2 * most)]));
    const result: Batch = start.map(() => []);
    for (let waiting = [...start.keys()]; waiting.length > 0;) {
      const tried = await attempt(
        waiting.map((parent) => start[parent] ?? []),
        sizes,
        runtime,
      );
      const growths = new Map<BlockStep, number>();
      waiting = waiting.filter((parent, index) => {
        const [rows = [], need = 0, block] = [tried.batch[index], needs[parent], tried.cutBy.get(index)];
        result[parent] = rows;
        if (!block || rows.length >= need) return false;
        // Twice what the share of rows that passed suggests.
        const growth = rows.length > 0 ? Math.max(4, (2 * need) / rows.length) : 8;
        growths.set(block, Math.max(growth, growths.get(block) ?? 0));
        return true;
      });
      for (const [block, growth] of growths) sizes.set(block, blockSize((sizes.get(block) ?? 0) * growth));
    }
    return result;
  };
}

function blockSize(wanted: number): number {
  return wanted > LARGEST_BLOCK ? EVERYTHING : Math.max(Math.ceil(wanted), SMALLEST_BLOCK);
}

function mark(row: Row, { sizeSlot, originSlot }: BlockStep, size: number, index: number): void {
  row[sizeSlot] = String(size);
  row[originSlot] = String(index);
}

/**
 * Where one row has got a full block, more may belong after it. This gives the rows that are sure to come before
 * those, or undefined if no block is full.
 */
function compileCut({
  originSlot,
  sortedBy,
}: BlockStep): (rows: readonly Row[], size: number, runtime: Runtime) => Row[] | undefined {
  const readers = sortedBy.map((term) => ({ read: compileTerm(term), type: term.type }));
  const keyOf = (row: Row, runtime: Runtime): string =>
    JSON.stringify(
      readers.map(({ read, type }) => {
        const text = read(row, runtime);
        return text === null ? null : equalityText(text, type);
      }),
    );
  return (rows, size, runtime) => {
    const end = rows.findIndex((row, index) => row[originSlot] === rows[index - size + 1]?.[originSlot]);
    const last = rows[end];
    if (!last) return undefined;
    if (readers.length === 0) return rows.slice(0, end + 1);
    const tie = keyOf(last, runtime);
    return rows.slice(0, rows.findLastIndex((row, index) => index < end && keyOf(row, runtime) !== tie) + 1);
  };
}
