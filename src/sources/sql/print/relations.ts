import { required } from "../../../common/errors.js";
import { ORDINAL } from "../../../dataspace/model/ordinal.js";
import type { Range, Relation, TableRange } from "../../../plan/algebra/nodes.js";
import { boundBy, refersTo } from "../../../plan/algebra/ranges.js";
import { conjuncts } from "../../../plan/algebra/terms.js";
import { columnValue } from "./conversions.js";
import { groupsEntry, sliceEntry, type Entry } from "./derived-tables.js";
import { outerRanges, runsPerKey, usesKeys } from "./key-strategy.js";
import { isReadInOwnOrder, orderedViewEntry } from "./ordered-views.js";
import { join, maybe, TRUE, type Test } from "./scalar.js";
import type { Block, RangeAccess, Scope } from "./scope.js";
import { ROW_NUMBER, subqueryEntry } from "./subqueries.js";
import { clauses } from "./spellings.js";

function tableEntry(range: TableRange, scope: Scope): Entry {
  const { id, table } = range;
  const { printer } = scope;
  const actual = required(printer.tables.get(table), `table ${table.name}`);
  const alias = printer.alias("t");
  const access: RangeAccess = (term, lift) => {
    const declared = required(term.kind === "column" ? term.column : undefined, "column");
    if (declared === ORDINAL)
      return { sql: lift(`${alias}.${printer.dialect.quote(ROW_NUMBER)}`), form: "integer", nullable: false };
    const column = actual.column(declared);
    return columnValue(lift(`${alias}.${printer.dialect.quote(column.name)}`), declared, column, printer);
  };
  const ranges = new Map([[id, access]]);
  if (table.statement) return { ranges, ...subqueryEntry(range, alias, scope) };
  return { ranges, sql: () => `${actual.sql} ${alias}` };
}

function enter(range: Range, where: Relation["where"], scope: Scope): Entry {
  if (range.kind === "table") {
    const entry = tableEntry(range, scope);
    return isReadInOwnOrder(range, scope) ? orderedViewEntry(range, entry, where, scope) : entry;
  }
  if (range.kind !== "slice" && range.kind !== "groups")
    throw new Error(`Internal error: a ${range.kind} range reached a source.`);
  const needsKeys = usesKeys(range, scope);
  const lateral =
    outerRanges(range, scope).length > 0 || (needsKeys && range.kind === "slice" && runsPerKey(range, scope));
  const keyed = needsKeys && !lateral;
  const block = printRelation(range.relation, scope, keyed);
  const entry = range.kind === "slice" ? sliceEntry(range, block, keyed) : groupsEntry(range, block, keyed);
  return { ...entry, isLateral: lateral };
}

/**
 * The batch's keys as a table in one FROM clause. If only the key's number is wanted, and a derived table there has
 * joined the keys already, the number is borrowed from that and this table is left out.
 */
class KeyTable {
  used = false;
  private borrowedNumber: string | undefined;

  constructor(readonly alias: string) {}

  readonly column = (name: string): string => {
    if (name === "n" && this.borrowedNumber) return this.borrowedNumber;
    this.used = true;
    return `${this.alias}.${name}`;
  };

  /** Offers a derived table's key number. Only the first offer is taken. */
  borrow(keyNumber: string): boolean {
    this.borrowedNumber ??= keyNumber;
    return this.borrowedNumber === keyNumber;
  }
}

function withKey(scope: Scope, key: (column: string) => string): Scope {
  return { ...scope, key, ranges: new Map([...scope.ranges, ...(scope.parent?.ranges(key) ?? [])]) };
}

/** With `ownsKeys` the block joins the batch's keys itself, rather than see the key of the scope around it. */
export function printRelation({ from, where }: Relation, outer: Scope, ownsKeys: boolean): Block {
  const { printer } = outer;
  const { dialect } = printer;
  const keyTable = ownsKeys ? new KeyTable(printer.alias("k")) : undefined;
  let scope = keyTable ? withKey(outer, keyTable.column) : outer;
  const filters: Test[] = [];

  const joins = from.map((range, index) => {
    const entry = enter(range, where, scope);
    scope = { ...scope, ranges: new Map([...scope.ranges, ...entry.ranges]) };
    filters.push(...(entry.filters ?? []).map(maybe));
    const { keyNumber } = entry;
    const lendsNumber = keyNumber !== undefined && keyTable?.borrow(keyNumber) === true;
    const on = keyNumber && !lendsNumber ? [maybe(`${keyNumber} = ${required(scope.key, "key")("n")}`)] : [];
    const outerOn = printer.statement.outerJoins?.get(range.id);
    for (const condition of outerOn ?? []) on.push(printer.condition(condition, scope));
    return {
      entry,
      on,
      lendsNumber,
      isOptional: outerOn !== undefined,
      own: boundBy([range]),
      before: boundBy(from.slice(0, index)),
    };
  });

  for (const condition of where.flatMap(conjuncts)) {
    const last = joins.findLast(({ own }) => refersTo(condition, own));
    const isJoin = last && (refersTo(condition, last.before) || (keyTable && usesKeys(condition, scope)));
    (isJoin ? last.on : filters).push(printer.condition(condition, scope));
  }

  return {
    scope,
    clauses(more = []) {
      const keysAs = (alias: string): string =>
        outer.parent?.table(alias) ?? printer.parameters.keyTable(alias);
      const items = keyTable?.used ? [keysAs(keyTable.alias)] : [];
      const rest: Test[] = [];
      for (const { entry, on, lendsNumber, isOptional } of joins) {
        const tests =
          lendsNumber && keyTable?.used ? [maybe(`${entry.keyNumber} = ${keyTable.alias}.n`), ...on] : on;
        const table = entry.isLateral ? dialect.lateralTable(entry.sql()) : entry.sql();
        if (items.length === 0) {
          items.push(table);
          rest.push(...tests);
        } else if (entry.isLateral && dialect.applyJoin && !isOptional) {
          items.push(dialect.applyJoin(entry.sql()));
          rest.push(...tests);
        } else if (tests.length > 0 || isOptional) {
          items.push(`${isOptional ? "LEFT " : ""}JOIN ${table} ON ${join("AND", tests).sql}`);
        } else items.push(`CROSS JOIN ${table}`);
      }
      const filter = join("AND", [...rest, ...filters, ...more]);
      return clauses(
        items.length > 0 ? `FROM ${items.join(" ")}` : dialect.noTable,
        filter === TRUE ? "" : `WHERE ${filter.sql}`,
      );
    },
  };
}
