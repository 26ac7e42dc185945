import type { ElementDeclaration, ElementMember, SimpleType, SchemaSet } from "../../xsd/schema.js";
import type { FileFormat } from "../config/settings/files.js";

/** The file behind a physical service, as its pragma describes it. */
export interface DataFile {
  readonly kind: "delimited" | "xml";
  /** The service's id. The configuration may say more there, under `file`. */
  readonly service: string;
  /** As written: `ld:` and a path from the root, or a path from `declaredIn`. */
  readonly location: string | undefined;
  readonly declaredIn: string;
  readonly format: FileFormat;
  /** Of one record. */
  readonly element: ElementDeclaration;
  readonly schemas: SchemaSet;
}

/** One object per table of a service, shared by its read, create, update and delete functions. */
export interface Table {
  /** The `relationalDB` name, which is the key under `sources` in the configuration. */
  readonly source: string;
  /** As the pragma spells it, before the source's `schemas` mapping. */
  readonly schema: string | undefined;
  readonly name: string;
  readonly element: ElementDeclaration;
  /** In the order of the element's members. */
  readonly columns: readonly Column[];
  /** In key order; empty when the table has no key. */
  readonly key: readonly Column[];
  /** Its rows come in an order that means something, as a file's do. `ORDINAL` reads a row's place. */
  readonly hasOwnOrder?: boolean;
  /** Set when the rows are a file's. `source` is then the table's alone. */
  readonly file?: DataFile;
  /** Set when the rows are a statement's, which has a `?` for each parameter. */
  readonly statement?: {
    readonly text: string;
    readonly parameters: readonly SimpleType[];
    readonly nativeTypes?: readonly (string | undefined)[];
  };
}

export interface Column {
  readonly name: string;
  readonly member: ElementMember;
  /** Decides the values' type, whatever the database's column is. */
  readonly type: SimpleType;
  readonly nullable: boolean;
  /** A view computes it, which may be slow or fail. */
  readonly isComputed?: boolean | undefined;
  readonly nativeType: string | undefined;
  readonly autoNumber:
    { readonly kind: "identity" } | { readonly kind: "sequence"; readonly name: string } | undefined;
}
