import { sameNode } from "../../plan/algebra/fingerprint.js";
import type { GroupsRange, Term } from "../../plan/algebra/nodes.js";
import type { Row } from "../../plan/row.js";
import { arithmetic } from "../../xquery/operators/arithmetic.js";
import type { Atomic } from "../../xsd/atomic.js";
import { equalityKey, orderAtomics } from "../../xsd/compare.js";
import { atomicText } from "../../xsd/lexical.js";
import { KeyIndex } from "../memory/key-index.js";
import { equalityText } from "../memory/atomics.js";
import { compileAtomic, compileTerm } from "../memory/compile.js";
import type { RowReader, Runtime } from "../runtime.js";
import { lowering, type Lower } from "./lowering.js";

type Measure = Term & { kind: "groupAggregate" };

interface Group {
  readonly keys: Row;
  /** One for each measure. */
  readonly totals: { count: number; value: Atomic | undefined; seen?: Set<string> }[];
}

export interface RunningGroups {
  /** True when the row begins a group. */
  add(row: Row): boolean;
  /** One row for each group: its keys, and then its aggregates. */
  rows(): Row[];
}

/** `group by` over a file. It keeps running totals for each group, and none of the rows. */
export class Grouping {
  private readonly measures: {
    readonly term: Measure;
    readonly read: RowReader<Atomic | undefined> | undefined;
  }[] = [];
  private readonly keyReaders: readonly RowReader<string | null>[];

  /**
   * Lowers what reads the groups (outputs, order, `having`) to cells of `rows()`. It also collects the aggregates
   * that they use, so all of them must be lowered before `start` is called.
   */
  readonly lower = lowering((term) => {
    if (term.kind !== "groupAggregate") return term.kind === "groupKey" ? term.index : -1;
    const known = this.measures.findIndex((measure) => sameNode(measure.term, term));
    const read = term.argument && compileAtomic(this.lowerInside(term.argument));
    return this.range.keys.length + (known >= 0 ? known : this.measures.push({ term, read }) - 1);
  });

  constructor(
    private readonly range: GroupsRange,
    private readonly lowerInside: Lower,
  ) {
    this.keyReaders = range.keys.map((key) => compileTerm(lowerInside(key)));
  }

  start(runtime: Runtime): RunningGroups {
    const { measures, keyReaders, range } = this;
    const index = new KeyIndex();
    const positions = range.keys.map((_, at) => at);
    const groups: Group[] = [];
    return {
      add(row) {
        const keys = keyReaders.map((read) => read(row, runtime));
        const identity = range.keys.map(({ type }, at) => keys[at] && equalityText(keys[at], type));
        const before = groups.length;
        const group = (groups[index.numberOf(identity, positions)] ??= { keys, totals: [] });
        measures.forEach(({ term, read }, at) => {
          const total = (group.totals[at] ??= { count: 0, value: undefined });
          const value = read?.(row, runtime);
          if (value && term.distinct) total.count = (total.seen ??= new Set()).add(equalityKey(value)).size;
          else if (value || !read) total.count++;
          if (value && term.function !== "count")
            total.value = total.value ? combine(term, total.value, value) : value;
        });
        return groups.length > before;
      },
      rows: () =>
        groups.map(({ keys, totals }, position) => [
          ...keys,
          ...totals.map(({ count, value }, at) => {
            const kind = measures[at]?.term.function;
            if (kind === "position") return String(position + 1);
            if (kind === "count") return String(count);
            return value ? atomicText(value) : null;
          }),
        ]),
    };
  }
}

function combine({ function: kind }: Measure, sofar: Atomic, value: Atomic): Atomic {
  if (kind === "sum") return arithmetic("+", sofar, value);
  if (Number.isNaN(sofar.value)) return sofar;
  return Number.isNaN(value.value) || (kind === "min" ? 1 : -1) * orderAtomics(value, sofar) < 0
    ? value
    : sofar;
}
