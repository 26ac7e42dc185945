import type { RowTest } from "../../dataspace/model/access-rule.js";
import type { Column, Table } from "../../dataspace/model/table.js";
import type { Member, SimpleType } from "../../xsd/schema.js";
import type { RangeId, Relation, Term } from "../algebra/nodes.js";

/** Where the fields of a service's records come from, and so where a change to them goes. */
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
  /** Those of single nested elements that have no rows of their own are among them. */
  readonly fields: readonly FieldLineage[];
  readonly refused: readonly RefusedField[];
  readonly children: readonly RecordLineage[];
  /** What the function's conditions fix, as in `where $order/STATUS eq "OPEN"`. */
  readonly constants: ReadonlyMap<Place, { readonly text: string; readonly type: SimpleType }>;
  /** Whether other conditions hide rows too. */
  readonly isFiltered: boolean;
  /** Whether it takes more than one table's constants and links to tell if a row is shown. */
  readonly hidesRows: boolean;
  /** What each of the caller's row rules allows in a column. */
  readonly allowed: ReadonlyMap<Place, readonly AllowedValues[]>;
  /** Whether a row rule tests something other than a column of the record's tables. */
  readonly hasUntracedRule: boolean;
  /** The places, here or in enclosing records, that joins make equal to one. It is among them. */
  equalTo(place: Place): readonly Place[];
}

/** Rows as the read function chooses them. */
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

export interface AllowedValues {
  readonly test: RowTest;
  readonly type: SimpleType;
  /** None, until `restrictedTarget` puts in those of one caller. */
  readonly texts: readonly string[];
}

/** One appearance of a table in a function. */
export interface TableUse {
  readonly table: Table;
  readonly range: RangeId;
  readonly places: ReadonlyMap<Column, Place>;
  /** Whether each record has a row of its own here. Other tables are only looked up. */
  readonly isMain: boolean;
  /** Greater than that of the tables that it is known to refer to. */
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

export interface FieldLineage {
  /** From the record's element. */
  readonly path: readonly Member[];
  readonly type: SimpleType;
  readonly place: Place;
  /** Whether NULL and the empty string look alike in the field. */
  readonly blursEmpty: boolean;
}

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
