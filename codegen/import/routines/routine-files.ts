import type {
  FoundRoutine,
  RowSetColumns,
  TypedName,
} from "../../../src/sources/sql/introspection/found-routine.js";
import { isXmlText } from "../../../src/xml/names.js";
import { ANNOTATIONS } from "../annotations.js";
import { rowImport, rowName, type TableService } from "../database/table-service.js";
import { element, pragma, textElement } from "../markup.js";
import { NamePool, xmlName } from "../names.js";
import type { Prefixes } from "../prefixes.js";
import type { ImportedFile } from "../project/write-services.js";
import { fieldElement } from "../schema-text.js";

export interface RoutineService {
  readonly routine: FoundRoutine;
  /** What the service goes by, where the routine's own name was taken. */
  readonly alias?: string | undefined;
  readonly rowSets: readonly RowSetColumns[];
  readonly source: string;
  readonly providerId: string;
  /** Undefined where the URL names it. */
  readonly schema: string | undefined;
  readonly schemaName: string;
  readonly isPublic: boolean;
  /** The table whose type its result is to have. */
  readonly table?: TableService | undefined;
  readonly usesDefaults?: boolean;
  readonly files: { readonly service: string; readonly schema: string };
}

function jsonOf({ facets }: TypedName["type"]): string | number | undefined {
  return facets.find(([name]) => name === "json")?.[1];
}

/** Other facets would refuse nothing that the routine does not. */
export function valueElement({ name, type }: TypedName): string {
  const json = jsonOf(type);
  const facets = json === undefined ? [] : [["json", json] as const];
  return fieldElement({
    name: xmlName(name),
    type: { ...type, facets },
    optional: true,
    documentation: undefined,
  });
}

function complexElement(name: string, content: readonly string[], isRepeated = false): string {
  const occurs = isRepeated ? { minOccurs: 0, maxOccurs: "unbounded" } : {};
  return element("xs:element", { name: xmlName(name), ...occurs }, [
    element("xs:complexType", {}, [element("xs:sequence", {}, content)]),
  ]);
}

export function resultSchema(namespace: string, name: string, content: readonly string[]): string {
  const root = element(
    "xs:schema",
    { "xmlns:xs": "http://www.w3.org/2001/XMLSchema", targetNamespace: namespace },
    [complexElement(name, content)],
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root}\n`;
}

export function documentationOf({ comment }: FoundRoutine): string | undefined {
  return comment !== undefined && isXmlText(comment) ? textElement("documentation", comment) : undefined;
}

/** A lone value is returned bare, a lone row set as its rows, and anything more in one element. */
function resultOf(
  { routine, rowSets, table }: RoutineService,
  name: string,
  prefixes: Prefixes,
): { type: string; content?: string[]; isRows?: boolean } {
  if (table)
    return {
      type: `schema-element(${rowName(table, prefixes)})${routine.rows ? "*" : "?"}`,
      isRows: Boolean(routine.rows),
    };
  const values = routine.parameters.filter(({ mode }) => mode !== "in");
  const rows =
    routine.rows ?? (values.length === 0 && rowSets.length === 1 ? rowSets[0]?.columns : undefined);
  if (rows) return { type: `schema-element(${name})*`, content: rows.map(valueElement), isRows: true };
  const [only, other] = values;
  if (rowSets.length === 0 && !other) return { type: only ? `xs:${only.type.base}?` : "empty()" };
  const names = new NamePool(values.map((value) => value.name));
  const sets = rowSets.map((set) =>
    complexElement(names.claim(set.name), set.columns.map(valueElement), true),
  );
  return {
    type: `schema-element(${name})${routine.returnsRow ? "?" : ""}`,
    content: [...values.map(valueElement), ...sets],
  };
}

function params({ routine, rowSets, usesDefaults }: RoutineService): string {
  return element("params", {}, [
    ...routine.parameters.map(({ name, mode, type, hasDefault }) =>
      element("param", {
        name,
        kind: mode,
        xqueryType: `xs:${type.base}`,
        nativeType: type.nativeType,
        nativeTypeCode: type.jdbcCode,
        json: jsonOf(type),
        hasDefault: (usesDefaults && hasDefault) || undefined,
      }),
    ),
    ...(routine.rows ? [{ name: "rows" }] : rowSets).map(({ name }) =>
      element("param", { name, kind: "out", nativeType: "RowSet" }),
    ),
  ]);
}

/** The service of one routine, and the schema of its result if that is an element. */
export function routineFiles(service: RoutineService, prefixes: Prefixes): ImportedFile[] {
  const { routine, source, providerId, schema, isPublic, files } = service;
  const namespace = `ld:${files.service.replace(/\.ds$/, "")}`;
  const prefix = prefixes.of(namespace);
  const name = service.alias ?? routine.name;
  const local = xmlName(name);
  const { type, content, isRows } = resultOf(service, `${prefix}:${local}`, prefixes);
  const target = content && { "xmlns:t": namespace, targetType: `t:${local}` };
  const metadata = element("x:xds", { "xmlns:x": ANNOTATIONS, ...target }, [
    element("relationalDB", { name: source, providerId }),
  ]);
  const traits = {
    "xmlns:f": ANNOTATIONS,
    kind: isRows && routine.onlyReads ? "read" : "library",
    visibility: isPublic ? "public" : "protected",
    nativeName: routine.name.slice(routine.package === undefined ? 0 : routine.package.length + 1),
    nativeLevel2Container: schema,
    nativeLevel3Container: routine.package,
    style: "storedProcedure",
  };
  const inputs = routine.parameters.filter(({ mode }) => mode.startsWith("in"));
  const signature = inputs.map((input) => `$${xmlName(input.name)} as xs:${input.type.base}?`).join(", ");
  const blocks = [
    'xquery version "1.0" encoding "UTF-8";',
    pragma("xds", metadata),
    content
      ? `import schema namespace ${prefix} = "${namespace}" at "ld:${files.schema}";`
      : `declare namespace ${prefix} = "${namespace}";`,
    ...(service.table ? [rowImport(service.table, prefixes)] : []),
    `${pragma("function", element("f:function", traits, [documentationOf(routine), params(service)]))}
declare ${routine.onlyReads ? "function" : "procedure"} ${prefix}:${local}(${signature}) as ${type} external;`,
  ];
  const written = [{ path: files.service, text: `${blocks.join("\n\n")}\n` }];
  return content
    ? [...written, { path: files.schema, text: resultSchema(namespace, name, content) }]
    : written;
}
