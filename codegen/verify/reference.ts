import { append } from "../../src/common/append.js";
import { required } from "../../src/common/errors.js";
import type { Column } from "../../src/dataspace/model/table.js";
import { lowering, runtimeOf } from "../../src/execute/files/lowering.js";
import { equalityText, toAtomic } from "../../src/execute/memory/atomics.js";
import { compileCondition, compileTerm } from "../../src/execute/memory/compile.js";
import { compileOperation } from "../../src/execute/memory/operations.js";
import type { Runtime } from "../../src/execute/runtime.js";
import { FALSE, TRUE } from "../../src/plan/algebra/conditions.js";
import type {
  AggregateFunction,
  Condition,
  GroupsRange,
  Range,
  RangeId,
  Relation,
  Term,
} from "../../src/plan/algebra/nodes.js";
import { literal } from "../../src/plan/algebra/terms.js";
import { mapChildren, type Node } from "../../src/plan/algebra/walk.js";
import type { BindValue, Statement } from "../../src/plan/statement.js";
import type { SourceRow } from "../../src/sources/source.js";
import type { RangeTerm } from "../../src/sources/sql/print/scope.js";
import { isNotANumber } from "../../src/xsd/atomic.js";
import { orderAtomics } from "../../src/xsd/compare.js";
import { atomicText } from "../../src/xsd/lexical.js";
import type { SimpleType } from "../../src/xsd/schema.js";

type Cell = string | null;
type Tuple = ReadonlyMap<RangeId, (term: RangeTerm) => Cell>;

const withParameters = lowering(() => 0);

function compareCells(a: Cell, b: Cell, type: SimpleType): number {
  if (a === null || b === null) return Number(a !== null) - Number(b !== null);
  return orderAtomics(toAtomic(a, type), toAtomic(b, type));
}

/** Answers a statement by plain nested loops, with the evaluator's own operations. Every table has the same rows. */
export class Reference {
  private readonly runtime: Runtime;

  constructor(
    private readonly columns: readonly Column[],
    private readonly rows: readonly SourceRow[],
    key: readonly BindValue[],
  ) {
    this.runtime = runtimeOf(key);
  }

  answer(statement: Statement): SourceRow[] {
    const tuples = this.cut(this.tuples(statement.relation, new Map(), statement.outerJoins), statement);
    return tuples.map((tuple) => statement.outputs.map((term) => this.value(term, tuple)));
  }

  private tuples(
    { from, where, order }: Relation,
    outer: Tuple,
    outerJoins?: Statement["outerJoins"],
  ): Tuple[] {
    const meets =
      (conditions: readonly Condition[]) =>
      (tuple: Tuple): boolean =>
        conditions.every((condition) => compileCondition(this.closed(condition, tuple))([], this.runtime));
    const extend = (tuple: Tuple, range: Range): Tuple[] => {
      const on = outerJoins?.get(range.id);
      const found = this.extended(tuple, range).filter(meets(on ?? []));
      return found.length === 0 && on ? [new Map(tuple).set(range.id, () => null)] : found;
    };
    return from
      .reduce((tuples, range) => tuples.flatMap((tuple) => extend(tuple, range)), [outer])
      .filter(meets(where))
      .sort((a, b) => {
        const signs = order.map(
          ({ term, descending }) =>
            compareCells(this.value(term, a), this.value(term, b), term.type) * (descending ? -1 : 1),
        );
        return signs.find((sign) => sign !== 0) ?? 0;
      });
  }

  private extended(outer: Tuple, range: Range): Tuple[] {
    if (range.kind === "slice") return this.cut(this.tuples(range.relation, outer), range);
    if (range.kind === "groups") return this.groups(range, outer);
    return this.rows.map((row) =>
      new Map(outer).set(range.id, (term) =>
        "column" in term ? (row[this.columns.indexOf(term.column)] ?? null) : null,
      ),
    );
  }

  private cut(tuples: Tuple[], window: Pick<Statement, "offset" | "limit">): Tuple[] {
    const [offset = 0, limit = Infinity] = [window.offset, window.limit].map(
      (term) => term && Number(this.value(term, new Map())),
    );
    return tuples.slice(offset, offset + limit);
  }

  private groups({ id, relation, keys }: GroupsRange, outer: Tuple): Tuple[] {
    const groups = new Map<string, Tuple[]>();
    for (const tuple of this.tuples(relation, outer))
      append(groups, JSON.stringify(keys.map((key) => identityOf(this.value(key, tuple), key.type))), tuple);
    return [...groups.values()].map((members, index) =>
      new Map(outer).set(id, (term) => {
        if (term.kind === "groupAggregate")
          return term.function === "position"
            ? String(index + 1)
            : this.aggregate(term.function, term, members);
        const key = required("index" in term ? keys[term.index] : undefined, "group key");
        return this.value(key, required(members[0], "member"));
      }),
    );
  }

  private aggregate(
    name: AggregateFunction | "first",
    { argument, type }: Term & { readonly argument: Term | undefined },
    tuples: readonly Tuple[],
  ): Cell {
    const cells = tuples.map((tuple) => (argument ? this.value(argument, tuple) : ""));
    if (name === "first") return cells[0] ?? null;
    const texts = cells.filter((cell) => cell !== null);
    if (name === "count") return String(texts.length);
    const values = texts.map((text) => toAtomic(text, type));
    if (values.length === 0) return null;
    const add = compileOperation("add", 2, type);
    if (name === "sum") return atomicText(values.reduce((sum, value) => add([sum, value])));
    const extreme = values.find(isNotANumber) ?? values.sort(orderAtomics).at(name === "min" ? 0 : -1);
    return atomicText(required(extreme, name));
  }

  private value(term: Term, tuple: Tuple): Cell {
    return compileTerm(this.closed(term, tuple))([], this.runtime);
  }

  /** The node with the values that it takes from the tuple, and from subqueries, as literals. */
  private closed<N extends Node>(root: N, tuple: Tuple): N {
    const visit = (node: Node): Node => {
      switch (node.kind) {
        case "column":
        case "groupKey":
        case "groupAggregate":
          return literal(required(tuple.get(node.range), "range")(node), node.type);
        case "aggregate":
          return literal(this.aggregate(node.function, node, this.tuples(node.relation, tuple)), node.type);
        case "exists":
          return this.tuples(node.relation, tuple).length > 0 ? TRUE : FALSE;
        default:
          return mapChildren(node, visit);
      }
    };
    return withParameters(visit(root) as N);
  }
}

/** The same for equal values, such as one instant in two zones. */
export function identityOf(cell: Cell, type: SimpleType): Cell {
  return cell === null ? null : equalityText(cell, type);
}
