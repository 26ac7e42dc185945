import {
  keyOf,
  type FoundColumn,
  type UniqueKey,
} from "../../../src/sources/sql/introspection/found-table.js";
import { ANNOTATIONS } from "../annotations.js";
import { declared, element, pragma, textElement } from "../markup.js";
import { namePart, xmlName } from "../names.js";
import { navigationText, relationshipTarget } from "../navigation-text.js";
import type { Prefixes } from "../prefixes.js";
import type { Navigation } from "./navigations.js";
import { ignoredIn } from "./routes.js";
import { nameOf, namespaceOf, rowImport, rowName, type TableService } from "./table-service.js";

/** The `.ds` file of a table or view. */
export function serviceText(
  service: TableService,
  navigations: readonly Navigation[],
  prefixes: Prefixes,
): string {
  const blocks = [
    'xquery version "1.0" encoding "UTF-8";',
    servicePragma(service, navigations),
    schemaImports(service, navigations, prefixes).join("\n"),
    ...tableFunctions(service, prefixes),
    ...navigations.map((navigation) => navigationFunction(navigation, prefixes)),
  ];
  return `${blocks.join("\n\n")}\n`;
}

function servicePragma(service: TableService, navigations: readonly Navigation[]): string {
  const { table, source, providerId } = service;
  const key = keyOf(table);
  const targetType = `t:${xmlName(nameOf(service))}`;
  return pragma(
    "xds",
    element("x:xds", { "xmlns:x": ANNOTATIONS, "xmlns:t": namespaceOf(service), targetType }, [
      table.comment && textElement("documentation", table.comment),
      element("relationalDB", { name: source, providerId }),
      ...table.columns.map((column) => field(column, key)),
      key && element("key", { name: key.name, type: `${targetType}_KEY`, inferredSchema: true }),
      ...table.uniqueKeys.filter((other) => other !== key).map(uniqueKey),
      ...navigations.map(navigationPragma),
    ]),
  );
}

function uniqueKey({ name, columns }: UniqueKey): string {
  return element(
    "uniqueKey",
    { name },
    columns.map((column) => element("field", { xpath: xmlName(column) })),
  );
}

function field(
  { name, type, nullable, autoNumber, isComputed }: FoundColumn,
  key: UniqueKey | undefined,
): string {
  const native = {
    nativeXpath: name,
    nativeType: type.nativeType,
    nativeTypeCode: type.jdbcCode,
    nativeSize: type.size,
    nativeFractionalDigits: type.scale,
    nativeKey: key?.columns.includes(name) || undefined,
  };
  return element("field", { xpath: xmlName(name), type: `xs:${type.base}` }, [
    element("extension", native, [
      autoNumber && element("autoNumber", { type: autoNumber.type, sequenceObjectName: autoNumber.sequence }),
    ]),
    element("properties", { nullable, computed: isComputed }),
  ]);
}

function navigationPragma({ route, role, oppositeRole }: Navigation): string {
  const { to, isInverse, optional, many } = route;
  return relationshipTarget(`ld:${to.origin.files.service}`, {
    role,
    oppositeRole,
    optional,
    many,
    roleNumber: isInverse ? 2 : 1,
  });
}

function schemaImports(
  service: TableService,
  navigations: readonly Navigation[],
  prefixes: Prefixes,
): string[] {
  const keyImport = `import schema "${namespaceOf(service)}" at "ld:${service.origin.files.keySchema}";`;
  const own = keyOf(service.table)
    ? [rowImport(service, prefixes), keyImport]
    : [rowImport(service, prefixes)];
  return [...new Set([...own, ...navigations.map(({ route }) => rowImport(route.to, prefixes))])];
}

function tableFunctions(service: TableService, prefixes: Prefixes): string[] {
  const { table, origin } = service;
  const row = rowName(service, prefixes);
  const native = { nativeName: table.name, nativeLevel2Container: origin.schema, style: "table" };
  const read = declared(
    { kind: "read", visibility: "public", ...native, ordered: table.hasOwnOrder || undefined },
    `declare function ${row}() as schema-element(${row})* external;`,
  );
  if (table.isView) return [read];

  const procedure = (kind: string, parameter: string, result = "empty()"): string => {
    const name = `${prefixes.of(namespaceOf(service))}:${kind}${namePart(nameOf(service))}`;
    return declared(
      { kind, visibility: origin.writable ? "public" : "protected", isPrimary: true, ...native },
      `declare procedure ${name}($p as ${parameter}(${row})*) as ${result} external;`,
    );
  };
  if (!keyOf(table)) return [read, procedure("create", "element"), procedure("delete", "element")];
  return [
    read,
    procedure("create", "element", `schema-element(${row}_KEY)*`),
    procedure("update", "changed-element"),
    procedure("delete", "element"),
  ];
}

function navigationFunction({ route, role, stepRoles }: Navigation, prefixes: Prefixes): string {
  const { from, to } = route;
  const name = `${prefixes.of(namespaceOf(from))}:get${role}`;
  const target = rowName(to, prefixes);
  if ("steps" in route) {
    // Calling the two steps lets their access rules and people's edits of them hold here too.
    const [into, onward] = route.steps.map(
      (step, index) => `${prefixes.of(namespaceOf(step.from))}:get${stepRoles[index]}`,
    );
    return declared(
      { kind: "navigate", visibility: "public", roleName: role },
      `declare function ${name}($from as element(${rowName(from, prefixes)})) as element(${target})* {`,
      `  for $link in ${into}($from)`,
      `  return ${onward}($link)`,
      "};",
    );
  }
  return navigationText({
    name,
    role,
    visibility: "public",
    from: rowName(from, prefixes),
    to: target,
    // The pragma says whether there is at most one.
    many: true,
    read: `${target}()`,
    conditions: route.pairs.map((pair) => {
      const [own, other] = [`$from/${xmlName(pair[0])}`, `$to/${xmlName(pair[1])}`];
      const ignored = ignoredIn(route, pair);
      return ignored ? `fn-bea:sql-equal(${other}, ${own}, "${ignored}")` : `${other} eq ${own}`;
    }),
  });
}
