import { append } from "../../common/append.js";
import { didYouMean } from "../../common/suggest.js";
import { declarationsOf, usedBy, type Declaration } from "../../xquery/call-graph.js";
import type { FunctionDeclaration } from "../../xquery/syntax/ast.js";
import type { FunctionLibrary } from "../look-up/function-library.js";
import type { DataFunction, DataService } from "../model/data-service.js";
import { ON_A_FILE } from "../services/external-kind.js";
import { isNamed } from "../services/function-traits.js";
import { readsTable, type ServiceOutline } from "../services/service-outline.js";

/** The functions that a service's `sideEffects` lists. */
export function resolveSideEffects(
  written: readonly string[],
  { file, functions }: ServiceOutline,
  refuse: (index: number, message: string) => void,
): Set<FunctionDeclaration> {
  const listed = new Set<FunctionDeclaration>();
  written.forEach((name, index) => {
    const named = functions.filter(({ declaration }) => isNamed(declaration, name));
    if (named.length === 0) {
      const known = functions.map(({ declaration: { name: own, parameters } }) =>
        name.includes("#") ? `${own.local}#${parameters.length}` : own.local,
      );
      refuse(index, `${file.id} has no function "${name}".${didYouMean(name, known)}`);
    }
    for (const declared of named) {
      const { declaration, unsupported } = declared;
      if (readsTable(declared) || unsupported === ON_A_FILE)
        refuse(index, `${declaration.name.local}() reads a table or a file, so it has no side effects.`);
      else listed.add(declaration);
    }
  });
  return listed;
}

/**
 * Completes the functions: the listed ones have side effects, and so has each that reaches one through calls or
 * prolog variables. This has to wait until all services are built, since only then can a call be resolved.
 */
export function spreadSideEffects(
  listed: readonly FunctionDeclaration[],
  services: readonly DataService[],
  library: FunctionLibrary,
): void {
  if (listed.length === 0) return;
  const users = new Map<Declaration, Declaration[]>();
  for (const { module } of services) {
    for (const user of declarationsOf(module.syntax))
      for (const used of usedBy(library, { declaration: user, module }))
        append(users, used.declaration, user);
  }
  const causes = new Map<Declaration, DataFunction | undefined>(
    listed.map((declaration) => [declaration, library.functionOf(declaration)]),
  );
  for (const [declaration, cause] of causes)
    for (const user of users.get(declaration) ?? []) if (!causes.has(user)) causes.set(user, cause);

  for (const writer of services.flatMap(({ functions }) => functions)) {
    const writesThrough = causes.get(writer.declaration);
    if (writesThrough) Object.assign(writer, { hasSideEffects: true, writesThrough });
  }
}
