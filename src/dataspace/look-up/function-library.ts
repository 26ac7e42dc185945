import { append } from "../../common/append.js";
import type { Report } from "../../common/diagnostic.js";
import { formatLocation } from "../../common/location.js";
import { nameKey, type QName } from "../../xml/qname.js";
import type { Library, LinkedFunction, LinkedModule } from "../../xquery/library.js";
import { LOCAL_NAMESPACE, UNBOUND_NAMESPACE } from "../../xquery/namespaces.js";
import type { FunctionDeclaration } from "../../xquery/syntax/ast.js";
import type { DataFunction, DataService } from "../model/data-service.js";

export class FunctionLibrary implements Library {
  private readonly byName = new Map<string, LinkedFunction[]>();
  private readonly byNamespace = new Map<string, LinkedFunction[]>();
  private readonly byDeclaration = new Map<FunctionDeclaration, DataFunction>();
  private readonly modules: ReadonlySet<LinkedModule>;

  constructor(services: readonly DataService[]) {
    this.modules = new Set(services.map((service) => service.module));
    for (const dataFunction of services.flatMap((service) => service.functions)) {
      const { declaration, name, service } = dataFunction;
      this.byDeclaration.set(declaration, dataFunction);
      if (name.uri === LOCAL_NAMESPACE || name.uri === UNBOUND_NAMESPACE) continue;
      const linked = { declaration, module: service.module };
      append(this.byName, nameKey(name), linked);
      append(this.byNamespace, name.uri, linked);
    }
  }

  overloads(name: QName): readonly LinkedFunction[] {
    return this.byName.get(nameKey(name)) ?? [];
  }

  functionsIn(namespace: string): readonly LinkedFunction[] {
    return this.byNamespace.get(namespace) ?? [];
  }

  isVisible(callee: LinkedFunction, from: LinkedModule): boolean {
    const visibility = this.functionOf(callee.declaration)?.visibility;
    return (
      callee.module === from ||
      visibility === "public" ||
      (visibility === "protected" && this.modules.has(from))
    );
  }

  writes(declaration: FunctionDeclaration): boolean {
    return this.functionOf(declaration)?.writesThrough !== undefined;
  }

  functionOf(declaration: FunctionDeclaration): DataFunction | undefined {
    return this.byDeclaration.get(declaration);
  }

  /** Reports functions that another file declares as well, since a call could mean either. */
  reportDuplicates(report: Report): void {
    for (const overloads of this.byName.values()) {
      const shared = overloads
        .flatMap(({ declaration }) => this.functionOf(declaration) ?? [])
        .filter(({ visibility }) => visibility !== "private")
        .sort((a, b) => Number(isAtHome(b)) - Number(isAtHome(a)));
      for (const duplicate of shared) {
        const first = shared.find(({ parameters }) => parameters.length === duplicate.parameters.length);
        if (!first || first.service === duplicate.service) continue;
        const message = `${first.name.local}#${first.parameters.length} in ${first.name.uri} is already declared at ${formatLocation(first.location)}.`;
        report({ severity: "error", code: "XQST0034", ...duplicate.location, message });
      }
    }
  }
}

function isAtHome({ name, service }: DataFunction): boolean {
  return service.id.startsWith(`${name.uri}.`);
}
