import { DataspaceError } from "../../../src/common/errors.js";
import type { OnProgress } from "../../../src/common/progress.js";
import { didYouMean } from "../../../src/common/suggest.js";
import type { FoundTable, RunSql } from "../../../src/sources/sql/introspection/found-table.js";
import type { Introspection } from "../../../src/sources/sql/introspection/introspection.js";
import { compareCodePoints } from "../../../src/xsd/compare.js";

export interface TableChoice {
  readonly schema?: string | undefined;
  /** All of the schema's when absent. */
  readonly tables?: readonly string[] | undefined;
  /** Routines are wanted too, so a schema without tables will do. */
  readonly routines?: boolean | undefined;
  /** Whether all of the schema's includes the views that extensions bring. */
  readonly withExtensionViews: boolean;
  readonly onProgress?: OnProgress | undefined;
}

export interface Tables {
  /** The one that was chosen. */
  readonly schema: string;
  /** The schema that a service stands on if it names none. */
  readonly impliedSchema: string | undefined;
  /** Every table of the chosen schema and of those imported before, in order of name. */
  readonly all: readonly FoundTable[];
  readonly chosen: ReadonlySet<FoundTable>;
}

/** `earlier` holds the schemas of earlier imports into the same source, with undefined for the implied one. */
export async function readTables(
  introspection: Introspection,
  query: RunSql,
  choice: TableChoice,
  earlier: ReadonlySet<string | undefined>,
): Promise<Tables> {
  const current = await introspection.currentSchema(query);
  const schemas = await introspection.schemas(query);
  const [onlyEarlier] = earlier.size === 1 ? earlier : [];
  const wanted = choice.schema ?? onlyEarlier ?? current;
  const known = schemas.length > 0 ? ` The schemas are ${schemas.join(", ")}.` : "";
  if (wanted === undefined) throw refusal(`The URL selects no schema. Choose one with --schema.${known}`);
  const schema = lookUp(wanted, schemas, (name) => name);
  if (schema === undefined)
    throw refusal(`There is no schema "${wanted}".${didYouMean(wanted, schemas) || known}`);

  choice.onProgress?.("Reading tables, columns and keys");
  const own = await introspection.tables(query, schema);
  const usual = own.filter((table) => choice.withExtensionViews || !table.isExtensionView);
  if ((choice.tables ? own : usual).length === 0 && !choice.routines) {
    throw refusal(
      `Schema "${schema}" has no tables or views.${schemas.length > 1 ? ` Choose another with --schema.${known}` : ""}`,
    );
  }
  const chosen = choice.tables?.map((name) => {
    const table = lookUp(name, own, (each) => each.name);
    if (table) return table;
    throw refusal(
      `Schema "${schema}" has no table or view "${name}".${didYouMean(
        name,
        own.map((each) => each.name),
      )}`,
    );
  });

  const all = [...own];
  for (const other of new Set([...earlier].map((name) => name ?? current))) {
    if (other !== undefined && other !== schema) all.push(...(await introspection.tables(query, other)));
  }
  all.sort((a, b) => compareCodePoints(a.name, b.name) || compareCodePoints(a.schema, b.schema));
  return {
    schema,
    impliedSchema: introspection.urlNamesSchema ? current : undefined,
    all,
    chosen: new Set(chosen ?? usual),
  };
}

/** The item of that name, or else the only one that has it in another letter case. */
function lookUp<Item>(
  name: string,
  items: readonly Item[],
  nameOf: (item: Item) => string,
): Item | undefined {
  const similar = items.filter((item) => nameOf(item).toLowerCase() === name.toLowerCase());
  return similar.length === 1 ? similar[0] : similar.find((item) => nameOf(item) === name);
}

function refusal(message: string): DataspaceError {
  return new DataspaceError("BAD_USER_INPUT", message);
}
