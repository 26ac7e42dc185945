import { append } from "../common/append.js";
import type { SchemaDocument } from "../xsd/schema.js";
import type { CatalogSchema, CatalogService } from "./catalog.js";
import type { DescribedElement } from "./describe-element.js";
import { inverted, sortedIds } from "./ids.js";

/** Only the files that declare some part of the elements. A service also imports those of what it is built on. */
export function describeSchemas(
  elements: readonly DescribedElement[],
  documents: readonly SchemaDocument[],
  services: readonly Pick<CatalogService, "id" | "schemas">[],
): CatalogSchema[] {
  const files = new Set(elements.flatMap((element) => [...element.files]));
  const shown = new Map(documents.filter(({ path }) => files.has(path)).map((each) => [idOf(each), each]));
  const records = new Map<string, DescribedElement["record"][]>();
  for (const { record } of elements) append(records, record.schema, record);

  const dependencies = new Map(
    [...shown].map(([id, { includes, imports }]) => {
      const needed = [...includes, ...imports.flatMap(({ document }) => document ?? [])].map(idOf);
      return [id, sortedIds(needed.filter((other) => other !== id && shown.has(other)))];
    }),
  );
  const dependents = inverted(dependencies);
  const users = inverted(services.map(({ id, schemas }) => [id, schemas]));
  return sortedIds(shown.keys()).map((id) => ({
    id,
    namespace: shown.get(id)?.targetNamespace ?? "",
    elements: records.get(id) ?? [],
    services: users(id),
    dependencies: dependencies.get(id) ?? [],
    dependents: dependents(id),
  }));
}

function idOf({ path }: SchemaDocument): string {
  return `ld:${path}`;
}
