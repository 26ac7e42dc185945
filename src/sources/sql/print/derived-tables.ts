import { required } from "../../../common/errors.js";
import type { GroupsRange, RangeId, SliceRange, Term } from "../../../plan/algebra/nodes.js";
import { boundBy } from "../../../plan/algebra/ranges.js";
import { someNode } from "../../../plan/algebra/walk.js";
import { aggregateOf, COUNT } from "./aggregates.js";
import { asBound, boundId, textIn } from "./bound.js";
import { equatable } from "./collations.js";
import { orderBy } from "./order.js";
import { computed, type Scalar } from "./scalar.js";
import type { Block, Lift, Printer, RangeAccess, Scope } from "./scope.js";

/** A range as its relation sees it. */
export interface Entry {
  readonly ranges: ReadonlyMap<RangeId, RangeAccess>;
  /** The number of the key that a row belongs to, if the range has joined the keys by itself. */
  readonly keyNumber?: string | undefined;
  /** What the relation's WHERE must add. */
  readonly filters?: readonly string[];
  sql(): string;
}

/** More rows than there can be, and small enough to add two of. */
const MAX_COUNT = 2n ** 61n;

export function clauses(...parts: readonly string[]): string {
  return parts.filter(Boolean).join(" ");
}

/** The select list of a derived table, which grows as the statement around it asks for values. */
class SelectList {
  private readonly expressions: string[] = [];
  readonly alias: string;

  constructor(printer: Printer) {
    this.alias = printer.alias("t");
  }

  readonly lift: Lift = (sql) => {
    if (!this.expressions.includes(sql)) this.expressions.push(sql);
    return `${this.alias}.c${this.expressions.indexOf(sql) + 1}`;
  };

  get length(): number {
    return this.expressions.length;
  }

  table(...rest: readonly string[]): string {
    const columns = this.expressions.map((sql, index) => `${sql} AS c${index + 1}`).join(", ");
    return `(${clauses(`SELECT ${columns || "1"}`, ...rest)}) ${this.alias}`;
  }
}

/** An offset or limit. A missing one is `fallback`. */
function count(term: Term, fallback: bigint, { printer }: Scope): string {
  const bound = required(asBound(term), "bound offset or limit");
  const write = (text: string | null): string => {
    if (text === null) return String(fallback);
    return text.length < 18 ? text : String(BigInt(text) < MAX_COUNT ? text : MAX_COUNT);
  };
  if (bound.kind === "literal" && /^\d+$/.test(bound.value ?? "")) return write(bound.value);
  return printer.parameters.shared(`count ${boundId(bound)} ${fallback}`, (key) => write(textIn(key, bound)));
}

export function limitClause({ offset, limit }: Pick<SliceRange, "offset" | "limit">, scope: Scope): string {
  const most = limit
    ? `LIMIT ${count(limit, MAX_COUNT, scope)}`
    : offset
      ? scope.printer.dialect.noLimit
      : "";
  return clauses(most, offset ? `OFFSET ${count(offset, 0n, scope)}` : "");
}

/** `keyed` says that the block has its own table of keys, so that the slice applies to each key's rows. */
export function sliceEntry(range: SliceRange, { scope, clauses: from }: Block, keyed: boolean): Entry {
  const { printer } = scope;
  const list = new SelectList(printer);
  const order = orderBy(range.relation.order, scope);
  const ranges = new Map<RangeId, RangeAccess>();
  for (const id of boundBy(range.relation.from)) {
    const access = scope.ranges.get(id);
    if (access) ranges.set(id, (term, lift) => access(term, (sql) => lift(list.lift(sql))));
  }
  if (!keyed || !scope.key) {
    const limit = limitClause(range, scope);
    return { ranges, sql: () => list.table(from(), limit && order, limit) };
  }

  const key = scope.key("n");
  const keyNumber = list.lift(key);
  const rank = list.lift(`ROW_NUMBER() OVER (${clauses(`PARTITION BY ${key}`, order)})`);
  const number = (term: Term, fallback: bigint): string => {
    const sql = count(term, fallback, scope);
    return /^\d+$/.test(sql) ? sql : printer.dialect.typed(sql, printer.dialect.codec("integer").sqlType);
  };
  const offset = range.offset && number(range.offset, 0n);
  const filters = offset ? [`${rank} > ${offset}`] : [];
  if (range.limit)
    filters.push(`${rank} <= ${offset ? `${offset} + ` : ""}${number(range.limit, MAX_COUNT)}`);
  return { ranges, keyNumber, filters, sql: () => list.table(from()) };
}

function asksForPosition({ id }: GroupsRange, { statement }: Printer): boolean {
  return [statement.relation, ...statement.outputs].some((root) =>
    someNode(
      root,
      (node) => node.kind === "groupAggregate" && node.range === id && node.function === "position",
    ),
  );
}

export function groupsEntry(range: GroupsRange, { scope, clauses: from }: Block, keyed: boolean): Entry {
  const { printer } = scope;
  const list = new SelectList(printer);
  // To rank groups by their first tuples, the tuples are numbered in a derived table of their own.
  const tuples = asksForPosition(range, printer) ? new SelectList(printer) : undefined;
  const inner: Lift = tuples?.lift ?? ((sql) => sql);
  const valueOf = (value: Scalar): Scalar => computed(value, inner(value.sql));

  const key = keyed && scope.key ? inner(scope.key("n")) : undefined;
  const keyNumber = key && list.lift(key);
  const keys = range.keys.map((term) => {
    const value = valueOf(equatable(printer.term(term, scope), term.type, printer.dialect));
    return { ...value, sql: list.lift(value.sql) };
  });
  const positions = Array.from({ length: list.length }, (_, index) => index + 1);
  const grouping = positions.length > 0 ? `GROUP BY ${positions.join(", ")}` : "HAVING COUNT(*) > 0";
  const tupleNumber = tuples?.lift(`ROW_NUMBER() OVER (${orderBy(range.relation.order, scope)})`);

  const access: RangeAccess = (term, lift) => {
    if (term.kind !== "groupAggregate") {
      const value = required(term.kind === "groupKey" ? keys[term.index] : undefined, "group key");
      return { ...value, sql: lift(value.sql) };
    }
    const value =
      term.function === "position"
        ? {
            ...COUNT,
            sql: `ROW_NUMBER() OVER (${clauses(key ? `PARTITION BY ${key}` : "", `ORDER BY MIN(${tupleNumber})`)})`,
          }
        : aggregateOf(
            { ...term, function: term.function },
            term.argument && valueOf(printer.term(term.argument, scope)),
            printer,
          );
    return { ...value, sql: lift(list.lift(value.sql)) };
  };
  const sql = (): string => {
    // With nothing else selected, HAVING alone would not make one group of the rows everywhere.
    if (list.length === 0) list.lift("COUNT(*)");
    return list.table(tuples ? `FROM ${tuples.table(from())}` : from(), grouping);
  };
  return { ranges: new Map([[range.id, access]]), keyNumber, sql };
}
