import type { Server } from "../../support/databases.js";
import type { Files } from "../../support/dataspace.js";
import type { Shape } from "./scope.js";

const MEMBER: Shape = {
  leaves: [
    { name: "ID", kind: "owner" },
    { name: "NAME", kind: "string" },
    { name: "RAW", kind: "string" },
  ],
  children: [],
};

/** The statements that always give the same rows. */
export const STATEMENTS = [
  { call: "sql:members", shape: MEMBER },
  { call: "sql:team", shape: MEMBER, parameter: "owner" },
] as const;

/**
 * Calls that give one random row, whose `A` and `B` are equal. An answer in which they differ has mixed two runs.
 * The first two are subqueries, and the last is sent as it is.
 */
export const draws = (argument: string) => [
  `sql:draw(${argument})`,
  "sql:roll()",
  `sql:drawAlone(${argument})`,
];

const element = (name: string, children: Record<string, string>) =>
  `<xs:element name="${name}"><xs:complexType><xs:sequence>${Object.entries(children)
    .map(([child, type]) => `<xs:element name="${child}" type="xs:${type}" minOccurs="0"/>`)
    .join("")}</xs:sequence></xs:complexType></xs:element>`;

/** A server, or what turns PostgreSQL's spelling of a statement into that of another database. */
export type Spelling = Server | ((sql: string) => string);

function spelled(sql: string, spelling: Spelling) {
  if (typeof spelling === "function") return spelling(sql);
  return spelling === "mysql" ? sql.replaceAll('"', "`").replaceAll("random()", "RAND()") : sql;
}

/** A service of SQL statements on the source `people`, spelled for its server. */
export function statementService(spelling: Spelling): Files {
  const declare = (signature: string, result: string, sql: string, isSubquery = true) => `
(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="library" visibility="protected" style="sqlQuery">
<sql isSubquery="${isSubquery}">${spelled(sql, spelling)}</sql></f:function>::)
declare function sql:${signature} as schema-element(sql:${result})* external;`;
  const members = 'SELECT "ID", "NAME", "RAW" FROM "OWNER"';
  const draw =
    'SELECT "ID" AS "A", "ID" AS "B" FROM "OWNER" WHERE "ID" != COALESCE(?, 0) ORDER BY random() LIMIT 1';
  return {
    "people/schemas/Statements.xsd": `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="ld:people/Statements">
${element("MEMBER", { ID: "int", NAME: "string", RAW: "string" })}
${element("DRAW", { A: "int", B: "int" })}
</xs:schema>`,
    "people/Statements.ds": [
      `(::pragma xfl <x:xfl xmlns:x="urn:annotations.ld.bea.com"><relationalDB name="people"/></x:xfl>::)
import schema namespace sql = "ld:people/Statements" at "ld:people/schemas/Statements.xsd";`,
      declare("members()", "MEMBER", `${members} ORDER BY "ID" DESC`),
      declare("team($boss as xs:integer?)", "MEMBER", `${members} WHERE "BOSS_ID" = ? OR "ID" = 3`),
      declare("draw($not as xs:integer?)", "DRAW", draw),
      declare("drawAlone($not as xs:integer?)", "DRAW", draw, false),
      declare(
        "roll()",
        "DRAW",
        'SELECT n AS "A", n AS "B" FROM (SELECT FLOOR(random() * 12) AS n LIMIT 1) r',
      ),
    ].join("\n"),
  };
}
