import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import iconv from "iconv-lite";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { compareCommand } from "../../bin/commands/compare.js";
import { compare, type CompareOptions } from "../../codegen/compare/compare.js";
import type { Comparison } from "../../codegen/compare/comparison.js";
import { hashPassword } from "../../src/access/passwords.js";
import { openDataspace, type Dataspace } from "../../src/index.js";
import { ENVELOPE_NAMESPACE, type SoapVersion } from "../../src/xml/soap-namespaces.js";
import { map, mapped } from "../soap/depot.js";
import { writeDataspace, type Files } from "../support/dataspace.js";
import { serve } from "../support/served.js";
import { run } from "./generate/support.js";

const ORDER_SCHEMA = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:order">
  <xs:element name="Order"><xs:complexType><xs:sequence>
    <xs:element name="No" type="xs:long"/><xs:element name="Total" type="xs:decimal"/>
    <xs:element name="At" type="xs:dateTime"/><xs:element name="Note" type="xs:string" nillable="true" minOccurs="0"/>
    <xs:element name="Line" maxOccurs="unbounded"><xs:complexType><xs:sequence>
      <xs:element name="Item" type="xs:string"/><xs:element name="Count" type="xs:int"/>
    </xs:sequence></xs:complexType></xs:element>
  </xs:sequence><xs:attribute name="paid" type="xs:boolean"/><xs:attribute name="by" type="xs:string"/></xs:complexType></xs:element>
