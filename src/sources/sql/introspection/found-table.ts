import type { Looseness } from "../../../xquery/functions/bea/sql-equal.js";

/** Runs one statement and returns its rows as text. */
export type RunSql = (sql: string, values?: readonly string[]) => Promise<(string | null)[][]>;

export interface TableName {
  readonly schema: string;
  readonly name: string;
}

export interface FoundTable extends TableName {
  readonly isView: boolean;
  /** A view that came with an extension of the database. */
  readonly isExtensionView?: boolean;
  /** A view that ends in ORDER BY. */
  readonly hasOwnOrder?: boolean;
  readonly comment: string | undefined;
  readonly columns: readonly FoundColumn[];
  readonly uniqueKeys: readonly UniqueKey[];
  readonly foreignKeys: readonly ForeignKey[];
}

export interface FoundColumn {
  readonly name: string;
  readonly type: ColumnType;
  readonly nullable: boolean;
  /** Set where its `=` takes different texts for equal. */
  readonly ignores?: Looseness | undefined;
  /** A view computes it, and only when it is read. */
  readonly isComputed?: boolean;
  readonly comment: string | undefined;
  readonly autoNumber: { readonly type: "identity" | "sequence"; readonly sequence?: string } | undefined;
}

export interface ColumnType {
  /** The built-in type of XML Schema, by its local name, and the facets that narrow it. */
  readonly base: string;
  readonly facets: readonly (readonly [name: string, value: string | number])[];
  readonly nativeType: string;
  /** The constant in `java.sql.Types`, which the file format records. */
  readonly jdbcCode: number;
  readonly size?: number;
  readonly scale?: number;
  /** XML Schema has nothing like it, so it is read as the database prints it. */
  readonly isOdd?: boolean;
  /** What its values stand for, where that is more than a text or a number: JSON, a list or a boolean. */
  readonly rich?: Pick<ColumnType, "base" | "facets">;
}

export interface UniqueKey {
  readonly name: string;
  readonly isPrimary: boolean;
  /** In declared order. */
  readonly columns: readonly string[];
}

export interface ForeignKey {
  readonly name: string;
  readonly target: TableName;
  /** Each column, with the target's column that it refers to. */
  readonly pairs: readonly (readonly [column: string, targetColumn: string])[];
  /** Only some of the table's partitions have it. */
  readonly isPartial?: boolean;
}

/** The table's name as a map key. */
export function tableId({ schema, name }: TableName): string {
  return JSON.stringify([schema, name]);
}

/** The primary key, or else the narrowest unique key that has no nullable column. */
export function keyOf(table: FoundTable): UniqueKey | undefined {
  const isRequired = (name: string): boolean =>
    table.columns.some((column) => column.name === name && !column.nullable);
  const usable = table.uniqueKeys.filter((key) => key.columns.every(isRequired));
  return (
    usable.find((key) => key.isPrimary) ?? usable.toSorted((a, b) => a.columns.length - b.columns.length)[0]
  );
}
