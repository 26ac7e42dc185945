import { DataspaceError } from "../../../common/errors.js";
import type { Table } from "../../../dataspace/model/table.js";
import type { Relation, Term } from "../../../plan/algebra/nodes.js";
import { newRangeId } from "../../../plan/algebra/ranges.js";
import type { Statement } from "../../../plan/statement.js";
import { typeName } from "../../../xsd/builtin-types.js";
import { quote } from "../../../xsd/values/text.js";
import type { CatalogTable } from "../table-finder.js";
import { decoderOf } from "../values/decoders.js";
import { asBound } from "./bound-term.js";
import { textParameter } from "./bound.js";
import { printCondition } from "./conditions.js";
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
  /** For the outputs whose text is not canonical as it comes. */
  readonly decoders: readonly OutputDecoder[];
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
    throw new DataspaceError(
      "FORG0001",
      `Source "${printer.statement.source}" has ${quote(text)} in ${place}, which ${typeName(term.type)} cannot hold.`,
    );
  };
  return { sql, decode };
}

/** The offset and limit as a slice's, which in a batch hold for each key. */
function asSlice({ relation, offset, limit }: Statement): Relation {
  if (!offset && !limit) return relation;
  return { ...relation, from: [{ kind: "slice", id: newRangeId(), relation, offset, limit }], where: [] };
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
  statement: Statement,
  dialect: Dialect,
  tables: ReadonlyMap<Table, CatalogTable>,
  { batch, general, ...sizes }: Variant,
): PrintedStatement {
  const printer = createPrinter(statement, dialect, tables, general, sizes);
  const isSliced = batch || indexedKeyOf(statement, printer) !== undefined;
  const relation = isSliced ? asSlice(statement) : statement.relation;
  const block = printRelation(relation, { printer, ranges: new Map(), key: undefined }, batch);
  const { scope } = block;
  const outputs = statement.outputs.map((term) => printOutput(term, scope));
  const columns = [...outputs.map(({ sql }) => sql), ...(scope.key ? [scope.key("n")] : [])];
  const order = orderBy(relation.order, scope);
  const paging = isSliced ? undefined : pagingOf(statement, scope);
  const listed =
    paging && dialect.pagesByName
      ? columns.map((sql, index) => dialect.columnAlias(sql, `c${index + 1}`))
      : columns;
  const select = clauses(`SELECT ${listed.join(", ") || "1"}`, block.clauses());
  const sql = paging ? dialect.paged(select, order, paging) : clauses(select, order);
  return {
    ...printer.parameters.finish(sql),
    decoders: outputs.flatMap(({ decode }, index) => (decode ? [{ index, decode }] : [])),
    guesses: printer.guesses,
    usesWindow: printer.usesWindow,
  };
}
