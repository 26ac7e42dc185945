import { physicalServices } from "../../support/physical-services.js";

const NS = 'xmlns:x="urn:annotations.ld.bea.com"';

export const pragma = (attributes: string, content = "") =>
  `(::pragma function <x:function ${NS} visibility="public" ${attributes}>${content}</x:function>::)`;

/** A library service whose functions have the prefix `f`. */
export const library = (path: string, source: string, ...declarations: string[]) => ({
  [`${path}.ds`]: `(::pragma xfl <x:xfl ${NS}>${source}</x:xfl>::)
declare namespace f = "ld:${path}";
declare namespace text = "ld:lib/Text";
import schema namespace s = "ld:port/SHIP" at "ld:port/schemas/SHIP.xsd";
import schema namespace c = "ld:port/CALL" at "ld:port/schemas/CALL.xsd";
${declarations.join("\n")}`,
});

export const statement = (name: string, sql: string) =>
  `${pragma('kind="library" style="sqlQuery"', `<sql>${sql}</sql>`)}
declare function f:${name}() as xs:string* external;`;

export const ORACLE = '<relationalDB name="port" providerId="Oracle-9"/>';

export const TABLES = physicalServices([
  {
    source: "port",
    name: "SHIP",
    columns: { ID: "int", NAME: "string" },
    key: ["ID"],
    navigations: { getCalls: ["port/CALL", "$to/SHIP_ID eq $from/ID", true] },
  },
  { source: "port", name: "CALL", columns: { ID: "int", SHIP_ID: "int" }, key: ["ID"] },
]);

/** As it comes off the old server: no configuration, and one of everything that needs it. */
export const OLD_DATASPACE = {
  ...TABLES,
  "port/SHIP.ds": TABLES["port/SHIP.ds"]!.replace('<relationalDB name="port"/>', ORACLE),
  ...library(
    "lib/Text",
    '<javaFunction class="com.example.Text"/>',
    `${pragma('kind="library" nativeName="toSoundex"')} declare function f:soundex($text as xs:string) as xs:string external;`,
  ),
  ...library(
    "port/Queries",
    ORACLE,
    statement("names", 'SELECT NVL("NAME", \'-\')\n  FROM "SHIP"\n  WHERE ROWNUM &lt; 3'),
    statement("plain", 'SELECT "NAME" FROM "SHIP"'),
    `${pragma('kind="library" style="storedProcedure" nativeName="TALLY" nativeLevel2Container="PORT" nativeLevel3Container="STATS"')}
    declare function f:tally() as xs:int external;`,
  ),
  ...library(
    "ws/Tides",
    '<webService wsdl="http://ana:hunter2@tides.example/Tides?WSDL"/>',
    `${pragma('kind="read"', '<soap action="urn:next"/>')} declare function f:next($ship as element(s:SHIP)) as element(c:CALL) external;`,
    `${pragma('kind="read"')} declare function f:last($ship as element(s:SHIP)) as element(c:CALL) external;`,
  ),
  ...library(
    "files/Calls",
    '<delimitedFile file="D:\\data\\calls.csv" hasHeader="true"/>',
    `${pragma('kind="read"')} declare function f:calls() as element(c:CALL)* external;`,
  ),
  ...library(
    "Harbour",
    "",
    `declare variable $f:sound := text:soundex("Tern");
    declare function f:double($n as xs:int) as xs:integer { $n * 2 };
    declare function f:ship($id as xs:int) as element(s:SHIP)? { s:SHIP()[ID eq $id] };
    declare function f:sound() as xs:string { $f:sound };
    declare function f:soundsLike($name as xs:string) as element(s:SHIP)* {
      s:SHIP()[text:soundex(NAME) eq text:soundex($name)]
    };`,
  ),
  "Harbour.ws": `<WebServicesMap targetNamespace="urn:harbour" soapVersion="SOAP_1.2" basicAuthRequired="true">
    <policies><policy locator="policy:Sign.xml"/></policies>
    <dataServices><dataService locator="ld:Harbour.ds"><function name="ship"/></dataService></dataServices>
  </WebServicesMap>`,
};