</xs:schema>`;

const line = (item: string, count = 1) => `<Line><Item>${item}</Item><Count>${count}</Count></Line>`;
const LINES = line("a") + line("b", 2) + line("c", 3);
const ORDER = `<o:Order xmlns:o="urn:order" paid="true" by="Ann"><No>9007199254740993</No><Total>1.5</Total><At>2020-01-01T12:00:00Z</At><Note/>${LINES}</o:Order>`;

function shop(order = ORDER, more: Files = {}): string {
  return writeDataspace({
    "dataspace.yaml": "name: shop\n",
    "Order.xsd": ORDER_SCHEMA,
    "Orders.ds": `import schema namespace o = "urn:order" at "ld:Order.xsd";
      declare namespace s = "ld:Orders"; declare namespace r = "ld:Stored";
      declare function s:find() as element(o:Order) { ${order} };
      declare function s:echo($text as xs:string) as xs:string { $text };
      declare function s:fail() as xs:string { error(xs:QName("APP-7"), "No room") };
      declare function s:wish() as xs:int? { if (1 eq 2) then r:ADD_WISH() else () };
      declare procedure s:save() as xs:string { return value "saved"; };`,
    "Stored.ds": `(::pragma xfl <x:xfl xmlns:x="urn:annotations.ld.bea.com"><relationalDB name="db"/></x:xfl>::)
      declare namespace r = "ld:Stored";
      (::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="library" visibility="public" nativeName="ADD_WISH" style="storedProcedure"/>::)
      declare function r:ADD_WISH() as xs:int? external;`,
    "api/One.ws": map('targetNamespace="urn:one"', {
      Orders: mapped("find echo fail wish save"),
      Stored: mapped("ADD_WISH"),
    }),
    "api/Two.ws": map('targetNamespace="urn:two" soapVersion="SOAP_1.2"', {
      Orders: mapped("find echo fail"),
    }),
    "api/Twin.ws": map('targetNamespace="urn:two" soapVersion="SOAP_1.2"', { Orders: mapped("find") }),
    ...more,
  });
}

const envelope = (body: string, version: SoapVersion = "1.1") =>
  `<e:Envelope xmlns:e="${ENVELOPE_NAMESPACE[version]}"><e:Body>${body}</e:Body></e:Envelope>`;
const call = (name: string, content = "", version: SoapVersion = "1.1") =>
  envelope(`<${name} xmlns="urn:${version === "1.1" ? "one" : "two"}">${content}</${name}>`, version);
const found = (order: string) => envelope(`<m:findResponse xmlns:m="urn:one">\n${order}\n</m:findResponse>`);
const fault = (reason: string) =>
  envelope(`<e:Fault><faultcode>e:Server</faultcode><faultstring>${reason}</faultstring></e:Fault>`);

let dataspace: Dataspace;
beforeAll(async () => void (dataspace = await openDataspace(shop())));
afterAll(() => dataspace.close());

const compared = (against: string, files: Files, options: Partial<CompareOptions> = {}, own = dataspace) =>
  compare(own, { against, requests: writeDataspace(files), timeout: 30, ...options });

const resultsOf = ({ operations }: Comparison) =>
  Object.fromEntries(operations.flatMap(({ requests }) => requests.map((result) => [result.file, result])));

async function oldGateway(directory: string): Promise<string> {
  const served = await serve(directory);
  onTestFinished(() => served.close());
  return served.url;
}

async function standIn(answer: (response: ServerResponse, request: IncomingMessage) => unknown) {
  const seen: IncomingMessage[] = [];
  const server = createServer((request, response) => {
    seen.push(request);
    answer(response, request);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, seen, server };
}

const replying = (text: string, status = 200, type = "text/xml") =>
  standIn((response) => response.writeHead(status, { "content-type": type }).end(text));

async function differences(reply: string, options: Partial<CompareOptions> = {}, request = call("find")) {
  const { url } = await replying(reply, reply.includes("Fault>") ? 500 : 200);
  const result = resultsOf(await compared(url, { "a.xml": request }, options))["a.xml"];
  if (result?.status === "different")
    return result.differences.map(
      (each) => `${each.path.replace("/findResponse/", "")} | ${each.old} | ${each.gateway}`,
    );
  expect(result).toMatchObject({ status: "same" });
  return [];
}

describe("with a second gateway as the old server", () => {
  test("finds each file's operation, whatever its version, encoding and folder", async () => {
    const echo = call("echo", "<text>é€</text>");
    const comparison = await compared(await oldGateway(shop()), {
      "a/b/utf16.xml": iconv.encode(echo, "utf16le", { addBOM: true }),
      "legacy.txt": iconv.encode(`<?xml version="1.0" encoding="windows-1252"?>\r\n${echo}`, "windows-1252"),
      "fault.xml": call("fail", "", "1.2"),
      "Twin/find.xml": call("find", "", "1.2"),
      "which.xml": call("find", "", "1.2"),
      "typo.xml": call("fnd"),
      "version.xml": envelope('<save xmlns="urn:one"/>', "1.2"),
      "cut.xml": echo.slice(0, -3),
      "README.md": "Saved on Monday.",
      "reply.xml": found(ORDER),
    });
    const failed = (words: string) => ({ status: "failed", message: expect.stringContaining(words) });
    expect(resultsOf(comparison)).toMatchObject({
      "a/b/utf16.xml": { status: "same" },
      "legacy.txt": { status: "same" },
      "fault.xml": { status: "same", isFault: true },
      "Twin/find.xml": { status: "same" },
      "which.xml": failed("ambiguous: it is an operation of api/Twin.ws and api/Two.ws"),
      "typo.xml": failed('Did you mean "find"'),
      "version.xml": failed("This is SOAP 1.2"),
      "cut.xml": failed("cut.xml:1:"),
    });
    expect(comparison).toMatchObject({ agrees: false, otherFiles: ["README.md", "reply.xml"] });
    expect(comparison.untried).toContainEqual({ map: "api/Two.ws", operation: "find" });
  });

  test("the command lists differences by operation, and exits with 1", async () => {
    const url = await oldGateway(shop(ORDER.replace("1.5", "2")));
    const requests = writeDataspace({ "find.xml": call("find"), "save.xml": call("save") });
    const { stdout, code } = await run(
      compareCommand(),
      dataspace.engine.model.directory,
      "--against",
      url,
      "--requests",
      requests,
    );
    expect(stdout).toContain(`api/One.ws find: 1 different
  find.xml
    /findResponse/Order/Total
      old:     "2"
      gateway: "1.5"
