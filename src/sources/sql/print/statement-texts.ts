import type { Table } from "../../../dataspace/model/table.js";
import { SpeculationFailed, type Statement } from "../../../plan/statement.js";
import type { CatalogTable } from "../table-finder.js";
import { Misfit } from "../values/codec.js";
import type { Bound } from "./bound-term.js";
import { textIn } from "./bound.js";
import type { Dialect } from "./dialect.js";
import type { Key, Keys } from "./parameters.js";
import { printStatement, type PrintedStatement } from "./print-statement.js";
import { copiesSubqueries } from "./subqueries.js";
import { countsIn, withWrittenCounts } from "./written-counts.js";

const MAX_COPIES_OF_SUBQUERY = 100;
/** Several lists can have many combinations of sizes. */
const MAX_TEXTS = 512;

/** The next power of two. Padding to a few sizes lets the database reuse its plans. */
function padded(count: number): number {
  return count <= 1 ? 1 : 2 ** Math.ceil(Math.log2(count));
}

/**
 * The SQL texts of one statement, each printed when it is first needed. There is one for a single key and one for a
 * batch, each in a usual and a general variant. Where values have a parameter each, there are more, by their number.
 */
export class StatementTexts {
  private readonly texts = new Map<string, PrintedStatement>();
  private readonly copies: boolean;
  private readonly isListed: boolean;
  private readonly writtenCounts: readonly Bound[];

  constructor(
    readonly statement: Statement,
    private readonly dialect: Dialect,
    private readonly tables: ReadonlyMap<Table, CatalogTable>,
  ) {
    this.copies = copiesSubqueries(statement, dialect);
    this.isListed = dialect.collections.kind === "listed";
    this.writtenCounts = dialect.writesCounts ? countsIn(statement) : [];
  }

  /** How many of the keys one round trip can take. */
  maxKeys(keys: Keys): number {
    const { maxKeys, declines, parameterLimits } = this.dialect;
    if (declines.includes("batches")) return 1;
    const [key = []] = keys;
    let count = Math.min(keys.length, maxKeys, this.copies ? MAX_COPIES_OF_SUBQUERY : Infinity);
    if (count > 1 && declines.includes("windows") && this.print(2, key, false).usesWindow) return 1;
    if (!parameterLimits) return count;
    const fits = (general: boolean): boolean =>
      this.print(count, key, general).parameterCount <= parameterLimits.perStatement;
    count = Math.min(count, parameterLimits.perStatement);
    while (count > 1 && !(fits(false) && fits(true))) count = padded(count) / 2;
    return count;
  }

  /** The text for no more than `maxKeys` keys, and the values of its parameters. */
  bind(keys: Keys, general = false): { printed: PrintedStatement; values: (string | null)[] } {
    const printed = this.print(keys.length, keys[0] ?? [], general);
    this.requireRoom(printed.parameterCount);
    try {
      return { printed, values: printed.values(keys) };
    } catch (error) {
      if (error instanceof Misfit && !general) return this.bind(keys, true);
      throw error;
    }
  }

  /** The text for `count` keys, which all have the lists of `key`. */
  print(count: number, key: Key, general: boolean): PrintedStatement {
    const keyCount = this.copies ? count : this.isListed ? padded(count) : Math.min(count, 2);
    const listSizes = this.isListed
      ? key.map((value) => (typeof value === "object" && value !== null ? padded(value.length) : 0))
      : [];
    const counts = this.writtenCounts.map((bound) => textIn(key, bound));
    const id = `${keyCount} ${general} ${listSizes.join()} ${counts.join()}`;
    let printed = this.texts.get(id);
    if (!printed) {
      for (const size of listSizes) this.requireRoom(size);
      const variant = { batch: count > 1, general, keyCount, listSizes };
      const statement = counts.length > 0 ? withWrittenCounts(this.statement, key) : this.statement;
      printed = printStatement(statement, this.dialect, this.tables, variant);
      if (this.texts.size >= MAX_TEXTS) this.texts.clear();
      this.texts.set(id, printed);
    }
    return printed;
  }

  /** Unlike keys, a list cannot be split between statements: their orders, limits and sums would not add up. */
  private requireRoom(parameters: number): void {
    if (parameters > (this.dialect.parameterLimits?.perStatement ?? Infinity))
      throw new SpeculationFailed("The statement has more values than the database takes parameters.");
  }
}
