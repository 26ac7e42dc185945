import type { Catalog, CatalogService } from "../catalog/catalog.js";
import { functionId, ROOT_FOLDER } from "../catalog/ids.js";
import type { Model } from "../dataspace/model/model.js";
import { shortAddressOf } from "../soap/addresses.js";
import type { MapSummary, Overview, ServiceLink, ServiceSummary } from "./protocol.js";

/** What the tree, the diagram and the list of endpoints are drawn from. */
export function overviewOf(model: Model, catalog: Catalog): Overview {
  const relationships = catalog.relationships.map(({ from, to, name, cardinality }): ServiceLink => ({
    kind: "relationship",
    from,
    to,
    name,
    many: cardinality.endsWith("More"),
  }));
  const dependencies = catalog.services.flatMap(({ id, dependencies }) =>
    dependencies.map((to): ServiceLink => ({ kind: "dependency", from: id, to })),
  );
  return {
    name: catalog.name,
    hasAuth: model.config.auth.enabled,
    services: catalog.services.map(summaryOf),
    links: [...relationships, ...dependencies],
    maps: mapsOf(model, catalog),
  };
}

function summaryOf({ id, name, folder, kind, description, functions, type }: CatalogService): ServiceSummary {
  return {
    id,
    name,
    folder: folder.slice(ROOT_FOLDER.length),
    kind: kind === "logical" || kind === "library" ? kind : "physical",
    description: description ?? undefined,
    functions: functions.map((one) => one.name),
    fields: [...new Set(type?.fields.map((field) => field.name))],
  };
}

function mapsOf(model: Model, catalog: Catalog): MapSummary[] {
  const shown = new Set(catalog.services.flatMap(({ functions }) => functions.map(({ id }) => id)));
  return model.maps
    .map((map) => ({
      path: map.path,
      wsdl: `.${shortAddressOf(model, map)}?WSDL`,
      soapVersion: map.soapVersion,
      operations: map.operations
        .filter((operation) => shown.has(functionId(operation.function)))
        .map(({ name, function: { service } }) => ({ name, service: service.id })),
    }))
    .filter(({ operations }) => operations.length > 0);
}
