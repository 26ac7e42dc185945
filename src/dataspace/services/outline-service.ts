import { didYouMean } from "../../common/suggest.js";
import type { ElementNode } from "../../xml/node.js";
import type { ElementDeclaration } from "../../xsd/schema.js";
import { attribute, elementAttribute, parsePragma } from "../files/pragma.js";
import type { ServiceContext, ServiceFile } from "../files/service-file.js";
import { readColumns } from "./columns.js";
import { withServiceEffects } from "./describe-operation.js";
import { ON_A_FILE, unsupportedKind } from "./external-kind.js";
import { readTraits } from "./function-traits.js";
import { describedRows } from "./routines/implement-routine.js";
import {
  usesTable,
  readsTable,
  returnedElement,
  type DeclaredFunction,
  type ServiceOutline,
} from "./service-outline.js";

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
