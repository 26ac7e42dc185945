import { UnfitValue } from "../../common/unfit-value.js";
import type { Condition, Term } from "../../plan/algebra/nodes.js";
import type { RowReader } from "../runtime.js";

/** A database can test and sort the values that no type holds, such as `infinity`. This lets memory agree with it. */

type CompileCell = (term: Term) => RowReader<string | null | UnfitValue>;

const CLOCK = /^(-?)(\d+):(\d\d):([\d.]+)$/;
const FAR = Number.MAX_SAFE_INTEGER;

/** Above zero for a value that follows all those of its type, and below zero for one that comes before them. */
function rankOf(unfit: UnfitValue): number {
  const { text } = unfit;
  if (text === "NaN") return Infinity;
  if (/^-?infinity$/i.test(text)) return text.startsWith("-") ? -FAR : FAR;
  if (text.startsWith("0000-00-00")) return -FAR;
  const [clock, sign, hours, minutes, seconds] = CLOCK.exec(text) ?? [];
  if (!clock) throw unfit;
  return (sign ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** Asks `instead` where `read` fails and one of the terms is unfit. */
function orIfUnfit<T>(
  read: RowReader<T>,
  terms: readonly Term[],
  compileCell: CompileCell,
  instead: (cells: readonly (string | null | UnfitValue)[]) => T,
): RowReader<T> {
  let readers: ReturnType<CompileCell>[] | undefined;
  return (row, runtime) => {
    try {
      return read(row, runtime);
    } catch (error) {
      const cells = (readers ??= terms.map(compileCell)).map((each) => each(row, runtime));
      if (!cells.some((cell) => cell instanceof UnfitValue)) throw error;
      return instead(cells);
    }
  };
}

const rankOrZero = (cell: unknown): number => (cell instanceof UnfitValue ? rankOf(cell) : 0);

/** An unfit value is there, and equals none that fits. */
export function testingUnfit(
  holds: RowReader<boolean>,
  condition: Condition & { kind: "compare" | "missing" | "in" },
  compileCell: CompileCell,
): RowReader<boolean> {
  if (condition.kind !== "compare") return orIfUnfit(holds, [condition.term], compileCell, () => false);
  const { operator, left, right } = condition;
  return orIfUnfit(holds, [left, right], compileCell, ([a, b]) => {
    if (a === null || b === null) return false;
    if (operator === "eq" || operator === "ne") {
      const isSame = a instanceof UnfitValue && b instanceof UnfitValue && a.text === b.text;
      return isSame === (operator === "eq");
    }
    const [x, y] = [rankOrZero(a), rankOrZero(b)];
    return { lt: x < y, le: x <= y, gt: x > y, ge: x >= y }[operator];
  });
}

/** Gives a number in place of an unfit sort key: its rank, among which all other values have 0. */
export function rankingUnfit<T>(
  read: RowReader<T>,
  term: Term,
  compileCell: CompileCell,
): RowReader<T | number> {
  return orIfUnfit<T | number>(read, [term], compileCell, ([cell]) => rankOrZero(cell));
}
