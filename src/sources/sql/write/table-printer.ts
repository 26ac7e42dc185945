import type { Column } from "../../../dataspace/model/table.js";
import type { Term } from "../../../plan/algebra/nodes.js";
import { newRangeId } from "../../../plan/algebra/ranges.js";
import type { Statement } from "../../../plan/statement.js";
import type { SourceRow } from "../../source.js";
import type { RowMatch } from "../../transaction.js";
import type { OutputParameter, Query } from "../connections/driver.js";
import type { Bound } from "../print/bound-term.js";
import { columnValue } from "../print/conversions.js";
import { againstBound, equalsBound, printMissing } from "../print/equality.js";
import type { BoundSql, Key } from "../print/parameters.js";
import { createPrinter, printOutput } from "../print/print-statement.js";
import { join, maybe, type Scalar, type Test } from "../print/scalar.js";
import type { Scope } from "../print/scope.js";
import { Misfit } from "../values/codec.js";
import { isComparedInMemory } from "./loose-matches.js";
import type { WritableTable } from "./writable-table.js";
import type { Returning, SelectParts } from "./write-statements.js";

export interface TableQuery extends Query {
  /** Turns the selected or returned cells into canonical text. */
  decode(rows: SourceRow[]): SourceRow[];
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Prints the parts of a statement on one table. It uses the printer of reads, so columns compare as they do there. */
export class TablePrinter {
  private readonly range = newRangeId();
  private readonly scope: Scope;
  private decoders: (((text: string) => string | null) | undefined)[] = [];
  private binds = 0;
  /** The columns that come back through output parameters. */
  private returned: readonly Column[] = [];

  private constructor(
    private readonly table: WritableTable,
    general: boolean,
    /** In a template, counts the texts that it will be given. */
    private readonly slots?: { count: number },
  ) {
    const statement: Statement = {
      source: table.source,
      relation: { kind: "relation", from: [], where: [], order: [] },
      offset: undefined,
      limit: undefined,
      outputs: [],
      binds: [],
    };
    const printer = createPrinter(statement, table.dialect, new Map(), general);
    this.scope = { printer, ranges: this.rangesOf(table.actual.sql), key: undefined };
  }

  static print(table: WritableTable, write: (printer: TablePrinter) => string, general = false): TableQuery {
    const printer = new TablePrinter(table, general);
    const { sql, values } = printer.scope.printer.parameters.finish(write(printer));
    try {
      const bound = values([[]]);
      const outputs = printer.outputParameters(bound.length);
      return { sql, values: bound, outputs, decode: (rows) => rows.map((row) => printer.decode(row)) };
    } catch (error) {
      if (error instanceof Misfit && !general) return TablePrinter.print(table, write, true);
      throw error;
    }
  }

  /**
   * Prints a statement once for many values. It then takes a text for each that was bound or compared with, in the
   * order of printing, and throws `Misfit` for those that need `print`.
   */
  static template(table: WritableTable, write: (printer: TablePrinter) => string): BoundSql {
    const printer = new TablePrinter(table, false, { count: 0 });
    return printer.scope.printer.parameters.finish(write(printer));
  }

  bind(text: string | null): string {
    const slot = this.slots && this.slots.count++;
    const write = (key: Key): string | null => (slot === undefined ? text : (key[slot] as string | null));
    return this.scope.printer.parameters.shared(`written ${++this.binds}`, write);
  }

  /** The column as a value of its declared type. It goes by the table's name, as MariaDB allows no alias in a DELETE. */
  private value(column: Column, row = this.table.actual.sql): Scalar {
    return columnValue(this.named(column, row), column, this.table.actual.column(column), this.scope.printer);
  }

  private named(column: Column, row = this.table.actual.sql): string {
    const { actual, facts } = this.table;
    return (facts.isSynonym && row === actual.sql ? "" : `${row}.`) + this.table.column(column).sql;
  }

  /** Whether the column has the value, or what writing the value would have left. */
  holds(column: Column, value: string | null): Test {
    const meant = this.table.column(column).kept.meantBy(value);
    return join(
      "OR",
      meant.map((each) => this.shows(column, each)),
    );
  }

  private shows(column: Column, value: string | null): Test {
    const { scope } = this;
    if (value === null) return printMissing(this.term(column), false, scope);
    const { equalsJson } = this.table.actual.column(column);
    if (isComparedInMemory(this.table, column)) return printMissing(this.term(column), true, scope);
    if (equalsJson && isJson(value)) return maybe(equalsJson(this.named(column), this.bind(value)));
    const scalar = againstBound(this.value(column), scope);
    const { type } = column;
    const bound: Bound = this.slots
      ? { kind: "bind", type, index: this.slots.count++ }
      : { kind: "literal", type, value };
    return equalsBound(scalar, bound, true, scope);
  }

  matches(match: RowMatch): Test {
    const among = ([column, values]: [Column, readonly (string | null)[]]): Test =>
      join(
        "OR",
        values.map((value) => this.holds(column, value)),
      );
    return join("AND", [...match].map(among));
  }

  matchesAny(matches: readonly RowMatch[]): Test {
    return join(
      "OR",
      matches.map((match) => this.matches(match)),
    );
  }

  /** The SQL that goes with the first match that a row meets. */
  choice(cases: readonly (readonly [RowMatch, string])[], otherwise?: string): string {
    const branches = cases.map(([match, sql]) => `WHEN ${this.matches(match).sql} THEN ${sql}`);
    return `CASE ${branches.join(" ")}${otherwise ? ` ELSE ${otherwise}` : ""} END`;
  }

  select(columns: readonly Column[], where: Test): SelectParts {
    return {
      outputs: this.outputs(columns).join(", ") || "1",
      table: this.table.actual.sql,
      where: where.sql,
    };
  }

  returning(columns: readonly Column[]): Returning {
    return {
      expressions: (row) => this.outputs(columns, row),
      placeholders: () => (this.returned = columns).map(() => this.bind(null)),
    };
  }

  private outputs(columns: readonly Column[], row = this.table.actual.sql): string[] {
    const scope = { ...this.scope, ranges: this.rangesOf(row) };
    const outputs = columns.map((column) => printOutput(this.term(column), scope));
    this.decoders = outputs.map(({ decode }) => decode);
    return outputs.map(({ sql }) => sql);
  }

  /** They are the last of the statement's `count` parameters. Every value comes back as text. */
  private outputParameters(count: number): OutputParameter[] {
    const { returned, table } = this;
    const { sqlType } = table.dialect.codec("text");
    return returned.map(({ name }, place) => ({ name, sqlType, index: count - returned.length + place }));
  }

  private rangesOf(row: string): Scope["ranges"] {
    const access = (term: Term): Scalar => this.value((term as Term & { kind: "column" }).column, row);
    return new Map([[this.range, access]]);
  }

  private term(column: Column): Term {
    return { kind: "column", type: column.type, range: this.range, column };
  }

  private decode(row: SourceRow): SourceRow {
    return this.decoders.map((decode, index) => {
      const text = row[index] ?? null;
      return decode && text !== null ? decode(text) : text;
    });
  }
}
