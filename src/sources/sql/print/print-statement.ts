import { required } from "../../../common/errors.js";
import { UnfitValue } from "../../../common/unfit-value.js";
import type { Table } from "../../../dataspace/model/table.js";
import type { Term } from "../../../plan/algebra/nodes.js";
import { sliced } from "../../../plan/algebra/relations.js";
import { integer } from "../../../plan/algebra/terms.js";
import type { Select, Statement } from "../../../plan/statement.js";
import { typeName } from "../../../xsd/builtin-types.js";
import { quote } from "../../../xsd/values/text.js";
import type { CatalogTable } from "../table-finder.js";
import { decoderOf } from "../values/decoders.js";
import { asBound } from "./bound-term.js";
import { textParameter } from "./bound.js";
import { printCondition } from "./conditions.js";
import { parentRows, printTogether, type OpenSelect } from "./dependents.js";
import { pagingOf } from "./derived-tables.js";
import type { Dialect } from "./dialect.js";
import { indexedKeyOf } from "./index-order.js";
import { withKnownZone } from "./operations.js";
import { orderBy } from "./order.js";
import { Parameters, type BoundSql, type Sizes } from "./parameters.js";
import { printRelation } from "./relations.js";
import type { Printer, Scope } from "./scope.js";
import { clauses } from "./spellings.js";
import { printTerm } from "./terms.js";
import { withViewsByKey } from "./views-by-key.js";

/** Which of a statement's SQL texts to print. */
export interface Variant extends Sizes {
  /** For many keys. Each row then ends with the number of its key, counted from 1. */
  readonly batch: boolean;
  /**
   * The usual variant is the plainest SQL, and throws `Misfit` for a rare value that it cannot take, such as 2.5 in
   * `id <> ?` on integers. The general variant takes any value.
   */
  readonly general: boolean;
}

export interface OutputDecoder {
  readonly index: number;
  decode(text: string): string | null;
}

export interface PrintedStatement extends BoundSql {
  /** For each select, those of the outputs whose text is not canonical as it comes. */
  readonly decoders: readonly (readonly OutputDecoder[])[];
  /** An arithmetic error from the database is a failed speculation. */
  readonly guesses: boolean;
  readonly usesWindow: boolean;
}

export function printOutput(term: Term, scope: Scope): { sql: string; decode?: OutputDecoder["decode"] } {
  const { printer } = scope;
  const bound = asBound(term);
  if (bound) return textParameter(bound, "output", (text) => text, scope);
  const value = printer.term(term, scope);
  const scalar = withKnownZone(value.selected ?? value);
  const sql = printer.dialect.select(scalar);
  const decoder = decoderOf(scalar, term.type);
  if (!decoder) return { sql };
  const decode = (text: string): string | null => {
    const canonical = decoder(text);
    if (canonical !== undefined) return canonical;
    const place = scalar.origin ?? "a computed value";
    throw new UnfitValue(
      `Source "${printer.statement.source}" has ${quote(text)} in ${place}, which ${typeName(term.type)} cannot hold.`,
      text,
    );
  };
  return { sql, decode };
}

export function createPrinter(
  statement: Statement,
  dialect: Dialect,
  tables: ReadonlyMap<Table, CatalogTable>,
  general: boolean,
  sizes: Sizes = { keyCount: 0, listSizes: [] },
): Printer {
  const counts = { t: 0, k: 0 };
  return {
    statement,
    dialect,
    tables,
    general,
    keyCount: sizes.keyCount,
    parameters: new Parameters(dialect, general, sizes),
    guesses: false,
    usesWindow: false,
    alias: (prefix) => `${prefix}${++counts[prefix]}`,
    term: printTerm,
    condition: printCondition,
    relation: (relation, scope) => printRelation(relation, scope, false),
  };
}

export function printStatement(
  planned: Statement,
  dialect: Dialect,
  tables: ReadonlyMap<Table, CatalogTable>,
  { batch, general, ...sizes }: Variant,
): PrintedStatement {
  const passesKeys = !batch && dialect.selectAsText && !dialect.declines.includes("lateralJoins");
  const statement = passesKeys ? withViewsByKey(planned, tables) : planned;
  const { dependents = [] } = statement;
  const selecting =
    dependents.length > 0 ? { ...dialect, select: required(dialect.selectAsText, "text") } : dialect;
  const printer = createPrinter(statement, selecting, tables, general, sizes);
  const top: Scope = { printer, ranges: new Map(), key: undefined };
  const head = printSelect(statement, top, batch);
  const selects = [head];
  for (const dependent of dependents) {
    const parent = parentRows(dependent, required(selects[dependent.parent], "parent"));
    // A subquery that runs for the one key can pass it on, as into a view with groups, where a join could not.
    const offset = dependent.offset ?? (parent.hasOneKey && !dependent.limit ? integer(0) : undefined);
    selects.push(printSelect({ ...dependent, offset }, { ...top, parent }, true));
  }
  const sql =
    dependents.length > 0
      ? printTogether(selects, printer)
      : head.sql([...head.columns, ...(head.keyNumber ? [head.keyNumber] : [])]);
  return {
    ...printer.parameters.finish(sql),
    decoders: selects.map(({ decoders }) => decoders),
    guesses: printer.guesses,
    usesWindow: printer.usesWindow,
  };
}

function printSelect(
  select: Select,
  outer: Scope,
  batch: boolean,
): OpenSelect & { decoders: OutputDecoder[] } {
  const { dialect } = outer.printer;
  // In a batch the offset and limit hold for each key, as those of a slice do.
  const isSliced = batch || indexedKeyOf(select, outer.printer) !== undefined;
  const relation = isSliced ? sliced(select.relation, select.offset, select.limit) : select.relation;
  const block = printRelation(relation, outer, batch);
  const { scope } = block;
  const outputs = select.outputs.map((term) => printOutput(term, scope));
  const keyNumber = scope.key?.("n");
  const order = orderBy(relation.order, scope);
  const paging = isSliced ? undefined : pagingOf(select, scope);
  return {
    scope,
    keyNumber,
    columns: outputs.map(({ sql }) => sql),
    outputCount: outputs.length,
    decoders: outputs.flatMap(({ decode }, index) => (decode ? [{ index, decode }] : [])),
    sql(columns) {
      const listed =
        paging && dialect.pagesByName
          ? columns.map((sql, index) => dialect.columnAlias(sql, `c${index + 1}`))
          : columns;
      const text = clauses(`SELECT ${listed.join(", ") || "1"}`, block.clauses());
      return paging ? dialect.paged(text, order, paging) : clauses(text, order);
    },
  };
}
