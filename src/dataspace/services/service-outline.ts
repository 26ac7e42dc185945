import type { ElementNode } from "../../xml/node.js";
import type { FunctionDeclaration } from "../../xquery/syntax/ast.js";
import type { ElementDeclaration } from "../../xsd/schema.js";
import type { ServiceContext, ServiceFile } from "../files/service-file.js";
import { isWrite } from "../model/data-service.js";
import { elementOf } from "../model/data-type.js";
import type { Column } from "../model/table.js";
import type { FunctionTraits } from "./function-traits.js";
import { dataType } from "./resolve-type.js";

export interface DeclaredFunction extends FunctionTraits {
  readonly declaration: FunctionDeclaration;
  readonly pragma: ElementNode | undefined;
  /** Set on an external function that is no table's. */
  readonly unsupported: string | undefined;
}

/** What one file says by itself. All are read before any is built, since tables amend shared elements. */
export interface ServiceOutline extends ServiceContext {
  readonly file: ServiceFile;
  readonly pragma: ElementNode | undefined;
  readonly element: ElementDeclaration | undefined;
  readonly functions: readonly DeclaredFunction[];
  /** For each element that a table function returns. */
  readonly columns: ReadonlyMap<ElementDeclaration, readonly Column[]>;
}

export function readsTable(declared: DeclaredFunction): boolean {
  return usesTable(declared) && !isWrite(declared.kind);
}

export function returnedElement(
  { declaration }: DeclaredFunction,
  context: ServiceContext,
): ElementDeclaration | undefined {
  return elementOf(dataType(declaration.returnType, context.module.schemas));
}

export function usesTable({ declaration, unsupported }: DeclaredFunction): boolean {
  return !declaration.body && unsupported === undefined;
}
