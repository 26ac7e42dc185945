import type { ElementDeclaration, ElementMember, SimpleType } from "../../xsd/schema.js";
import type { Column } from "./table.js";

/** An external function or procedure that a database runs as a whole. */
export interface Routine {
  readonly source: string;
  /** The function, as errors name it. */
  readonly label: string;
  readonly target: { readonly kind: "statement"; readonly text: string } | StoredTarget;
  /** The `nativeType` of each argument. */
  readonly nativeTypes: readonly (string | undefined)[];
  readonly result: RoutineResult;
}

export interface StoredTarget {
  readonly kind: "stored";
  /** As the pragma spells it, before the source's `schemas` mapping. */
  readonly schema: string | undefined;
  /** An Oracle package. */
  readonly package: string | undefined;
  readonly name: string;
  /** As the pragma lists them, without the return value. */
  readonly parameters: readonly DeclaredParameter[];
}

export interface DeclaredParameter {
  readonly name: string | undefined;
  readonly mode: "in" | "out" | "inout";
  readonly isRowSet: boolean;
  /** An empty argument is left out of the call, and so takes the routine's default. */
  readonly hasDefault?: boolean | undefined;
}

/** Which of a call's values or row sets is meant: the one of that name, or else the one in that place. */
export interface Output {
  readonly name: string;
  readonly position: number;
}

export interface RowsShape {
  readonly element: ElementDeclaration;
  readonly columns: readonly Column[];
}

export type ResultPart = { readonly member: ElementMember; readonly output: Output } & (
  | { readonly kind: "value"; readonly type: SimpleType }
  /** `member` is the row element itself, or holds the rows if `isWrapped`. */
  | { readonly kind: "rows"; readonly rows: RowsShape; readonly isWrapped: boolean }
);

export type RoutineResult =
  | { readonly kind: "none" }
  /** The first value, or the first column of each row. */
  | { readonly kind: "atomic"; readonly type: SimpleType }
  /** An element for each row. */
  | { readonly kind: "rows"; readonly rows: RowsShape }
  /** One element that holds all outputs. */
  | { readonly kind: "record"; readonly element: ElementDeclaration; readonly parts: readonly ResultPart[] };
