import type { Column } from "../../../dataspace/model/table.js";
import type { Term } from "../../../plan/algebra/nodes.js";
import { newRangeId } from "../../../plan/algebra/ranges.js";
import type { Statement } from "../../../plan/statement.js";
import type { SourceRow } from "../../source.js";
import type { RowMatch } from "../../transaction.js";
import type { Query } from "../connections/driver.js";
import { columnValue } from "../print/conversions.js";
import { againstBound, equalsBound, printMissing } from "../print/equality.js";
import { createPrinter, printOutput } from "../print/print-statement.js";
import { join, type Scalar, type Test } from "../print/scalar.js";
import type { Scope } from "../print/scope.js";
import { Misfit } from "../values/codec.js";
import type { WritableTable } from "./writable-source.js";

export interface TableQuery extends Query {
  /** Makes the cells of `outputs` canonical. */
  decode(rows: SourceRow[]): SourceRow[];
}

/** Prints the parts of a statement on one table, with its columns meaning what they do in a read. */
export class TablePrinter {
  private readonly range = newRangeId();
  private readonly scope: Scope;
  private decoders: (((text: string) => string | null) | undefined)[] = [];
  private binds = 0;

  private constructor(
    private readonly table: WritableTable,
    general: boolean,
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
    const access = (term: Term): Scalar => this.value((term as Term & { kind: "column" }).column);
    this.scope = { printer, ranges: new Map([[this.range, access]]), key: undefined };
  }

  static print(table: WritableTable, write: (printer: TablePrinter) => string, general = false): TableQuery {
    const printer = new TablePrinter(table, general);
    const { sql, values } = printer.scope.printer.parameters.finish(write(printer));
    try {
      return { sql, values: values([[]]), decode: (rows) => rows.map((row) => printer.decode(row)) };
    } catch (error) {
      if (error instanceof Misfit && !general) return TablePrinter.print(table, write, true);
      throw error;
    }
  }

  bind(text: string | null): string {
    return this.scope.printer.parameters.shared(`written ${++this.binds}`, () => text);
  }

  /** The column as a value of its declared type. MariaDB allows no alias in a DELETE. */
  value(column: Column): Scalar {
    const { actual } = this.table;
    const sql = `${actual.sql}.${this.table.column(column).sql}`;
    return columnValue(sql, column, actual.column(column), this.scope.printer);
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
    const scalar = againstBound(this.value(column), scope);
    return equalsBound(scalar, { kind: "literal", type: column.type, value }, true, scope);
  }

  matches(match: RowMatch): Test {
    const among = ([column, values]: [Column, readonly (string | null)[]]): Test =>
      join(
        "OR",
        values.map((value) => this.holds(column, value)),
      );
    return join("AND", [...match].map(among));
  }

  outputs(columns: readonly Column[]): string {
    const outputs = columns.map((column) => printOutput(this.term(column), this.scope));
    this.decoders = outputs.map(({ decode }) => decode);
    return outputs.map(({ sql }) => sql).join(", ") || "1";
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