api/One.ws save: 1 skipped`);
    expect(stdout).toMatch(/2 requests: 0 same, 1 different, 0 failed, 1 skipped\n$/);
    expect(code).toBe(1);
  });

  test("logs in on both sides, and two refusals are no agreement", async () => {
    const guarded = {
      "dataspace.yaml": `name: shop\nauth: { users: { ann: { passwordHash: "${await hashPassword("s3cret")}" } } }`,
      "api/One.ws": map('targetNamespace="urn:one" basicAuthRequired="true"', { Orders: mapped("find") }),
    };
    const url = await oldGateway(shop(ORDER, guarded));
    const attempt = async (env: string) => {
      const own = await openDataspace(shop(ORDER, { ...guarded, ".env": env }));
      onTestFinished(() => own.close());
      return compared(url, { "a.xml": call("find") }, {}, own);
    };
    expect((await attempt("COMPARE_USER=ann\nCOMPARE_PASSWORD=s3cret")).agrees).toBe(true);
    expect(resultsOf(await attempt(""))["a.xml"]).toMatchObject({
      status: "failed",
      message: expect.stringContaining(
        "/shopBasicAuth/ALDSPWebServiceBasicAuth/api/One.ws refused the login",
      ),
    });
    expect(
      resultsOf(await attempt("COMPARE_OLD_USER=ann\nCOMPARE_OLD_PASSWORD=s3cret"))["a.xml"],
    ).toMatchObject({
      message: expect.stringContaining("The gateway refused the login"),
    });
  });
});

describe("responses are compared by meaning", () => {
  const XSI = 'xmlns:i="http://www.w3.org/2001/XMLSchema-instance"';

  test("spelling does not count", async () => {
    const respelled = `<Order xmlns="urn:order" by='Ann' paid="1" ${XSI} xmlns:x="http://www.w3.org/2001/XMLSchema">
      <No xmlns="" i:type="x:long">+09007199254740993</No> <!-- c --> <Total xmlns="" i:nil="false"> 1.50 </Total>
      <At xmlns="">2020-01-01T07:00:00.000-05:00</At><Note xmlns=""></Note>
      ${LINES.replaceAll("<Line>", '<Line xmlns="">\n').replace(">a<", "><![CDATA[a]]><")}</Order>`;
    expect(await differences(found(respelled))).toEqual([]);
  });

  test.each([
    ["993<", "992<", 'Order/No | "9007199254740992" | "9007199254740993"'],
    ["1.5", "1.5000000000000000001", 'Order/Total | "1.5000000000000000001" | "1.5"'],
    ["1.5", "much", 'Order/Total | "much" | "1.5"'],
    ["00Z", "00", 'Order/At | "2020-01-01T12:00:00" | "2020-01-01T12:00:00Z"'],
    ["<Note/>", "<Note> </Note>", 'Order/Note | " " | ""'],
    ["<Note/>", `<Note ${XSI} i:nil="true"/>`, 'Order/Note | nil | ""'],
    ["<Note/>", "", 'Order/Note | missing | ""'],
    ["<Note/>", "<o:Note/>", 'Order/Note | the namespace "urn:order" | no namespace'],
    ['"Ann"', '"ann"', 'Order/@by | "ann" | "Ann"'],
    [line("a"), "", 'Order/Line[1] | missing | {Item: "a", Count: "1"}'],
    [line("b", 2), line("b", 5), 'Order/Line[2]/Count | "5" | "2"'],
    [
      LINES,
      line("b", 2) + line("a") + line("c", 3),
      "Order/Line | Line[1] before Line[2] | Line[1] after Line[2]",
    ],
    [`<Note/>${LINES}`, `${LINES}<Note/>`, "Order | Line[3] before Note | Line[3] after Note"],
  ])("%s against %s counts", async (ours, theirs, expected) => {
    expect(await differences(found(ORDER.replace(ours, theirs)))).toEqual([expected]);
  });

  test("paths can be ignored, and a list's order waived without waiving its content", async () => {
    const shuffled = ORDER.replace(LINES, line("c", 3) + line("b", 7) + line("a")).replace("Ann", "Bo");
    const unordered = ["o:Order/Line"];
    expect(await differences(found(shuffled), { unordered, ignore: ["@by"] })).toEqual([
      'Order/Line[2]/Count | "7" | "2"',
    ]);
    expect(
      await differences(found(shuffled), { unordered, ignore: ["Order/@*", "/findResponse//Count"] }),
    ).toEqual([]);
    const doubled = ORDER.replace(LINES, LINES + line("a"));
    expect(await differences(found(doubled), { unordered })).toEqual([
      'Order/Line[4] | {Item: "a", Count: "1"} | missing',
    ]);
    const { url } = await replying(found(ORDER));
    const { warnings } = await compared(url, { "a.xml": call("find") }, { ignore: ["otal"] });
    expect(warnings).toEqual(["--ignore otal matched nothing."]);
  });

  test("long values are cut around the difference", async () => {
    const text = (mark: string) => `${"x".repeat(5000)}${mark}${"y".repeat(5000)}`;
    const reply = envelope(`<echoResponse xmlns="urn:one"><return>${text("A")}</return></echoResponse>`);
    const [difference] = await differences(reply, {}, call("echo", `<text>${text("B")}</text>`));
    expect(difference).toMatch(/\| …x{1,99}Ay{1,200}… \| …x{1,99}By{1,200}…$/);
  });

  test.each([
    ["weblogic.XQueryException: {APP-7}: No room\n at a.b(C.java)", []],
    ["{APP-70}: No room", ["/Fault/code"]],
    ["APP-7: ORA-12541", ["/Fault/reason"]],
  ])("the fault %j differs at %j", async (reason, paths) => {
    const listed = await differences(fault(reason), {}, call("fail"));
    expect(listed.map((each) => each.split(" | ")[0])).toEqual(paths);
  });

  test("a fault is no result, whatever is ignored", async () => {
    expect(await differences(fault("Down"), { ignore: ["*"] })).toEqual([
      '/ | the fault Server: "Down" | a result',
    ]);
  });
});

describe("what is sent", () => {
  test("nothing that may write, unless it is allowed", async () => {
    const { url, seen } = await replying(fault("Down"), 500);
    const files = { "save.xml": call("save"), "wish.xml": call("wish") };
    const careful = await compared(url, files);
    expect(careful).toMatchObject({ agrees: false, counts: { skipped: 2 } });
    expect(resultsOf(careful)["wish.xml"]).toMatchObject({
      message: expect.stringContaining("--reads ADD_WISH"),
    });
    expect(seen).toEqual([]);
    await compared(url, files, { reads: ["ADD_WISH"] });
    await compared(url, files, { writes: true });
    expect(seen.map(({ headers }) => headers.soapaction)).toEqual([
      '"urn:one/wish"',
      '"urn:one/save"',
      '"urn:one/wish"',
    ]);
  });

  test("headers go to their side, and secrets are not shown", async () => {
    const { url, seen } = await standIn((response, { headers }) =>
      response.writeHead(500).end(fault(`Bad ${headers.authorization} hunter2`)),
    );
    const headers = { header: ["X-Region: north"], oldHeader: ["x-old: 1"], gatewayHeader: ["x-new: 1"] };
    const comparison = await compared(
      `${url.replace("//", "//ann:hunter2@")}/proxy/`,
      { "a.xml": call("find") },
      headers,
    );
    expect(seen[0]?.url).toBe("/proxy/shop/ALDSPWebService/api/One.ws");
    expect(seen[0]?.headers).toMatchObject({
      "x-region": "north",
      "x-old": "1",
      authorization: `Basic ${btoa("ann:hunter2")}`,
    });
    expect(seen[0]?.headers).not.toHaveProperty("x-new");
    expect(JSON.stringify(comparison)).toContain("Bad Basic *** ***");
  });
});

describe("what never counts as agreement", () => {
  const problemAt = async (url: string, options: Partial<CompareOptions> = {}, request = call("find")) => {
    const comparison = await compared(url, { "a.xml": request }, options);
    expect(comparison).toMatchObject({ agrees: false, counts: { failed: 1 } });
    return JSON.stringify(comparison);
  };

  test("an HTML page, silence, and a source that is down on both sides", async () => {
    expect(await problemAt((await replying("<html><br></html>", 200, "text/html")).url)).toContain(
      "text/html that is no SOAP",
    );
    expect(await problemAt((await standIn(() => undefined)).url, { timeout: 0.01 })).toContain(
      "did not answer in 0.01 s",
    );
    expect(await problemAt(await oldGateway(shop()), { writes: true }, call("ADD_WISH"))).toContain(
      "could not be run",
    );
  });

  test("a redirect, which is not followed", async () => {
    const elsewhere = await replying(found(ORDER));
    const { url } = await standIn((response) => response.writeHead(307, { location: elsewhere.url }).end());
    expect(await problemAt(url)).toContain("not followed");
    expect(elsewhere.seen).toEqual([]);
  });

  test("a server that hangs up, which is not asked for ever", async () => {
    const { url, seen } = await standIn((response) => response.destroy());
    const files = Object.fromEntries([1, 2, 3, 4, 5].map((number) => [`${number}.xml`, call("find")]));
    expect((await compared(url, files)).counts.failed).toBe(5);
    expect(seen).toHaveLength(3);
  });
});
