import { ORDINAL } from "../../src/dataspace/model/ordinal.js";
import type { Column, Table } from "../../src/dataspace/model/table.js";
import { newRangeId } from "../../src/plan/algebra/ranges.js";
import { columnTerm, over } from "../../src/plan/algebra/relations.js";
import { literal } from "../../src/plan/algebra/terms.js";
import type { SourceRow } from "../../src/sources/source.js";
import { formOf } from "../../src/sources/sql/print/scalar.js";
import { clauses } from "../../src/sources/sql/print/spellings.js";
import { XS } from "../../src/xsd/builtin-types.js";
import { isInterruption, type Connection } from "./connection.js";
import { inputsOf, select, type Rows, type Subject } from "./probe.js";
import { AWKWARD, type Kind } from "./values.js";

type Pair = readonly (string | null)[];

/** Rows of literal values, as `SELECT ? AS a, ? AS b UNION ALL …`, which needs no table. */
export class Literals {
  /** By number of rows. The database describes each once. */
  private readonly tables = new Map<number, Table>();
  private readonly columns: readonly [Column, Column];
  readonly label: string;

  constructor(
    private readonly connection: Connection,
    private readonly kind: Kind,
  ) {
    const type = kind === "integer" ? XS.long : XS[kind];
    const column = (name: string): Column => ({ ...ORDINAL, name, type, nullable: true });
    this.columns = [column("a"), column("b")];
    this.label = `literal ${kind} values`;
  }

  /** Each awkward value that the database can hold, with the next. Some are with themselves, and with null. */
  async awkward(): Promise<Subject> {
    const { type } = this.columns[0];
    const codec = this.connection.dialect.codec(this.kind === "integer" ? "integer" : formOf(type));
    const held = AWKWARD[this.kind].filter((value) => codec.encode(value, "exact", type) !== null);
    const [first = null, last = null] = [held[0], held.at(-1)];
    const pairs: Pair[] = held.map((value, index) => [value, held[index + 1] ?? first]);
    pairs.push([first, first], [last, last], [first, null], [null, first], [null, null]);
    return this.of(pairs).catch(async (error: unknown) => {
      const readable: Pair[] = [];
      for (const pair of pairs) if (await this.of([pair]).catch(unlessInterruption)) readable.push(pair);
      if (readable.every((pair) => pair.every((value) => value === null))) throw error;
      return this.of(readable);
    });
  }

  /** Its rows are what the database makes of the pairs, which may be null for an empty string. */
  async of(pairs: readonly Pair[]): Promise<Subject> {
    const { columns, label } = this;
    const { source } = this.connection;
    const table = this.tableOf(pairs.length);
    const values = pairs.flat().map((value) => literal(value, columns[0].type));
    const use = (): Rows => {
      const id = newRangeId();
      const relation = over({ kind: "table", id, table, arguments: values }, []);
      return { relation, a: columnTerm(id, columns[0]), b: columnTerm(id, columns[1]) };
    };
    const all = use();
    const [found = []] = await this.connection.read(select({ source }, inputsOf(all), all.relation));
    const rows: SourceRow[] = found.map((row) => row.slice(0, columns.length));
    let parts: Promise<Subject[]> | undefined;
    const split = (): Promise<Subject[]> => (parts ??= this.each(pairs.length > 1 ? pairs : []));
    return { label, source, columns, rows, values: AWKWARD[this.kind], isSample: false, use, split };
  }

  private async each(pairs: readonly Pair[]): Promise<Subject[]> {
    const subjects: Subject[] = [];
    for (const pair of pairs) subjects.push(await this.of([pair]));
    return subjects;
  }

  private tableOf(size: number): Table {
    const { columns } = this;
    const { dialect, source } = this.connection;
    const cells = columns.map(({ name }) => dialect.columnAlias("?", dialect.quote(name)));
    const row = clauses(`SELECT ${cells.join(", ")}`, dialect.noTable);
    const table = this.tables.get(size) ?? {
      source,
      schema: undefined,
      name: this.label,
      element: ORDINAL.member.element,
      columns,
      key: [],
      statement: {
        text: Array.from({ length: size }, () => row).join(" UNION ALL "),
        parameters: Array.from({ length: size * columns.length }, () => columns[0].type),
      },
    };
    this.tables.set(size, table);
    return table;
  }
}

function unlessInterruption(error: unknown): undefined {
  if (isInterruption(error)) throw error;
}
