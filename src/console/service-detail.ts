import type {
  Catalog,
  CatalogElement,
  CatalogFunction,
  CatalogService,
  CatalogType,
} from "../catalog/catalog.js";
import { functionId } from "../catalog/ids.js";
import { required } from "../common/errors.js";
import { chosenByClient } from "../dataspace/config/settings/choose.js";
import type { DataFunction } from "../dataspace/model/data-service.js";
import { elementOf } from "../dataspace/model/data-type.js";
import type { Model } from "../dataspace/model/model.js";
import type { Restrictions } from "../plan/restrictions/restrictions.js";
import { wholeRead } from "../plan/whole-read.js";
import { parseModule } from "../xquery/syntax/parser.js";
import { dataGraphTemplate, elementTemplate } from "./element-template.js";
import { fieldTree } from "./field-tree.js";
import { highlightXQuery } from "./highlight-xquery.js";
import { Lineages } from "./lineage.js";
import type { FunctionDetail, Parameter, ServiceDetail } from "./protocol.js";

const SOURCE_KINDS: Partial<Record<CatalogService["kind"], string>> = {
  relationalDB: "Database",
  webService: "Web service",
  javaFunction: "Java class",
  delimitedFile: "Delimited file",
  xmlFile: "XML file",
};

/** Undefined for a service that is not in the caller's catalog. */
export function serviceDetail(
  model: Model,
  catalog: Catalog,
  restrictions: Restrictions | undefined,
  id: string,
): ServiceDetail | undefined {
  const shown = catalog.services.find((one) => one.id === id);
  const service = model.services.find((one) => one.id === id);
  if (!shown || !service) return undefined;
  const { type, text } = shown;
  const { path } = service.module.syntax.source;
  const lineages = new Lineages(model, catalog, restrictions);

  function describeFunction(described: CatalogFunction, callee: DataFunction): FunctionDetail {
    const { name, kind, visibility, hasSideEffects, isAvailable, returns } = described;
    const [result, element] = [elementIn(catalog, returns), elementOf(callee.returns)];
    return {
      name,
      kind,
      visibility,
      hasSideEffects,
      isAvailable,
      description: described.description ?? undefined,
      line: callee.location.line,
      isMain: callee === wholeRead(callee.service),
      parameters: described.parameters.map((parameter, index) =>
        describeParameter(catalog, parameter, callee, index),
      ),
      returns: returns.text,
      result:
        result && element && !hasSideEffects
          ? fieldTree(result, returns.many, lineages.of(callee, element, text !== null))
          : undefined,
    };
  }

  const declared = new Map(service.functions.map((one) => [functionId(one), one]));
  return {
    id,
    file: path,
    type: type ? fieldTree(type, false) : undefined,
    key: shown.key.map((field) => `${type?.name}/${field}`),
    properties: propertiesOf(shown),
    functions: shown.functions.map((one) => describeFunction(one, required(declared.get(one.id), one.id))),
    // The catalog may have cut secrets out of the text, so the model's positions do not fit it.
    choosing: chosenByClient(model.config.sources),
    source: text === null ? undefined : highlightXQuery(parseModule({ path, text }, () => undefined)),
  };
}

function elementIn({ schemas }: Catalog, { schema, name }: CatalogType): CatalogElement | undefined {
  return schemas.find(({ id }) => id === schema)?.elements.find((element) => element.name === name);
}

function describeParameter(
  catalog: Catalog,
  { name, type }: CatalogFunction["parameters"][number],
  callee: DataFunction,
  index: number,
): Parameter {
  const shown = elementIn(catalog, type);
  const element = elementOf(required(callee.parameters[index], name).type);
  const write = type.kind === "changed-element" ? dataGraphTemplate : elementTemplate;
  const template = shown && element && write(element, shown);
  return { name, type: type.text, optional: type.optional, many: type.many, template };
}

function propertiesOf(service: CatalogService): ServiceDetail["properties"] {
  const { kind, source, author, version, creationDate, comment, properties } = service;
  const known = [
    ["Source", [SOURCE_KINDS[kind], source].filter(Boolean).join(" ")],
    ["Author", author],
    ["Version", version],
    ["Created", creationDate],
    ["Comment", comment],
  ] as const;
  return [
    ...known.flatMap(([name, value]) => (value ? [[name, value] as const] : [])),
    ...properties.map(({ name, value }) => [name, value] as const),
  ];
}
