import { posix } from "node:path";
import type { FoundRoutine, TypedName } from "../../../src/sources/sql/introspection/found-routine.js";
import { keyOf } from "../../../src/sources/sql/introspection/found-table.js";
import type { Introspection } from "../../../src/sources/sql/introspection/introspection.js";
import { rowImport, rowName, type TableService } from "../database/table-service.js";
import { ANNOTATIONS } from "../annotations.js";
import { element, pragma, textElement } from "../markup.js";
import { xmlName } from "../names.js";
import { Prefixes } from "../prefixes.js";
import type { ImportedFile } from "../project/write-services.js";
import { documentationOf, resultSchema, valueElement, type RoutineService } from "./routine-files.js";

/**
 * A function whose one argument is a table's row is also a field of that table's type. Its service has a statement
 * that calls it on the row with a given key, which is batched like any other, and a navigation that passes the key.
 */

interface RowField {
  readonly owner: TableService;
  /** The table whose rows it gives, if it gives such. */
  readonly target: TableService | undefined;
  readonly statementOf: NonNullable<Introspection["rowCall"]>;
}

const VALUE = "value";

function outputsOf({ rows, parameters }: FoundRoutine): readonly TypedName[] {
  return rows ?? parameters.filter(({ mode }) => mode !== "in");
}

/** None for a routine that writes or gives nothing, or on a table without a key. */
export function fieldFiles(
  service: RoutineService,
  { owner, target, statementOf }: RowField,
): ImportedFile[] {
  const { routine, source, providerId, files } = service;
  const keyNames = keyOf(owner.table)?.columns ?? [];
  const key = keyNames.flatMap((name) => owner.table.columns.find((column) => column.name === name) ?? []);
  const [only, other] = outputsOf(routine);
  if (!routine.onlyReads || routine.isProcedure || routine.hidesRowSets || !only || key.length === 0)
    return [];

  const isBare = !other && !routine.returnsRow;
  const outputs = isBare ? [{ ...only, name: VALUE }] : outputsOf(routine);
  const folder = `${posix.dirname(files.service)}/fields`;
  const path = `${folder}/${posix.basename(files.service)}`;
  const schemaPath = `${folder}/schemas/${posix.basename(files.schema)}`;
  const namespace = `ld:${path.replace(/\.ds$/, "")}`;
  const prefixes = new Prefixes([], new Map());
  const prefix = prefixes.of(namespace);
  const own = `${prefix}:${xmlName(routine.name)}`;
  // Its type must not take the name of the routine's own result.
  const resultName = `${routine.name}_result`;
  const result = target ? rowName(target, prefixes) : `${prefix}:${xmlName(resultName)}`;

  const sql = statementOf({
    routine,
    schema: service.schemaName,
    table: owner.table,
    key,
    outputs: outputs.map(({ name }) => name),
  });
  const call = `${own}_by_key(${key.map(({ name }) => `fn:data($from/${xmlName(name)})`).join(", ")})`;
  const occurs = routine.rows ? "*" : "?";
  const traits = { "xmlns:f": ANNOTATIONS, kind: "library", visibility: "private", style: "sqlQuery" };
  const blocks = [
    'xquery version "1.0" encoding "UTF-8";',
    pragma(
      "xds",
      element("x:xds", { "xmlns:x": ANNOTATIONS }, [element("relationalDB", { name: source, providerId })]),
    ),
    [
      target
        ? `declare namespace ${prefix} = "${namespace}";`
        : `import schema namespace ${prefix} = "${namespace}" at "ld:${schemaPath}";`,
      ...[...new Set([owner, target ?? owner])].map((table) => rowImport(table, prefixes)),
    ].join("\n"),
    `${pragma("function", element("f:function", traits, [textElement("sql", sql, { isSubquery: true })]))}
declare function ${own}_by_key(${key.map(({ type }, index) => `$key${index + 1} as xs:${type.base}?`).join(", ")}) as schema-element(${result})* external;`,
    `${pragma("function", element("f:function", { "xmlns:f": ANNOTATIONS, kind: "navigate", visibility: "public" }, [documentationOf(routine)]))}
declare function ${own}($from as element(${rowName(owner, prefixes)})) as ${isBare ? `xs:${only.type.base}` : `element(${result})`}${occurs} {
  ${isBare ? `fn:data(${call}/${VALUE})` : call}
};`,
  ];
  const written = [{ path, text: `${blocks.join("\n\n")}\n` }];
  return target
    ? written
    : [
        ...written,
        { path: schemaPath, text: resultSchema(namespace, resultName, outputs.map(valueElement)) },
      ];
}
