import { append } from "../../src/common/append.js";
import { locate, type Location } from "../../src/common/location.js";
import { attribute, child, parsePragma } from "../../src/dataspace/files/pragma.js";
import { Problems } from "../../src/dataspace/files/service-file.js";
import type { DataFunction, DataService } from "../../src/dataspace/model/data-service.js";
import type { ElementNode } from "../../src/xml/node.js";
import type { Pragma } from "../../src/xquery/syntax/ast.js";

/** A service with its pragmas, which say more of the old server than the model keeps. */
export class DescribedService {
  private readonly pragma: ElementNode | undefined;

  constructor(readonly service: DataService) {
    this.pragma = this.parse(service.module.syntax.pragmas[0]);
  }

  /** A child of the file's pragma. */
  part(name: string): ElementNode | undefined {
    return child(this.pragma, name);
  }

  /** The kind of database that it was written for, such as `Oracle-9`. */
  get provider(): string | undefined {
    const database = this.part("relationalDB");
    return attribute(database, "providerId") ?? attribute(database, "dbType");
  }

  pragmaOf({ declaration }: DataFunction): ElementNode | undefined {
    return this.parse(declaration.pragma);
  }

  locate(element: ElementNode | undefined): Location {
    return locate(this.service.module.syntax.source, element?.offset ?? 0);
  }

  private parse(pragma: Pragma | undefined): ElementNode | undefined {
    const { module } = this.service;
    // Loading has reported what is wrong with it.
    const problems = new Problems(module.syntax.source, () => undefined);
    return pragma && parsePragma(pragma, { module, problems, lacksSchemas: false });
  }
}

export function bySource(
  services: readonly DescribedService[],
  kind: string,
): Map<string, DescribedService[]> {
  const users = new Map<string, DescribedService[]>();
  for (const described of services) {
    const { origin } = described.service;
    if (origin.kind === kind && origin.source !== undefined) append(users, origin.source, described);
  }
  return users;
}

export function functionsOf(users: readonly DescribedService[], ...kinds: string[]): DataFunction[] {
  return users
    .flatMap(({ service }) => service.functions)
    .filter(({ implementation }) => kinds.includes(implementation.kind));
}
