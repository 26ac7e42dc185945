import { required } from "../../../src/common/errors.js";
import { keyOf } from "../../../src/sources/sql/introspection/found-table.js";
import { xmlName } from "../names.js";
import type { Prefixes } from "../prefixes.js";
import type { ImportedFile } from "../project/write-services.js";
import { schemaText, type Field } from "../schema-text.js";
import type { Navigation } from "./navigations.js";
import { serviceText } from "./service-text.js";
import { nameOf, namespaceOf, type TableService } from "./table-service.js";

/** The service and the schemas of one table, as a first import writes them. */
export function tableFiles(
  service: TableService,
  navigations: readonly Navigation[],
  prefixes: Prefixes,
): ImportedFile[] {
  const { table } = service;
  const { files } = service.origin;
  const namespace = namespaceOf(service);
  const name = xmlName(nameOf(service));
  const fields = new Map<string, Field>(
    table.columns.map((column) => [
      column.name,
      {
        name: xmlName(column.name),
        type: column.type,
        optional: column.nullable,
        documentation: column.comment,
      },
    ]),
  );
  const written = [
    { path: files.service, text: serviceText(service, navigations, prefixes) },
    {
      path: files.rowSchema,
      text: schemaText({ namespace, name, fields: [...fields.values()], documentation: table.comment }),
    },
  ];
  const keyFields = keyOf(table)?.columns.map((column) => required(fields.get(column), "key column"));
  if (!keyFields) return written;
  const keySchema = schemaText({
    namespace,
    name: `${name}_KEY`,
    fields: keyFields,
    documentation: undefined,
  });
  return [...written, { path: files.keySchema, text: keySchema, label: "key" }];
}
