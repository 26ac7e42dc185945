import { onTestFinished } from "vitest";
import { importSource } from "../../codegen/import/import-source.js";
import { createGateway, openDataspace } from "../../src/index.js";
import { map, mapped } from "../soap/depot.js";
import { createDatabase, type Server } from "../support/databases.js";
import { writeDataspace } from "../support/dataspace.js";
import { jsonLines, post } from "./operations-shop.js";

const declare = (text: string, sql = "") =>
  `(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="library" visibility="public"${sql && ' style="sqlQuery"'}>${sql && `<sql>${sql}</sql>`}</f:function>::)
declare ${text};`;

const PROLOG = 'declare namespace l = "ld:Ledger"; declare namespace e = "ld:db/entry";';

const FILES = {
  "Ledger.ds": `(::pragma xfl <x:xfl xmlns:x="urn:annotations.ld.bea.com"><relationalDB name="db"/></x:xfl>::)
${PROLOG} declare namespace f = "ld:far/entry";
${declare("function l:missing() as xs:int* external", "SELECT nr FROM paddock")}
${declare("function l:parsed($text as xs:string) as xs:int* external", "SELECT CAST(CAST(? AS char(20)) AS integer)")}
${declare("function l:covered() as xs:int* { fn-bea:fail-over(l:missing(), xs:int(7)) }")}
${declare("function l:notes() as xs:string* { data(e:entry()/note) }")}
${declare(`procedure l:addEach($notes as xs:string*) {
  iterate $note over $notes {
    e:createEntry(<e:entry><note>{ $note }</note></e:entry>);
    try { e:deleteEntry((e:entry(), <e:entry><id>999</id><note>absent</note></e:entry>)); } catch (*) { };
  };
}`)}
${declare(`procedure l:addTwice($note as xs:string) {
  e:createEntry((<e:entry><note>{ $note }</note></e:entry>, <e:entry><note>{ $note }</note></e:entry>));
}`)}
${declare(`procedure l:addBoth() {
  e:createEntry(<e:entry><note>near</note></e:entry>);
  f:createEntry(<f:entry><note>far</note></f:entry>);
}`)}`,
  "M.ws": map('targetNamespace="urn:m"', { Ledger: mapped("missing") }),
};

/** Two databases with a table `entry`, and a dataspace over them. */
export async function createLedger(server: Server) {
  const [db, far] = await Promise.all([createDatabase(server), createDatabase(server)]);
  const directory = writeDataspace(FILES);
  for (const [source, database] of Object.entries({ db, far })) {
    await database.run("CREATE TABLE entry (id serial PRIMARY KEY, note varchar(20) NOT NULL UNIQUE)");
    await importSource(database.url, { into: directory, source, writable: true });
  }

  async function serve({ dev = false, urls = {}, config = {} } = {}) {
    const sources = Object.entries({ db: db.url, far: far.url, ...urls }).map(([name, url]) => [
      name,
      { url },
    ]);
    const services = { "ld:Ledger.ds": { updates: { acrossSources: true } } };
    const dataspace = await openDataspace(directory, {
      config: { name: "ledger", sources: Object.fromEntries(sources), services, ...config },
    });
    let log = "";
    const gateway = await createGateway(dataspace, { dev, log: { write: (line) => (log += line) } });
    onTestFinished(() => gateway.close().then(() => dataspace.close()));
    const url = await gateway.listen({ port: 0 });
    const send = async (path: string, type: string, body: string) =>
      (
        await fetch(url + path, {
          method: "POST",
          headers: { "content-type": type, "x-request-id": "r1" },
          body,
        })
      ).text();
    return {
      log: () => log,
      lines: (msg: string) => jsonLines(log).filter((line) => line.msg === msg),
      graphql: async (query: string) => (await post(url, query, { "x-request-id": "r1" })).text(),
      xquery: (query: string) => send("/xquery", "text/plain", PROLOG + query),
      soap: (operation: string) =>
        send(
          "/ledger/M.ws",
          "text/xml",
          `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body><${operation} xmlns="urn:m"/></e:Body></e:Envelope>`,
        ),
    };
  }
  return { db, far, serve, drop: () => Promise.all([db.drop(), far.drop()]) };
}

export type Ledger = Awaited<ReturnType<typeof createLedger>>;
