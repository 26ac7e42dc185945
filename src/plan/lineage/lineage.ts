import type { RowTest } from "../../dataspace/model/access-rule.js";
import type { Column, Table } from "../../dataspace/model/table.js";
import type { Member, SimpleType } from "../../xsd/schema.js";
import type { RangeId, Relation, Term } from "../algebra/nodes.js";

/**
 * Where the fields of a service's records come from, and so where a change to them goes: `FirstName` of a profile is
 * `CUSTOMER.FIRST_NAME`. Nested records with rows of their own, such as its orders, are its `children`.
 */
export interface RecordLineage {
  /** From the enclosing record's element down to this one's. Empty at the root. */
  readonly path: readonly Member[];
  /**
   * `owned` rows hold the enclosing record's key, and come and go with it. A `referenced` row is one whose key
   * the enclosing record holds. Rows that are joined in any other way are `associated`.
   */
  readonly relationship: "owned" | "referenced" | "associated";
  /** None for a document, whose root element only holds records. */
  readonly tables: readonly TableUse[];
  /** The tables that single fields look up, with `let` or a call. Each has its own `lookUp`. */
  readonly lookUps: readonly TableUse[];
  readonly source: RowSource;
  /** The service's declared or configured key. Empty in nested records. */
  readonly key: readonly FieldTerm[];
  /** The single-valued fields that are no column of `tables`. They still tell records apart. */
  readonly derived: readonly FieldTerm[];
  /** The fields that can be written, including those inside a single nested element that has no rows of its own. */
  readonly fields: readonly FieldLineage[];
  readonly refused: readonly RefusedField[];
  readonly children: readonly RecordLineage[];
  /** What the function's conditions fix, as in `where $order/STATUS eq "OPEN"`. */
  readonly constants: ReadonlyMap<Place, { readonly text: string; readonly type: SimpleType }>;
  /** Whether the function has conditions other than joins and those constants. */
  readonly isFiltered: boolean;
  /** Whether a row can be left out of the result even though it has the right constants and its parent's key. */
  readonly hidesRows: boolean;
  /** What each of the caller's row rules allows in a column. */
  readonly allowed: ReadonlyMap<Place, readonly AllowedValues[]>;
  /** Whether a row rule tests something other than a column of the record's tables. */
  readonly hasUntracedRule: boolean;
  /** The place itself, and those here or in enclosing records that joins make equal to it. */
  equalTo(place: Place): readonly Place[];
}

/** The query that finds the rows behind a record, under the read function's own conditions. */
export interface RowSource {
  readonly relation: Relation;
  readonly uses: readonly TableUse[];
  /** The columns of enclosing records that the relation reads. */
  readonly outerPlaces: readonly Place[];
}

/** A single-valued field, with how its value is computed. */
export interface FieldTerm {
  readonly path: readonly Member[];
  readonly type: SimpleType;
  readonly term: Term;
}

/** The values that one row rule lets a caller have in a column. */
export interface AllowedValues {
  readonly test: RowTest;
  readonly type: SimpleType;
  /** Empty until `restrictedTarget` puts in those of one caller. */
  readonly texts: readonly string[];
}

/** One appearance of a table in a function. */
export interface TableUse {
  readonly table: Table;
  readonly range: RangeId;
  readonly places: ReadonlyMap<Column, Place>;
  /** Whether each record has a row of its own here. Other tables are only looked up. */
  readonly isMain: boolean;
  /** Orders writes by foreign keys: it is greater than the depth of the tables that this one is known to refer to. */
  readonly depth: number;
  /** Set where the row is no part of the record's own join, and may be absent. */
  lookUp?: RowSource;
}

/** A column in one use of its table. */
export interface Place {
  readonly use: TableUse;
  readonly column: Column;
  /** Whether some join goes through it. */
  joined: boolean;
  /** Whether the service's key, or the condition of a nested record or a look-up, reads it. */
  consulted: boolean;
}

/** A field that shows one column unchanged, and so can be written. */
export interface FieldLineage {
  /** From the record's element. */
  readonly path: readonly Member[];
  readonly type: SimpleType;
  readonly place: Place;
  /** Whether NULL and the empty string look alike in the field. */
  readonly blursEmpty: boolean;
}

/** A field that cannot be written, such as a computed one. */
export interface RefusedField {
  readonly path: readonly Member[];
  readonly reason: string;
  /** The record's columns that its value is made from. */
  readonly reads: readonly Place[];
}

/** Whether the column's value may be needed to find its own row or others. */
export function leadsToRows({ use, column, joined, consulted }: Place): boolean {
  return joined || consulted || use.table.key.includes(column);
}

export function placeTerm({ use, column }: Place): Term {
  return { kind: "column", type: column.type, range: use.range, column };
}

/** The columns of enclosing records that the record, or anything in it, is chosen by. */
export function outerPlacesOf(record: RecordLineage): Place[] {
  return [
    ...record.source.outerPlaces,
    ...record.lookUps.flatMap(({ lookUp }) => lookUp?.outerPlaces ?? []),
    ...record.children.flatMap(outerPlacesOf),
  ].filter(({ use }) => !record.tables.includes(use));
}

export function startsWith(path: readonly Member[], start: readonly Member[]): boolean {
  return start.every((member, index) => path[index] === member);
}
