import type { Column } from "../../../dataspace/model/table.js";
import type { ReadContext } from "../../source.js";
import type { Assignments } from "../../transaction.js";
import { ConstraintViolation } from "../../write-errors.js";
import { DatabaseError } from "../connections/database-error.js";
import type { Query, TextRow } from "../connections/driver.js";
import { formOf } from "../print/scalar.js";
import { violation } from "./violations.js";
import type { WritableTable } from "./writable-table.js";
import type { WriteDialect } from "./write-dialect.js";

/** The texts to bind for a row, each in its column's own notation. */
export type EncodedRow = ReadonlyMap<Column, string | null>;

/** Encodes values and runs statements for one table, on the connection of a transaction. */
export class TableAccess {
  private savepoints = 0;
  private isLost = false;

  constructor(
    readonly table: WritableTable,
    readonly writes: WriteDialect,
    readonly context: ReadContext,
    private readonly execute: (query: Query) => Promise<TextRow[]>,
  ) {}

  /** Undoes what `work` wrote if it fails or gives false. */
  async tentatively<Result>(work: () => Promise<Result>): Promise<Result> {
    const { savepoints } = this.writes;
    const name = `tentative_${++this.savepoints}`;
    const command = async (sql: string | undefined): Promise<unknown> =>
      sql && this.execute({ sql, values: [], isCommand: true });
    const end = async (isKept: boolean): Promise<void> => {
      this.savepoints--;
      this.isLost = true;
      if (!isKept) await command(savepoints.rollBack(name));
      await command(savepoints.release?.(name));
      this.isLost = false;
    };
    await command(savepoints.set(name));
    const result = await work().catch(async (error: unknown) => {
      await end(false).catch(() => undefined);
      throw error;
    });
    await end(result !== false);
    return result;
  }

  /** Whether `tentatively` failed because the database refused its work, and the transaction can go on. */
  isUndone(error: unknown): boolean {
    return !this.isLost && (error instanceof DatabaseError || error instanceof ConstraintViolation);
  }

  /** Runs a statement and records it for `explain`. `count` gives the number of rows to record. */
  async run(query: Query, count: (rows: TextRow[]) => number = (rows) => rows.length): Promise<TextRow[]> {
    const started = performance.now();
    const rows = await this.execute({ ...query, session: this.context.session });
    const ms = performance.now() - started;
    this.context.record?.({ source: this.table.source, sql: query.sql, rows: count(rows), ms });
    return rows;
  }

  /** Refuses any value that its column would not hold as it is. */
  async encode(rows: readonly Assignments[]): Promise<EncodedRow[]> {
    const textsByColumn = new Map<Column, Set<string>>();
    const encode = (column: Column, given: string | null): string | null => {
      const { kept, encoder, generated, replacesNull } = this.table.column(column);
      const value = kept.of(given);
      if (generated) throw violation("generated", [column]);
      if (value === null && replacesNull) throw violation("missing", [column]);
      if (value === null) return null;
      const text = encoder.encode(value);
      if (this.onlyServerKnows(column))
        textsByColumn.set(column, (textsByColumn.get(column) ?? new Set<string>()).add(text));
      return text;
    };
    const encoded = rows.map(
      (row) => new Map(Array.from(row, ([column, value]) => [column, encode(column, value)])),
    );
    for (const [column, texts] of textsByColumn) await this.probe(column, [...texts]);
    return encoded;
  }

  private onlyServerKnows(column: Column): boolean {
    const { kind } = this.table.column(column).storage;
    const isMoment = kind === "date" || kind === "dateTime" || kind === "time";
    return kind === "parsed" || kind === "duration" || (isMoment && formOf(column.type) === "text");
  }

  /** Has the server test the texts first. A write would round some silently, and not say which column has a bad one. */
  private async probe(column: Column, texts: readonly string[]): Promise<void> {
    const { probe } = this.table.column(column);
    if (probe === undefined) return;
    const changed = await this.execute({
      sql: probe,
      values: [JSON.stringify(texts)],
      session: this.context.session,
    }).catch((error: unknown) => {
      if (!(error instanceof DatabaseError)) throw error;
      // Some types report a bad text as a syntax error.
      const problem =
        this.writes.refusalOf(error.cause)?.problem ?? (error.fault === "other" ? "invalid" : undefined);
      throw problem ? violation(problem, [column], error.cause) : error;
    });
    if (changed.length > 0) throw violation("inexact", [column]);
  }
}
