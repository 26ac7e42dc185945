import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { ScanFinder } from "../../codegen/report/scan-finder.js";
import { createDatabase, type Server, type TestDatabase } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve, type Served } from "../support/served.js";

const rows = (count: number, row: (n: number) => string) =>
  Array.from({ length: count }, (_, index) => `(${row(index + 1)})`).join(", ");

/** Readers above 190 have no loans, every 100th loan has no reader, and readers 199 and 200 share a card. */
const TABLES = `
CREATE TABLE club (id int PRIMARY KEY, name varchar(9) NOT NULL, debt decimal(8,2) NOT NULL);
CREATE TABLE reader (id int PRIMARY KEY, card varchar(9) NOT NULL, nick varchar(9), club int NOT NULL);
CREATE TABLE loan (id int PRIMARY KEY, reader_id int NOT NULL, card varchar(9) NOT NULL, days int NOT NULL, shelf varchar(2));
INSERT INTO club VALUES ${rows(100, (n) => `${n}, 'k${n}', ${n % 2}`)};
INSERT INTO reader VALUES ${rows(200, (n) => `${n}, 'c${Math.min(n, 199)}', ${n % 5 ? `'n${n}'` : "NULL"}, ${1 + (n % 100)}`)};
INSERT INTO loan VALUES ${rows(400, (n) => `${n}, ${n % 100 ? 1 + (n % 190) : 999}, 'c${1 + (n % 199)}', ${n % 4}, ${["'a'", "'A'", "'a '", "'b'", "NULL"][n % 5]}`)};
CREATE INDEX by_reader ON loan (reader_id)`;

/** `far` is the same database as a second source. */
const PROLOG = `
declare namespace c = "ld:db/club"; declare namespace r = "ld:db/reader"; declare namespace l = "ld:db/loan";
declare namespace far = "ld:far/reader"; declare namespace farLoan = "ld:far/loan";`;

const SCHEMA = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="ld:Item">
  <xs:element name="Item"><xs:complexType><xs:sequence>
    <xs:element name="id" type="xs:int"/>
    <xs:element name="card" type="xs:string" minOccurs="0"/>
    <xs:element name="n" type="xs:int" minOccurs="0"/>
  </xs:sequence></xs:complexType></xs:element></xs:schema>`;

/** `t:opaque` gives its argument, but analysis cannot see that. */
function service(views: Readonly<Record<string, string>>): string {
  const functions = Object.entries(views).map(
    ([name, body]) => `
    (::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="read" visibility="public"/>::)
    declare function t:${name}() as element(t:Item)* { ${body} };`,
  );
  return `(::pragma xds <x:xds xmlns:x="urn:annotations.ld.bea.com" xmlns:t="ld:Item" targetType="t:Item"><userDefinedView/></x:xds>::)
    import schema namespace t = "ld:Item" at "ld:Item.xsd"; ${PROLOG}
    (::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="library" visibility="public"/>::)
    declare function t:opaque($x) { if (count($x) gt 99) then t:opaque(()) else fn-bea:fence($x) };
    ${functions.join("\n")}`;
}

/**
 * A lending library with the given views of `t:Item`. Each check compares an answer with what SQL gives and with
 * pushdown off, and bounds the rows fetched. No table has fewer than 100.
 */
export function library(server: Server, views: Readonly<Record<string, string>>) {
  let database: TestDatabase, pushed: Served, scanned: Served;
  beforeAll(async () => {
    database = await createDatabase(server);
    await database.run(TABLES);
    const into = writeDataspace({});
    for (const source of ["db", "far"]) await importSource(database.url, { into, source });
    writeFileSync(join(into, "Item.xsd"), SCHEMA);
    writeFileSync(join(into, "Item.ds"), service(views));
    [pushed, scanned] = [await serve(into), await serve(into, { pushdown: false })];
  });
  afterAll(async () => {
    await Promise.all([pushed?.close(), scanned?.close()]);
    await database.drop();
  });

  const valuesOf = async (sql: string) => (await database.run(sql)).flat().filter(Boolean).join(" ");
  function fewRows({ statements, inMemory }: Awaited<ReturnType<Served["explainXQuery"]>>, most: number) {
    const sql = statements.map((statement) => statement.sql);
    const fetched = statements.reduce((sum, statement) => sum + statement.rows, 0);
    expect(fetched, [...sql, ...inMemory].join("\n")).toBeLessThanOrEqual(most);
    return sql.join("\n");
  }
  const leaves = (data: unknown): unknown[] =>
    data === null ? [] : typeof data === "object" ? Object.values(data).flatMap(leaves) : [data];

  return {
    /** What explain says of a view's first items, and what `check --report` says of the view. */
    async scans(view: string) {
      const { model } = pushed.dataspace.engine;
      const callee = model.services
        .flatMap(({ functions }) => functions)
        .find(({ name }) => name.local === view);
      const { statements } = await pushed.explain(`{ ${view}(limit: 2) { id } }`);
      return { statements, reported: new ScanFinder(model).scanOf(callee!) };
    },
    /** Both give the SQL that was sent. */
    async graphql(field: string, sql: string, most = 30) {
      const { data, errors, ...explained } = await pushed.explain(`{ ${field} }`);
      expect(errors).toBeUndefined();
      expect(leaves(data).filter(Boolean).join(" ")).toBe(await valuesOf(sql));
      expect(await scanned.graphqlOnce(`{ ${field} }`)).toEqual({ data });
      return fewRows({ xml: "", ...explained }, most);
    },
    async xquery(body: string, sql: string, most = 30) {
      const query = `declare namespace t = "ld:Item"; ${PROLOG} ${body}`;
      const explained = await pushed.explainXQuery(query);
      expect(explained.xml).toBe(await valuesOf(sql));
      expect(await scanned.xquery(query)).toBe(explained.xml);
      return fewRows(explained, most);
    },
  };
}
