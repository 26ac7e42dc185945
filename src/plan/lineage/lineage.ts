import type { RowTest } from "../../dataspace/access-rules.js";
import type { Column, Table } from "../../dataspace/model.js";
import type { Member, SimpleType } from "../../xsd/schema.js";

/** Where the fields of a service's records come from, and so where a change to them goes. */
export interface RecordLineage {
  /** From the enclosing record's element down to this one's. Empty at the root. */
  readonly path: readonly Member[];
  /**
   * `owned` rows hold the enclosing record's key, and come and go with it. A `referenced` row is one whose key
   * the enclosing record holds. Rows that are joined in any other way are `associated`.
   */
  readonly relationship: "owned" | "referenced" | "associated";
  readonly tables: readonly TableUse[];
  /** Those of single nested elements that have no rows of their own are among them. */
  readonly fields: readonly FieldLineage[];
  readonly refused: readonly RefusedField[];
  readonly children: readonly RecordLineage[];
  /** What the function's conditions fix, as in `where $order/STATUS eq "OPEN"`. */
  readonly constants: ReadonlyMap<Place, { readonly text: string; readonly type: SimpleType }>;
  /** Whether other conditions hide rows too. */
  readonly isFiltered: boolean;
  /** What each of the caller's row rules allows in a column. */
  readonly allowed: ReadonlyMap<Place, readonly AllowedValues[]>;
  /** Whether a row rule tests something other than a column of the record's tables. */
  readonly hasUntracedRule: boolean;
  /** The places, here or in enclosing records, that joins make equal to one. It is among them. */
  equalTo(place: Place): readonly Place[];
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
  readonly places: ReadonlyMap<Column, Place>;
  /** Whether each record has a row of its own here. Other tables are only looked up. */
  readonly isMain: boolean;
  /** Greater than that of the tables that it is known to refer to. */
  readonly depth: number;
}

/** A column in one use of its table. */
export interface Place {
  readonly use: TableUse;
  readonly column: Column;
  /** Whether some join goes through it. */
  joined: boolean;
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
}

export function startsWith(path: readonly Member[], start: readonly Member[]): boolean {
  return start.every((member, index) => path[index] === member);
}
