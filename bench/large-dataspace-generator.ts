// Generates a dataspace shaped like a large production one. At scale 1 it has 133 services, 239 schemas and
// 24 maps, in folders up to nine deep, and the same element and function names recur in many namespaces.

const PROLOG = `xquery version "1.0" encoding "UTF-8";\n`;
const ANNOTATIONS = "urn:annotations.ld.bea.com";
const TABLE_NAMES = ["ACCOUNT", "CONTRACT", "INVOICE", "PAYMENT", "METER", "READING", "TARIFF", "SITE"];
const COLUMN_TYPES = ["string", "integer", "decimal", "dateTime", "string", "double"];
const NESTING = "org/unit/systems/billing/core/data/current".split("/");

/** Per scale: 12 areas of 8 tables and 2 logical services, and 13 further services. */
const AREAS = 12;
const COLUMNS = Array.from({ length: 22 }, (_, index) => ({
  name: index === 0 ? "ID" : index === 1 ? "PARENT_ID" : `FIELD_${index}`,
  type: index < 2 ? "integer" : (COLUMN_TYPES[index % COLUMN_TYPES.length] ?? "string"),
}));

type Files = Map<string, string>;

export function generateDataspace(scale: number): Files {
  const files: Files = new Map([["dataspace.yaml", `sources:\n  main: { url: "\${MAIN_URL}" }\n`]]);
  for (let copy = 0; copy < scale; copy++) {
    const common = `division${copy}/common`;
    addCommon(files, common);
    for (let index = 0; index < AREAS; index++) {
      const area = [`division${copy}`, ...NESTING.slice(0, index % 7), `area${index}`].join("/");
      TABLE_NAMES.forEach((_, table) => addTable(files, area, table));
      for (const name of ["Summary", "Details"]) addLogical(files, area, name, common);
      addRoutines(files, area, index < 9);
    }
  }
  return files;
}

function schema(namespace: string, content: string, prefixes = ""): string {
  return `<?xml version="1.0" encoding="UTF-8"?>
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="${namespace}" ${prefixes}>
${content}
</xs:schema>\n`;
}

function sequence(columns: typeof COLUMNS): string {
  const elements = columns.map(
    ({ name, type }) =>
      `    <xs:element name="${name}" type="xs:${type}"${name === "ID" ? "" : ' minOccurs="0"'}/>`,
  );
  return `<xs:sequence>\n${elements.join("\n")}\n  </xs:sequence>`;
}

function globalElement(name: string, columns: typeof COLUMNS): string {
  return `<xs:element name="${name}"><xs:complexType>${sequence(columns)}</xs:complexType></xs:element>`;
}

function functionPragma(attributes: string, content = ""): string {
  return `(::pragma function <f:function xmlns:f="${ANNOTATIONS}" ${attributes}>${content}</f:function>::)`;
}

function filePragma(namespace: string, element: string, content: string): string {
  return `${PROLOG}(::pragma xds <x:xds xmlns:x="${ANNOTATIONS}" xmlns:t="${namespace}" targetType="t:${element}">
${content}
</x:xds>::)`;
}

function relationalFields(keyed: boolean): string {
  const fields = COLUMNS.map(
    ({ name, type }) => `  <field xpath="${name}" type="xs:${type}">
    <extension nativeXpath="${name}" nativeType="VARCHAR2" nativeTypeCode="12" nativeSize="40" nativeFractionalDigits="null"${keyed && name === "ID" ? ' nativeKey="true"' : ""}/>
    <properties nullable="${name !== "ID"}"/>
  </field>`,
  );
  return `  <relationalDB name="main" providerId="Oracle-9"/>\n${fields.join("\n")}`;
}

function addTable(files: Files, area: string, index: number): void {
  const name = TABLE_NAMES[index] ?? "";
  const namespace = `ld:${area}/${name}`;
  const links = [
    { other: TABLE_NAMES[index - 1], join: "$row/PARENT_ID eq $other/ID", occurs: "" },
    {
      other: TABLE_NAMES[index + 1],
      join: "$row/ID eq $other/PARENT_ID",
      occurs: ' minOccurs="0" maxOccurs="unbounded"',
    },
  ].filter(({ other }) => other);
  const targets = links.map(
    ({ other, occurs }) =>
      `  <relationshipTarget roleName="${other}" XDS="ld:${area}/${other}.ds"${occurs}/>`,
  );
  const native = `nativeName="${name}" nativeLevel2Container="BILLING" style="table"`;
  const navigations = links.map(
    ({
      other,
      join,
    }) => `import schema namespace ${other} = "ld:${area}/${other}" at "ld:${area}/schemas/${other}.xsd";
${functionPragma(`kind="navigate" visibility="public" roleName="${other}"`)}
declare function t:get${other}($row as element(t:${name})) as element(${other}:${other})* {
  for $other in ${other}:${other}() where ${join} return $other
};`,
  );
  files.set(`${area}/schemas/${name}.xsd`, schema(namespace, globalElement(name, COLUMNS)));
  files.set(
    `${area}/schemas/${name}_KEY.xsd`,
    schema(namespace, globalElement(`${name}_KEY`, COLUMNS.slice(0, 1))),
  );
  files.set(
    `${area}/${name}.ds`,
    `${filePragma(namespace, name, [relationalFields(true), `  <key name="PK" type="t:${name}_KEY"/>`, ...targets].join("\n"))}
import schema namespace t = "${namespace}" at "ld:${area}/schemas/${name}.xsd";
import schema "${namespace}" at "ld:${area}/schemas/${name}_KEY.xsd";
${functionPragma(`kind="read" visibility="public" ${native}`)}
declare function t:${name}() as schema-element(t:${name})* external;
${functionPragma(`kind="create" visibility="protected" ${native}`, "<nonCacheable/>")}
declare procedure t:create${name}($p as element(t:${name})*) as schema-element(t:${name}_KEY)* external;
${functionPragma(`kind="update" visibility="protected" ${native}`, "<nonCacheable/>")}
declare procedure t:update${name}($p as changed-element(t:${name})*) as empty() external;
${functionPragma(`kind="delete" visibility="protected" ${native}`, "<nonCacheable/>")}
declare procedure t:delete${name}($p as element(t:${name})*) as empty() external;
${navigations.join("\n")}\n`,
  );
}

