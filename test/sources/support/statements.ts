import type { Column, Table } from "../../../src/dataspace/model/table.js";
import type {
  Condition,
  Operator,
  OrderKey,
  Range,
  Relation,
  Term,
} from "../../../src/plan/algebra/nodes.js";
import { newRangeId } from "../../../src/plan/algebra/ranges.js";
import { someNode, type Node } from "../../../src/plan/algebra/walk.js";
import type { Comparison } from "../../../src/plan/selection.js";
import type { BindValue, Statement } from "../../../src/plan/statement.js";
import type { Source } from "../../../src/sources/source.js";
import { XS } from "../../../src/xsd/builtin-types.js";
import type { SimpleType } from "../../../src/xsd/schema.js";

/** A use of a table. A source needs only names and types, so columns are declared where they are used. */
export function table(name: string, schema?: string) {
  const range = { kind: "table", id: newRangeId(), table: { source: "db", schema, name } as Table } as const;
  const column = (columnName: string, type: SimpleType = XS.string): Term => ({
    kind: "column",
    type,
    range: range.id,
    column: { name: columnName, type, nullable: true } as Column,
  });
  return { range, column, id: column("id", XS.int) };
}

export const bind = (index: number, type: SimpleType): Term => ({ kind: "bind", type, index });
export const literal = (value: string | null, type: SimpleType = XS.integer): Term => ({
  kind: "literal",
  type,
  value,
});
export const ascending = (term: Term): OrderKey => ({ kind: "orderKey", term, descending: false });
export const descending = (term: Term): OrderKey => ({ kind: "orderKey", term, descending: true });
export const not = (operand: Condition): Condition => ({ kind: "not", operand });

export function compare(operator: Comparison, left: Term, right: Term): Condition {
  return { kind: "compare", operator, left, right };
}

export function isIn(term: Term, index: number, type = term.type): Condition {
  return { kind: "in", term, list: { kind: "bindList", type, index } };
}

export function operation(operator: Operator, type: SimpleType, ...operands: Term[]): Term {
  return { kind: "operation", type, operator, operands };
}

export function relation(from: Range[], where: Condition[] = [], order: OrderKey[] = []): Relation {
  return { kind: "relation", from, where, order };
}

interface Options {
  readonly limit?: Term;
  readonly offset?: Term;
  /** The binds that differ from key to key. */
  readonly perKey?: readonly number[];
}

export function select(
  outputs: Term[],
  from: Relation,
  { limit, offset, perKey = [0] }: Options = {},
): Statement {
  const binds = [0, 1, 2].map((index) => ({ type: XS.anyAtomicType, perKey: perKey.includes(index) }));
  return { source: "db", relation: from, offset, limit, outputs, binds };
}

/** Whether the planner could give the source this statement. `narrowing` is a condition that memory checks again. */
export function isPushed({ capabilities }: Source, statement: Statement, narrowing?: Condition) {
  const { supports, narrowsBy = supports } = capabilities;
  const isRefused = (node: Node) =>
    node.kind !== "relation" &&
    node.kind !== "bindList" &&
    (node === narrowing ? narrowsBy(node) : supports(node as Term)) === "never";
  return ![statement.relation, ...statement.outputs].some((root) => someNode(root, isRefused));
}

export const QUIET = { signal: undefined, maxRows: Infinity, record: undefined };

/** The rows of each key, with each row's outputs joined by `|`. */
export async function readAll(source: Source, statement: Statement, keys: BindValue[][]) {
  const batches = await source.read(statement, keys, QUIET);
  return batches.map((rows) =>
    rows.map((row) => row.slice(0, statement.outputs.length).map(String).join("|")),
  );
}

export async function read(source: Source, statement: Statement, ...key: BindValue[]) {
  return (await readAll(source, statement, [key]))[0]!;
}
