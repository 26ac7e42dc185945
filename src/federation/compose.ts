import { composeServices, compositionHasErrors } from "@theguild/federation-composition";
import { parse, type DocumentNode } from "graphql";
import type { Diagnostic } from "../common/diagnostic.js";
import { DataspaceError } from "../common/errors.js";
import type { Model } from "../dataspace/model/model.js";
import { catalogSdl } from "../graphql/schema/catalog-sdl.js";
import { RemoteSubgraph } from "./remote-subgraph.js";

export type Composition = { readonly supergraphSdl: string } | { readonly errors: readonly Diagnostic[] };

/** The dataspace is the subgraph of its own name. Only here, for its own clients, does it bring its catalog. */
export function compose(
  model: Model,
  localSdl: string,
  remotes: ReadonlyMap<string, DocumentNode>,
): Composition {
  const problem = (message: string): Diagnostic => ({
    ...model.locateSetting(["subgraphs"]),
    severity: "error",
    code: "COMPOSITION_FAILED",
    message,
  });
  if (remotes.has(model.name))
    return { errors: [problem(`A subgraph has the dataspace's own name, "${model.name}".`)] };
  const services = [[model.name, parse(localSdl + catalogSdl())] as const, ...remotes].map(
    ([name, typeDefs]) => ({
      name,
      url: name,
      typeDefs,
    }),
  );
  try {
    const result = composeServices(services);
    return compositionHasErrors(result)
      ? { errors: result.errors.map(({ message }) => problem(message)) }
      : result;
  } catch (error) {
    // The composer throws on some schemas that are not valid GraphQL.
    return { errors: [problem((error as Error).message)] };
  }
}

export function remoteSubgraphs({ config, directory }: Model): RemoteSubgraph[] {
  return [...config.subgraphs].map(([name, settings]) => new RemoteSubgraph(name, settings, directory));
}

/** For `check`. A subgraph that cannot be asked for its schema is a warning, and nothing is composed without it. */
export async function checkComposition(model: Model, localSdl: string): Promise<Diagnostic[]> {
  const diagnostics: Diagnostic[] = [];
  const schemas = new Map<string, DocumentNode>();
  const read = async (remote: RemoteSubgraph): Promise<void> => {
    try {
      schemas.set(remote.name, await remote.schema());
    } catch (error) {
      if (!(error instanceof DataspaceError)) throw error;
      const severity = isOutage(error) ? "warning" : "error";
      const message = isOutage(error) ? `${error.message} Composition was not checked.` : error.message;
      diagnostics.push({
        ...model.locateSetting(["subgraphs", remote.name]),
        severity,
        code: error.code,
        message,
      });
    }
  };
  await Promise.all(remoteSubgraphs(model).map(read));
  const composition = diagnostics.length === 0 ? compose(model, localSdl, schemas) : undefined;
  return composition && "errors" in composition ? [...composition.errors] : diagnostics;
}

export function isOutage({ code }: DataspaceError): boolean {
  return code === "SOURCE_UNAVAILABLE" || code === "TIMEOUT";
}