/** A base type that every logical service extends, in a schema that includes others, and a library. */
function addCommon(files: Files, common: string): void {
  const namespace = `ld:${common}/types`;
  const includes = Array.from({ length: 10 }, (_, index) => {
    const code = `<xs:simpleType name="Code${index}"><xs:restriction base="xs:string"><xs:maxLength value="40"/></xs:restriction></xs:simpleType>`;
    files.set(`${common}/schemas/codes${index}.xsd`, schema(namespace, code));
    return `<xs:include schemaLocation="codes${index}.xsd"/>`;
  });
  const base = `<xs:complexType name="Record">${sequence(COLUMNS)}</xs:complexType>`;
  files.set(`${common}/schemas/types.xsd`, schema(namespace, [...includes, base].join("\n")));
  files.set(
    `${common}/Text.ds`,
    `${PROLOG}(::pragma xfl <x:xfl xmlns:x="${ANNOTATIONS}"/>::)
declare namespace text = "ld:${common}/Text";
${functionPragma('kind="library" visibility="protected"')}
declare function text:tidy($text as xs:string?) as xs:string? { fn:upper-case(fn-bea:trim($text)) };\n`,
  );
}

/** About 1,000 lines: twelve read functions that each build three levels. */
function addLogical(files: Files, area: string, name: string, common: string): void {
  const namespace = `ld:${area}/logical/${name}`;
  const extension = (content: string): string =>
    `<xs:complexType><xs:complexContent><xs:extension base="c:Record"><xs:sequence>${content}</xs:sequence></xs:extension></xs:complexContent></xs:complexType>`;
  const list = (element: string, content: string): string =>
    `<xs:element name="${element}" minOccurs="0" maxOccurs="unbounded">${extension(content)}</xs:element>`;
  const types = `${"../".repeat(area.split("/").length + 1)}${common}/schemas/types.xsd`;
  files.set(
    `${area}/logical/${name}.xsd`,
    schema(
      namespace,
      `<xs:import namespace="ld:${common}/types" schemaLocation="${types}"/>
<xs:element name="${name}">${extension(list("Contract", list("Invoice", "")))}</xs:element>`,
      `xmlns:c="ld:${common}/types"`,
    ),
  );
  const copy = (row: string): string =>
    COLUMNS.map(({ name: column, type }) => {
      const value = type === "string" ? `text:tidy(${row}/${column})` : `fn:data(${row}/${column})`;
      return `      <${column}${column === "ID" ? "" : "?"}>{${value}}</${column}>`;
    }).join("\n");
  const reads = Array.from(
    { length: 12 },
    (_, index) => `${functionPragma(`kind="read" visibility="public" isPrimary="${index === 0}"`)}
declare function v:${index === 0 ? "read()" : `find${index}($id as xs:integer)`} as element(v:${name})* {
  for $account in a:ACCOUNT()
  ${index === 0 ? "" : `where $account/PARENT_ID eq $id + ${index}`}
  return
    <v:${name}>
${copy("$account")}
      {
      for $contract in a:getCONTRACT($account)
      return <Contract>
${copy("$contract")}
        {
        for $invoice in i:INVOICE()
        where $invoice/PARENT_ID eq $contract/ID
        return <Invoice>
${copy("$invoice")}
        </Invoice>}
      </Contract>}
    </v:${name}>
};`,
  );
  files.set(
    `${area}/logical/${name}.ds`,
    `${filePragma(namespace, name, "  <userDefinedView/>")}
import schema namespace v = "${namespace}" at "ld:${area}/logical/${name}.xsd";
declare namespace a = "ld:${area}/ACCOUNT";
declare namespace i = "ld:${area}/INVOICE";
declare namespace text = "ld:${common}/Text";
${reads.join("\n")}\n`,
  );
  const operations = reads.map((_, index) => `<function name="${index === 0 ? "read" : `find${index}`}"/>`);
  files.set(
    `${area}/logical/${name}.ws`,
    `<WebServicesMap targetNamespace="${namespace}.ws" soapVersion="SOAP_1.2"><dataServices>
<dataService locator="${namespace}.ds">${operations.join("\n")}</dataService>
</dataServices></WebServicesMap>\n`,
  );
}

function addRoutines(files: Files, area: string, isQuery: boolean): void {
  const namespace = `ld:${area}/Report`;
  const pragma = isQuery
    ? functionPragma(
        'kind="read" visibility="public" style="sqlQuery"',
        '<sql isSubquery="true">SELECT * FROM ACCOUNT WHERE ID = ?</sql>',
      )
    : functionPragma('kind="read" visibility="public" style="storedProcedure" nativeName="REPORT"');
  files.set(`${area}/schemas/Report.xsd`, schema(namespace, globalElement("Report", COLUMNS)));
  files.set(
    `${area}/Report.ds`,
    `${filePragma(namespace, "Report", relationalFields(false))}
import schema namespace t = "${namespace}" at "ld:${area}/schemas/Report.xsd";
${pragma}
declare function t:Report($id as xs:integer) as schema-element(t:Report)* external;\n`,
  );
}
