import type { CallerAccess } from "../access/caller-access.js";
import { stepName } from "../dataspace/look-up/member-path.js";
import type { DataFunction, DataService } from "../dataspace/model/data-service.js";
import { elementOf } from "../dataspace/model/data-type.js";
import type { Model } from "../dataspace/model/model.js";
import type { Facts } from "../plan/facts.js";
import type { ElementDeclaration } from "../xsd/schema.js";
import { calledBy } from "./calls.js";
import type { Catalog, CatalogFunction, CatalogService } from "./catalog.js";
import { describeElement } from "./describe-element.js";
import { describeFolders } from "./describe-folders.js";
import { describeRelationships } from "./describe-relationships.js";
import { describeSchemas } from "./describe-schemas.js";
import { describeType } from "./describe-type.js";
import { folderId, functionId, inverted, schemaId, sortedIds } from "./ids.js";
import { View } from "./view.js";

export interface CatalogOptions {
  /** For the dataspace's developer: adds protected and private functions, and the services' text. Rules still hold. */
  readonly internals?: boolean | undefined;
  /** For GraphQL: only the functions that `graphql.expose` picks. */
  readonly exposedOnly?: boolean | undefined;
}

/** The address of a WSDL in a pragma may hold credentials. */
const WSDL_URL = /(\bwsdl\s*=\s*(["']))\s*[a-z]+:\/\/.*?\2/gis;

/** What the caller may use of a model. `Catalogs` keeps the results, and refuses those who may see nothing. */
export function describeCatalog(
  model: Model,
  facts: Facts,
  { restrictions }: CallerAccess,
  { internals = false, exposedOnly = false }: CatalogOptions = {},
): Catalog {
  const view = new View(model, facts, restrictions, internals, exposedOnly);
  const shown = [...view.services];
  const named = new Set(shown.flatMap(([service, functions]) => elementsNamedBy(service, functions)));
  const elements = new Map([...named].map((element) => [element, describeElement(element, view)]));
  const dependencies = new Map(
    shown.map(([service, functions]) => {
      const called = calledBy(model, service, functions).map((callee) => callee.service);
      const others = called.filter((other) => other !== service && view.services.has(other));
      return [service.id, sortedIds(others.map(({ id }) => id))];
    }),
  );
  const dependents = inverted(dependencies);

  const services = shown.map(([service, functions]): CatalogService => {
    const { id, element, origin, notes, module } = service;
    return {
      id,
      name: service.name,
      namespace: service.namespace,
      folder: folderId(id),
      kind: origin.kind,
      source: origin.source ?? null,
      type: (element && elements.get(element)?.record) ?? null,
      key:
        view.keyOf(service)?.fields.map((path) => path.flatMap((step) => stepName(step) ?? []).join("/")) ??
        [],
      description: service.description ?? null,
      author: notes.author ?? null,
      comment: notes.comment ?? null,
      version: notes.version ?? null,
      creationDate: notes.creationDate ?? null,
      properties: notes.properties,
      functions: functions.map(describeFunction),
      schemas: sortedIds(elementsNamedBy(service, functions).map(schemaId)),
      dependencies: dependencies.get(id) ?? [],
      dependents: dependents(id),
      text: view.showsTextOf(service) ? module.syntax.source.text.replace(WSDL_URL, "$1…$2") : null,
    };
  });
  const documents = model.services.flatMap(({ module }) => module.schemas.documents());
  return {
    name: model.name,
    folders: describeFolders(model.name, [...dependencies.keys()]),
    services,
    relationships: describeRelationships(view),
    schemas: describeSchemas([...elements.values()], documents, services),
  };
}

function elementsNamedBy({ element }: DataService, functions: readonly DataFunction[]): ElementDeclaration[] {
  const types = functions.flatMap(({ parameters, returns }) => [
    ...parameters.map(({ type }) => type),
    returns,
  ]);
  return [element, ...types.map(elementOf)].filter((each) => each !== undefined);
}

function describeFunction(described: DataFunction): CatalogFunction {
  const { name, service, kind, visibility, isPrimary, hasSideEffects, properties } = described;
  return {
    id: functionId(described),
    name: name.local,
    namespace: name.uri,
    service: service.id,
    kind,
    visibility,
    isPrimary,
    hasSideEffects,
    isAvailable: described.implementation.kind !== "unavailable",
    parameters: described.parameters.map(({ name, type }) => ({ name, type: describeType(type) })),
    returns: describeType(described.returns),
    description: described.description ?? null,
    properties,
  };
}
