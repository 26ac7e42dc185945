import { didYouMean } from "../common/suggest.js";
import type { ElementNode } from "../xml/node.js";
import type { FunctionDeclaration } from "../xquery/syntax/ast.js";
import type { ElementDeclaration } from "../xsd/schema.js";
import { readColumns } from "./columns.js";
import { dataType, elementOf } from "./data-type.js";
import { isWrite, readTraits, type FunctionTraits } from "./function-traits.js";
import { ON_A_FILE, unsupportedKind } from "./implementation.js";
import type { Column } from "./model.js";
import { attribute, elementAttribute, parsePragma } from "./pragma.js";
import { describedRows } from "./routines/implement-routine.js";
import type { ServiceContext, ServiceFile } from "./service-file.js";
import { withServiceEffects } from "./web-service-operation.js";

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

export function outlineService(file: ServiceFile, context: ServiceContext): ServiceOutline {
  const [first, ...stray] = file.syntax.pragmas;
  for (const { start } of stray) {
    context.problems.warn("BAD_PRAGMA", start, "Only a file's first xds or xfl pragma is read.");
  }
  const pragma = first && parsePragma(first, context);
  const functions = file.syntax.functions.map((declaration) => {
    const own = declaration.pragma && parsePragma(declaration.pragma, context);
    const traits = withServiceEffects(readTraits(declaration, own, context), declaration, pragma);
    const unsupported = declaration.body ? undefined : unsupportedKind(traits.kind, own, pragma);
    return { ...traits, declaration, pragma: own, unsupported };
  });
  const returned = (candidates: readonly DeclaredFunction[]): Set<ElementDeclaration> =>
    new Set(candidates.flatMap((candidate) => returnedElement(candidate, context) ?? []));

  const [read, otherRead] = returned(functions.filter(({ kind }) => kind === "read"));
  const element =
    first?.name === "xfl" ? undefined : (targetType(pragma, context) ?? (otherRead ? undefined : read));
  const rows = [...returned(functions.filter(readsTable))];
  if (element && rows.length === 0 && functions.some(usesTable)) rows.push(element);
  rows.push(...returned(functions.filter(({ unsupported }) => unsupported === ON_A_FILE)));
  if (rows.length === 0) rows.push(...describedRows(functions, element, context));
  const columns = new Map(pragma && rows.map((row) => [row, readColumns(row, pragma, context)]));
  return { ...context, file, pragma, element, functions, columns };
}

function usesTable({ declaration, unsupported }: DeclaredFunction): boolean {
  return !declaration.body && unsupported === undefined;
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

function targetType(
  pragma: ElementNode | undefined,
  context: ServiceContext,
): ElementDeclaration | undefined {
  const written = attribute(pragma, "targetType");
  if (!pragma || written === undefined) return undefined;
  const element = elementAttribute(pragma, "targetType", context);
  if (!element && !context.lacksSchemas) {
    const names = context.module.schemas.elements().map(({ name }) => name.local);
    const message = `No imported schema declares the target type ${written}.${didYouMean(written.replace(/.*:/, ""), names)}`;
    context.problems.warn("BAD_PRAGMA", pragma.offset, message);
  }
  return element;
}
