import type { WebServiceMap } from "../../dataspace/model/web-service-map.js";
import type { ElementDeclaration, SchemaDocument, SimpleType } from "../../xsd/schema.js";
import type { SoapOperation } from "../operations.js";
import { neededDocuments, partOf } from "./data-schemas.js";
import { FIXED_SCHEMAS } from "./fixed-schemas.js";
import { mergeSchemas, type MergedSchema, type SchemaPart } from "./merge-schemas.js";
import { allTags, namesIn } from "./tag.js";
import { dataGraphPart, wrapperElements } from "./wrappers.js";

/** Every schema that a map's messages use. */
export function schemasOf(
  map: WebServiceMap,
  operations: readonly SoapOperation[],
  conflict: (message: string) => void,
): MergedSchema[] {
  const [direct, indirect] = [new Set<SchemaDocument>(), new Set<SchemaDocument>()];
  const graphs = new Set<ElementDeclaration>();
  for (const { parameters, returns, mapped } of operations) {
    const items = [...parameters.map(({ type }) => type), returns].map(({ item }) => item);
    const components = items.flatMap((item): (ElementDeclaration | SimpleType)[] =>
      "element" in item ? [item.element] : item.kind === "atomic" ? [item.type] : [],
    );
    const files = new Set(components.flatMap(({ location }) => location?.file ?? []));
    for (const document of neededDocuments(mapped.function.service.module.schemas, files)) {
      (files.has(document.path) ? direct : indirect).add(document);
    }
    for (const item of items) if (item.kind === "changed-element") graphs.add(item.element);
  }

  const wrappers: SchemaPart = {
    origin: map.path,
    namespace: map.targetNamespace,
    qualified: { element: true, attribute: false },
    components: operations.flatMap(wrapperElements),
  };
  // Where two files define one name, the one that an operation names directly wins.
  const parts = [
    wrappers,
    ...[...new Set([...direct, ...indirect])].map(partOf),
    ...[...graphs].map(dataGraphPart),
  ];
  const used = new Set(
    parts.flatMap(({ components }) => components.flatMap(allTags).flatMap(namesIn)).map(({ uri }) => uri),
  );
  const fixed = FIXED_SCHEMAS.filter(
    ({ namespace }) => used.has(namespace) && !parts.some((part) => part.namespace === namespace),
  );
  return mergeSchemas([...parts, ...fixed], conflict);
}
