import { required } from "../../../common/errors.js";
import type { GroupsRange, RangeId, SliceRange, Term } from "../../../plan/algebra/nodes.js";
import { boundBy } from "../../../plan/algebra/ranges.js";
import { someNode } from "../../../plan/algebra/walk.js";
import { rootsOf } from "../../../plan/statement.js";
import { aggregateOf, COUNT } from "./aggregates.js";
import { asBound } from "./bound-term.js";
import { boundId, textIn } from "./bound.js";
import { equatable, textKeyFor } from "./collations.js";
import { indexedKeyOf, indexedQueries } from "./index-order.js";
import { orderBy } from "./order.js";
import type { Key } from "./parameters.js";
import { computed, type Scalar } from "./scalar.js";
import type { Block, Lift, Printer, RangeAccess, Scope } from "./scope.js";
import { clauses, type Paging, type Spellings } from "./spellings.js";

/** One item of a FROM clause: a table or a derived table, with its alias. */
export interface Entry {
  readonly ranges: ReadonlyMap<RangeId, RangeAccess>;
  /** The number of the key that a row belongs to, if the range has joined the keys by itself. */
  readonly keyNumber?: string | undefined;
  /** What the relation's WHERE must add. */
  readonly filters?: readonly string[];
  /** It refers to tables outside it. */
  readonly isLateral?: boolean | undefined;
  sql(): string;
}

/** More rows than there can be, and small enough to add two of. */
const MAX_COUNT = 2n ** 61n;

/** The select list of a derived table, which grows as the statement around it asks for values. */
export class SelectList {
  readonly expressions: string[] = [];
  private readonly spellings: Spellings;
  readonly alias: string;

  constructor(printer: Printer) {
    this.spellings = printer.dialect;
    this.alias = printer.alias("t");
  }

  readonly lift: Lift = (sql) => {
    if (!this.expressions.includes(sql)) this.expressions.push(sql);
    return `${this.alias}.c${this.expressions.indexOf(sql) + 1}`;
  };

  select(...rest: readonly string[]): string {
    const columns = this.expressions.map((sql, index) => this.spellings.columnAlias(sql, `c${index + 1}`));
    return clauses(`SELECT ${columns.join(", ") || this.spellings.noColumns}`, ...rest);
  }

  table(...rest: readonly string[]): string {
    return `(${this.select(...rest)}) ${this.alias}`;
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

export function pagingOf(
  { offset, limit }: Pick<SliceRange, "offset" | "limit">,
  scope: Scope,
): Paging | undefined {
  if (!offset && !limit) return undefined;
  return { offset: offset && count(offset, 0n, scope), limit: limit && count(limit, MAX_COUNT, scope) };
}

/** The offset and the limit together. */
function endOf({ offset, limit }: SliceRange, scope: Scope): string {
  const bounds = [offset, limit].flatMap((term) =>
    term ? required(asBound(term), "bound offset or limit") : [],
  );
  const write = (key: Key): string => {
    const sum = bounds.reduce((total, bound) => total + BigInt(textIn(key, bound) ?? MAX_COUNT), 0n);
    return String(sum < MAX_COUNT ? sum : MAX_COUNT);
  };
  if (bounds.every(({ kind }) => kind === "literal")) return write([]);
  return scope.printer.parameters.shared(`end ${bounds.map(boundId).join()}`, write);
}

/** `keyed` says that the block has its own table of keys, so that the slice applies to each key's rows. */
export function sliceEntry(range: SliceRange, block: Block, keyed: boolean): Entry {
  const { scope, clauses: from } = block;
  const { printer } = scope;
  const list = new SelectList(printer);
  const order = orderBy(range.relation.order, scope);
  const ranges = new Map<RangeId, RangeAccess>();
  for (const id of boundBy(range.relation.from)) {
    const access = scope.ranges.get(id);
    if (access) ranges.set(id, (term, lift) => access(term, (sql) => lift(list.lift(sql))));
  }
  if (!keyed || !scope.key) {
    const paging = pagingOf(range, scope);
    if (!paging) return { ranges, sql: () => list.table(from()) };
    const indexed = indexedKeyOf(range, printer);
    if (!indexed) {
      const sql = (): string =>
        `(${printer.dialect.paged(list.select(from()), order, paging)}) ${list.alias}`;
      return { ranges, sql };
    }
    const queries = indexedQueries(indexed, range.relation, block, endOf(range, scope));
    const merged = orderBy(range.relation.order, { ...scope, ranges: new Map([...scope.ranges, ...ranges]) });
    const sql = (): string => {
      const union = queries((tail) => list.select(tail))
        .map((query) => `(${query})`)
        .join(" UNION ALL ");
      return `(${printer.dialect.paged(`SELECT * FROM (${union}) ${list.alias}`, merged, paging)}) ${list.alias}`;
    };
    return { ranges, sql };
  }

  const key = scope.key("n");
  const keyNumber = list.lift(key);
  printer.usesWindow = true;
  const rank = list.lift(printer.dialect.rowNumberOver(`PARTITION BY ${key}`, order));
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
  return rootsOf(statement).some((root) =>
    someNode(
      root,
      (node) => node.kind === "groupAggregate" && node.range === id && node.function === "position",
    ),
  );
}

export function groupsEntry(range: GroupsRange, { scope, clauses: from }: Block, keyed: boolean): Entry {
  const { printer } = scope;
  const list = new SelectList(printer);
  const { dialect } = printer;
  // An inner derived table numbers the rows, to rank groups by their first ones, and gives the keys names.
  const isRanked = asksForPosition(range, printer);
  const tuples = isRanked || !dialect.groupsByPosition ? new SelectList(printer) : undefined;
  const inner: Lift = tuples?.lift ?? ((sql) => sql);
  const valueOf = (value: Scalar): Scalar => computed(value, inner(value.sql));

  const key = keyed && scope.key ? inner(scope.key("n")) : undefined;
  const keyNumber = key && list.lift(key);
  const keys = range.keys.map((term) => {
    const given = printer.term(term, scope);
    const textKey = textKeyFor([given], dialect);
    // The key tells the groups apart, and the text beside it is their value.
    if (textKey) list.lift(inner(textKey(given.sql)));
    const value = valueOf(textKey ? given : equatable(given, term.type, dialect));
    return { ...value, sql: list.lift(value.sql) };
  });
  const groupBy = list.expressions.map((sql, index) => (dialect.groupsByPosition ? index + 1 : sql));
  const grouping = groupBy.length > 0 ? `GROUP BY ${groupBy.join(", ")}` : `HAVING ${dialect.count("*")} > 0`;
  const tupleNumber = isRanked && inner(dialect.rowNumberOver("", orderBy(range.relation.order, scope)));

  const access: RangeAccess = (term, lift) => {
    if (term.kind !== "groupAggregate") {
      const value = required(term.kind === "groupKey" ? keys[term.index] : undefined, "group key");
      return { ...value, sql: lift(value.sql) };
    }
    const value =
      term.function === "position"
        ? {
            ...COUNT,
            sql: dialect.rowNumberOver(key ? `PARTITION BY ${key}` : "", `ORDER BY MIN(${tupleNumber})`),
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
    if (list.expressions.length === 0) list.lift(dialect.count("*"));
    return list.table(tuples ? `FROM ${tuples.table(from())}` : from(), grouping);
  };
  return { ranges: new Map([[range.id, access]]), keyNumber, sql };
}
