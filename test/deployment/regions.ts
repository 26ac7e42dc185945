import { once } from "node:events";
import { request as httpRequest, type IncomingMessage, type OutgoingHttpHeaders } from "node:http";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { createGateway, openDataspace, type Choices, type OpenOptions } from "../../src/index.js";
import { map, mapped } from "../soap/depot.js";
import { writeDataspace, type Files } from "../support/dataspace.js";
import { physicalServices } from "../support/physical-services.js";

const pragma = (attributes: string, content = "") =>
  `(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" visibility="public" ${attributes}>${content}</f:function>::)`;
const LIBRARY = pragma('kind="library"');

const SERVICES = physicalServices([
  { source: "db", name: "bill", columns: { id: "int", place: "string" }, key: ["id"] },
  { source: "other", name: "stock", columns: { id: "int", place: "string" }, key: ["id"] },
]);
SERVICES["db/bill.ds"] += `
declare namespace s = "ld:other/stock";
declare variable $t:first := data(t:bill()[id eq 1]/place);
${pragma('kind="update" isPrimary="true" nativeName="bill" style="table"')}
declare procedure t:updateBill($p as changed-element(t:bill)*) as empty() external;
${pragma('kind="create" isPrimary="true" nativeName="bill" style="table"')}
declare procedure t:createBill($p as element(t:bill)*) as empty() external;
${pragma('kind="library" style="sqlQuery"', '<sql isSubquery="false">SELECT * FROM bill WHERE id = 1</sql>')}
declare function t:statement() as schema-element(t:bill)* external;
${LIBRARY} declare function t:place() as xs:string { $t:first };
${LIBRARY} declare function t:kept() as xs:string { t:place() };
${LIBRARY} declare function t:both() as xs:string { concat(t:kept(), " ", s:stock()[id eq 1]/place) };
${LIBRARY} declare function t:hello() as xs:string { "hello" };
${LIBRARY} declare procedure t:add($id as xs:int) as xs:string {
  t:createBill(<t:bill><id>{$id}</id><place>{t:place()}</place></t:bill>);
  return value data(t:bill()[id eq $id]/place);
};`;

export const PROLOG = 'declare namespace b = "ld:db/bill"; declare namespace s = "ld:other/stock";';
export const CACHED = {
  functions: { "ld:db/bill.ds": { kept: { ttlMs: 60_000 }, both: { ttlMs: 60_000 } } },
};
export const BY_HEADER = { header: "X-Region" };

export const regionFiles = (config: object, files: Files = {}): Files => ({
  ...SERVICES,
  "M.ws": map('targetNamespace="urn:m"', { "db/bill": mapped("place kept hello") }),
  "dataspace.yaml": JSON.stringify({ name: "regions", ...config }),
  ...files,
});

/** Bills in the source `db` and stock in `other`, served until the test ends. */
export async function serveRegions(config: object, files: Files = {}, options: OpenOptions = {}) {
  const directory = writeDataspace(regionFiles(config, files));
  const dataspace = await openDataspace(directory, options);
  const lines: Record<string, unknown>[] = [];
  const log = { write: (line: string) => lines.push(JSON.parse(line)) };
  const gateway = await createGateway(dataspace, { dev: true, log });
  onTestFinished(async () => {
    await gateway.close();
    await dataspace.close();
  });
  const url = await gateway.listen({ port: 0 });

  /** Not `fetch`, which cannot repeat a header. */
  async function send(method: string, path: string, headers: OutgoingHttpHeaders = {}, body?: string) {
    const request = httpRequest(url + path, { method, headers, agent: false });
    const [response] = (await once(request.end(body), "response")) as [IncomingMessage];
    return { status: response.statusCode, headers: response.headers, body: await text(response) };
  }
  const postJson = async (path: string, body: object, headers: OutgoingHttpHeaders = {}) =>
    JSON.parse(
      (await send("POST", path, { "content-type": "application/json", ...headers }, JSON.stringify(body)))
        .body,
    );
  return {
    directory,
    dataspace,
    gateway,
    lines,
    send,
    postJson,
    graphql: (query: string, headers?: OutgoingHttpHeaders) => postJson("/graphql", { query }, headers),
    soap: (operation: string, header = "", headers: OutgoingHttpHeaders = {}) =>
      send(
        "POST",
        "/regions/M.ws",
        { "content-type": "text/xml", ...headers },
        `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Header>${header}</e:Header><e:Body><${operation} xmlns="urn:m"/></e:Body></e:Envelope>`,
      ),
    xquery: async (query: string, choices?: Choices) =>
      (await dataspace.xquery(PROLOG + query, { choices })).toXml(),
  };
}
