import { didYouMean } from "../../common/suggest.js";
import type { ElementNode } from "../../xml/node.js";
import { LOCAL_NAMESPACE } from "../../xquery/namespaces.js";
import type { FunctionDeclaration } from "../../xquery/syntax/ast.js";
import { attribute, flag } from "../files/pragma.js";
import type { ServiceContext } from "../files/service-file.js";
import { isWrite, type DataFunction } from "../model/data-service.js";

export type FunctionTraits = Pick<DataFunction, "kind" | "visibility" | "isPrimary" | "hasSideEffects">;

const KINDS = ["read", "navigate", "create", "update", "delete", "library"] as const;
const VISIBILITIES = ["public", "protected", "private"] as const;

export function readTraits(
  declaration: FunctionDeclaration,
  pragma: ElementNode | undefined,
  context: ServiceContext,
): FunctionTraits {
  const choose = <T extends string>(name: string, choices: readonly T[], fallback: T): T | undefined => {
    const written = attribute(pragma, name)?.trim();
    const known = choices.find((choice) => choice === written);
    if (written === undefined || known) return known;
    const message = `Unknown ${name} "${written}"; it is taken as "${fallback}".${didYouMean(written, choices)}`;
    context.problems.warn("BAD_PRAGMA", pragma?.offset, message);
    return fallback;
  };
  // In 2.x the kind also says who may call a function and whether it has side effects.
  const written = choose("kind", [...KINDS, "private", "hasSideEffects"], "library");
  const kind = KINDS.find((known) => known === written) ?? "library";
  const isPrivate = written === "private" || declaration.name.uri === LOCAL_NAMESPACE;
  // Beside functions that have pragmas, one without is a helper that nobody chose to publish.
  const isHelper = !declaration.pragma && context.module.syntax.functions.some((other) => other.pragma);
  return {
    kind,
    visibility: isPrivate
      ? "private"
      : (choose("visibility", VISIBILITIES, "protected") ?? (isHelper ? "protected" : "public")),
    isPrimary: flag(pragma, "isPrimary") ?? false,
    hasSideEffects: declaration.kind === "procedure" || written === "hasSideEffects" || isWrite(kind),
  };
}

/** `name` means every arity, and `name#2` one. */
export function isNamed({ name, parameters }: FunctionDeclaration, written: string): boolean {
  return [name.local, `${name.local}#${parameters.length}`].includes(written.normalize("NFC"));
}
