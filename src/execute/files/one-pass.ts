import { DataspaceError } from "../../common/errors.js";
import type { Table } from "../../dataspace/model/table.js";
import type { Condition } from "../../plan/algebra/nodes.js";
import type { Row } from "../../plan/row.js";
import type { BindValue, Statement } from "../../plan/statement.js";
import type { FileRow } from "../../sources/files/delimited-rows.js";
import type { ReadContext, SourceRow } from "../../sources/source.js";
import { compileCondition, compileTerm } from "../memory/compile.js";
import type { RowReader, Runtime } from "../runtime.js";
import { compileCount, compileSort } from "../steps/sort.js";
import { isFileOrder } from "./capabilities.js";
import { runtimeOf, tableLowering, type Lower } from "./lowering.js";
import { keyMatcher } from "./key-matcher.js";
import { Grouping, type RunningGroups } from "./running-groups.js";

/**
 * A sort with a limit collects twice the limit plus this many rows, then sorts them and drops those past the limit.
 */
const SORT_SLACK = 1_000;

/** The result so far for one key. `start` and `end` are its offset, and its offset plus its limit. */
interface Answer {
  readonly runtime: Runtime;
  readonly start: number;
  readonly end: number;
  readonly groups: RunningGroups | undefined;
  /** How many matching rows were dropped for the offset. Only without a sort can they be dropped as they come. */
  skipped: number;
  rows: Row[];
}

function compileAll(where: readonly Condition[], lower: Lower): RowReader<boolean> {
  return compileCondition({ kind: "and", operands: where.map(lower) });
}

/** Answers a statement for all its keys in one pass over the rows, keeping only those that can be in the result. */
export async function answerInOnePass(
  { relation, offset, limit, outputs }: Statement,
  keys: readonly (readonly BindValue[])[],
  table: Table,
  batches: AsyncIterable<FileRow[]>,
  { maxRows, patterns }: Pick<ReadContext, "maxRows" | "patterns">,
): Promise<SourceRow[][]> {
  const [range] = relation.from;
  const groups = range?.kind === "groups" ? range : undefined;
  const lowerRow = tableLowering(table);
  const grouping = groups && new Grouping(groups, lowerRow);
  const lower = grouping?.lower ?? lowerRow;
  const { where } = groups?.relation ?? relation;
  const matches = compileAll(where, lowerRow);
  const having = compileAll(groups ? relation.where : [], lower);
  const sort = isFileOrder(relation.order) ? undefined : compileSort(relation.order.map(lower));
  const readers = outputs.map((output) => compileTerm(lower(output)));
  const [readOffset, readLimit] = [
    compileCount(offset && lower(offset), 0),
    compileCount(limit && lower(limit), Infinity),
  ];

  const answers = keys.map((key): Answer => {
    const runtime = runtimeOf(key, patterns);
    const start = readOffset([], runtime);
    return {
      runtime,
      start,
      end: start + readLimit([], runtime),
      groups: grouping?.start(runtime),
      skipped: 0,
      rows: [],
    };
  });
  const answersFor = keyMatcher(where, answers, lowerRow);
  const sorted = async (rows: Row[], runtime: Runtime): Promise<Row[]> =>
    (await sort?.([rows], runtime))?.[0] ?? rows;
  const crowded = new Set<Answer>();
  let [ordinal, held, full] = [0, 0, 0];

  const offer = (row: Row, answer: Answer): void => {
    const { rows, end } = answer;
    const inFileOrder = !sort && !answer.groups;
    if ((inFileOrder && answer.skipped + rows.length >= end) || !matches(row, answer.runtime)) return;
    if (answer.groups) held += Number(answer.groups.add(row));
    else if (inFileOrder && answer.skipped < answer.start) answer.skipped++;
    else {
      held++;
      if (rows.push(row) > 2 * end + SORT_SLACK) crowded.add(answer);
    }
    if (inFileOrder && answer.skipped + rows.length === end) full++;
    if (held > maxRows)
      throw new DataspaceError("LIMIT_EXCEEDED", `A read of ${table.name} gives more than ${maxRows} rows.`);
  };

  for await (const batch of batches) {
    for (const { cells } of batch) {
      cells.push(String(++ordinal));
      for (const answer of answersFor(cells)) offer(cells, answer);
    }
    if (full === answers.length) break;
    for (const answer of crowded) {
      held -= answer.rows.length - answer.end;
      answer.rows = (await sorted(answer.rows, answer.runtime)).slice(0, answer.end);
    }
    crowded.clear();
  }

  return Promise.all(
    answers.map(async ({ runtime, start, end, skipped, ...found }) => {
      const rows = await sorted(
        found.groups?.rows().filter((row) => having(row, runtime)) ?? found.rows,
        runtime,
      );
      return rows
        .slice(start - skipped, end - skipped)
        .map((row) => readers.map((read) => read(row, runtime)));
    }),
  );
}
