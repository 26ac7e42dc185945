import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { createClientAsync } from "soap";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { writeDataspace } from "../support/dataspace.js";
import { serve, type Served } from "../support/served.js";
import { DEPOT, DEPOT_MAPS } from "./depot.js";
import { connect, envelope, ENVELOPE, MEDIA, type Client } from "./wire.js";

let served: Served;
beforeAll(async () => void (served = await serve(writeDataspace(DEPOT))));
afterAll(() => served.close());

const crate = (content: string) =>
  `<c:Crate xmlns:c="urn:crate">${content}<Packed xsi:nil="true"/></c:Crate>`;

describe.each(["1.1", "1.2"] as const)("SOAP %s", (version) => {
  const path = DEPOT_MAPS[version];
  const [sender, receiver, senderStatus] =
    version === "1.1" ? ["soap:Client", "soap:Server", 500] : ["soap:Sender", "soap:Receiver", 400];
  let client: Client;
  beforeAll(async () => void (client = await connect(`${served.url}/depot/${path}?WSDL`)));

  test.each([
    ["echo", "<m:text> a &lt;&amp;&#xD;\u{1F6A2} </m:text>", [" a <&\r\u{1F6A2} "]],
    ["echo", "<text/>", [""]],
    ["greet", "<m:times>2</m:times><who>Al</who>", ["Al*2"]],
    ["greet", "<m:who>Al</m:who>", ["Al*"]],
    ["greet", '<m:who>Al</m:who><m:times xsi:nil="1"/>', ["Al*"]],
    [
      "total",
      "<m:amounts><m:value>0.1</m:value><m:value>12345678901234567890.2</m:value></m:amounts>",
      ["12345678901234567890.3"],
    ],
    ["total", "<m:amounts>1</m:amounts><m:amounts>2</m:amounts>", ["3"]],
    ["total", "<m:amounts/>", ["0"]],
    ["grade", "<m:grade>B</m:grade>", ["B"]],
    ["name", '<m:name xmlns:z="urn:z">z:a</m:name>', ["q:a"]],
    [
      "ids",
      `<m:crates>${crate("<Id>9007199254740993</Id>")}${crate("<Id>2</Id>")}</m:crates>`,
      ["9007199254740993", "2"],
    ],
    ["ids", "<m:crates/>", []],
    ["nothing", "", []],
    ["anything", "<m:value><a>x</a></m:value>", ["x", "1 2"]],
    ["find", "<m:id>7</m:id>", ["72020-02-29"]],
    ["find", "<m:id>0</m:id>", []],
    ["findTagged", "<m:id>7</m:id><m:tags>1</m:tags>", ["7t1"]],
    ["same", `<m:crate>${crate("<Label>b</Label><Id>3</Id>")}</m:crate>`, ["3b"]],
  ])("%s(%s)", async (operation, content, expected) => {
    const answer = await client.call(operation, content);
    expect(answer.reason).toBeUndefined();
    expect(answer.all(`/*/~Body/~${operation}Response/node()`)).toEqual(expected);
    expect(answer.headers.get("content-type")).toBe(`${MEDIA[version]}; charset=utf-8`);
  });

  test("a careless result is put in schema order, with xsi:nil and xsi:type", async () => {
    const answer = await client.call("careless");
    expect(answer.xml).toContain("<Id>1</Id><Label/><Packed");
    expect(answer.all("//Packed/@xsi:nil")).toEqual(["true", "true"]);
    expect(answer.all("//Weight | //@tier | //Seal/@xsi:nil")).toEqual([]);
    expect(answer.all("//Seal/@xsi:type | //Seal/*")).toEqual(["c:Lock", "4", "k"]);
  });

  test("a parameter and the result travel in the header", async () => {
    const answer = await client.call(
      "greetInHeader",
      "<m:times>3</m:times>",
      '<who e:mustUnderstand="1">Al</who>',
    );
    expect(answer.all("/*/~Header/~greetInHeaderReturn/~return")).toEqual(["Al*3"]);
    expect(answer.all("/*/~Body/~greetInHeaderResponse")).toEqual([""]);
  });

  test.each([
    "depot",
    "depot/ALDSPWebService",
    "depot/ALDSPWebServiceSOAP12",
    "depotBasicAuth/ALDSPWebServiceSOAP12BasicAuth",
    "depotBasicAuth/ALDSPWebServiceBasicAuth",
  ])("answers under /%s", async (start) => {
    const url = `${served.url}/${start}/${path}`;
    expect((await client.post(client.request("nothing"), { soapaction: '"wrong"' }, url)).status).toBe(200);
    expect(await (await fetch(`${url}?wSdL`)).text()).toBe(client.wsdl.xml);
  });

  test.each([
    ["UTF-16 with a mark", (xml: string) => Buffer.from(`\uFEFF${xml}`, "utf16le"), "; charset=utf-16"],
    ["UTF-16BE", (xml: string) => Buffer.from(xml, "utf16le").swap16(), '; charset="UTF-16BE"'],
    ["Latin-1 by header", (xml: string) => Buffer.from(xml, "latin1"), "; charset=ISO-8859-1"],
    [
      "Latin-1 by declaration",
      (xml: string) => Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${xml}`, "latin1"),
      "",
    ],
    ["UTF-8 with a mark", (xml: string) => Buffer.from(`\uFEFF${xml}`), ""],
    [
      "default namespaces",
      (xml: string) => xml.replace(/(<\/?)[em]:/g, "$1").replace(/xmlns:[em]=/g, "xmlns="),
      "",
    ],
  ])("reads %s", async (_, encode, charset) => {
    const body = encode(client.request("echo", "<m:text>Åsa</m:text>"));
    const answer = await client.post(body, { "content-type": MEDIA[version] + charset });
    expect(answer.all("//~return")).toEqual(["Åsa"]);
  });

  test("a large response is a stream, and a small one is not", async () => {
    const large = await client.call("list", "<m:count>10000</m:count>");
    expect(large.headers.get("transfer-encoding")).toBe("chunked");
    expect(large.all("//Id")).toEqual(Array.from({ length: 10000 }, (_, index) => String(index + 1)));
    expect((await client.call("nothing")).headers.has("content-length")).toBe(true);
  });

  test.each([
    ["eco", "", /UNKNOWN_OPERATION.*Did you mean "echo"/],
    ["echo", "", /"text" of echo: It is required/],
    ["echo", "<txt/>", /no parameter "txt"/],
    ["echo", "<text/><text/>", /"text".*one value, not 2/],
    ["echo", "<text><b/></text>", /"text".*not the element "b"/],
    ["find", "<id>seven</id>", /"id" of find.*seven/],
    ["find", "<id>9223372036854775808</id>", /"id" of find/],
    ["grade", "<grade>C</grade>", /"grade" of grade/],
    ["same", `<crate>${crate("<Id>1</Id><Label>far too long</Label>")}</crate>`, /"crate" of same.*Label/],
    ["same", "<crate><Box/></crate>", /"crate" of same.*Box/],
    ["save", "<p><CrateDataGraph/></p>", /"p" of save.*holds one Crate/],
    ["echo", "<text>", /MALFORMED_XML: request:1:\d+/],
    ["anything", `<value>${"<a>".repeat(300)}${"</a>".repeat(300)}</value>`, /200/],
  ])("the sender is at fault in %s, case %#", async (operation, content, reason) => {
    expect(await client.call(operation, content)).toMatchObject({
      status: senderStatus,
      code: sender,
      reason: expect.stringMatching(reason),
    });
  });

  test.each([
    ["a DOCTYPE", () => `<!DOCTYPE x [<!ENTITY a "b">]>${client.request("nothing")}`, /DOCTYPE/],
    ["no envelope", () => "<nothing/>", /not a SOAP envelope/],
    ["nothing", () => "", /MALFORMED_XML/],
    ["an empty body", () => envelope(version, ""), /exactly one element/],
    ["another namespace", () => envelope(version, '<nothing xmlns="urn:x"/>'), /not "urn:x"/],
    [
      "bytes that are not UTF-8",
      () => Buffer.from(client.request("echo", "<text>Å</text>"), "latin1"),
      /BAD_ENCODING/,
    ],
  ])("refuses %s", async (_, body, reason) => {
    expect(await client.post(body())).toMatchObject({
      status: senderStatus,
      code: sender,
      reason: expect.stringMatching(reason),
    });
  });

  test("refuses at the HTTP level what belongs there", async () => {
    expect(await client.call("echo", " ".repeat(10_000_001))).toMatchObject({ status: 413, code: sender });
    expect((await client.post(client.request("nothing"), { "content-type": "text/plain" })).status).toBe(415);
    expect((await client.call("hidden")).status).toBe(403);
    expect((await fetch(`${served.url}/depot/${path}`, { method: "PUT" })).status).toBe(405);
    expect((await fetch(`${served.url}/depot/None.ws?WSDL`)).status).toBe(404);
  });

  test("the receiver is at fault for fn:error and for a source that it lacks", async () => {
    const failed = await client.call("fail");
    expect(failed).toMatchObject({ status: 500, code: receiver, reason: "FULL: No room <here>." });
    expect(failed.all("//~error/~code")).toEqual(["FULL"]);
    expect(await client.call("BAY")).toMatchObject({
      status: 500,
      code: receiver,
      reason: expect.stringMatching(/^SOURCE_UNAVAILABLE/),
    });
  });

  test("mustUnderstand counts only on a header that is meant for us", async () => {
    const header = (attributes: string) => `<t:Trace xmlns:t="urn:t" ${attributes}/>`;
    const refused = await client.call("nothing", "", header('e:mustUnderstand="1"'));
    expect(refused).toMatchObject({ status: 500, code: "soap:MustUnderstand" });
    expect(refused.all("//~NotUnderstood/@qname | //detail")).toEqual(version === "1.2" ? ["h:Trace"] : []);
    for (const attributes of [
      "",
      'e:mustUnderstand="0"',
      'e:mustUnderstand="1" e:actor="urn:b" e:role="urn:b"',
    ])
      expect((await client.call("nothing", "", header(attributes))).status).toBe(200);
  });

  test("a version mismatch is told in a version that the sender reads", async () => {
    const other = await client.post(envelope(version === "1.1" ? "1.2" : "1.1", "<nothing/>"));
    expect(other).toMatchObject({ status: 500, code: "soap:VersionMismatch" });
    expect(other.xml).toContain(`xmlns:soap="${ENVELOPE["1.1"]}"`);
    expect(other.find("//~Upgrade/~SupportedEnvelope")).toHaveLength(1);
    const unknown = await client.post('<Envelope xmlns="urn:x"/>');
    expect(unknown.code).toBe("soap:VersionMismatch");
    expect(unknown.xml).toContain(`xmlns:soap="${ENVELOPE[version]}"`);
  });

  test.each([0, 1, 2])("the npm client reads %i items as a list, also through a ref", async (count) => {
    const soap = await createClientAsync(`${served.url}/depot/${path}?WSDL`, {
      forceSoap12Headers: version === "1.2",
    });
    const [listed] = await soap.listAsync({ count });
    expect(listed?.Crate?.length ?? 0).toBe(count);
    const tagged = await client.call("findTagged", `<id>1</id><tags>${count}</tags>`);
    expect(tagged.all("//~Tag")).toEqual(["t1", "t2"].slice(0, count));
  });
});

test("awkward schemas describe their responses", async () => {
  const client = await connect(`${served.url}/depot/api/Odd.ws?WSDL`);
  const ship = await client.call("ship");
  expect(ship.all("//~Ship/*")).toEqual(["Ann", "80", "Bo", "2crude", "1", "hi"]);
  expect((await client.call("plain", "<m:plain><Plain><N>4</N></Plain></m:plain>")).all("//Plain/N")).toEqual(
    ["4"],
  );
});

test("names that Java folds stay apart on the wire", async () => {
  const client = await connect(`${served.url}/depot/api/Fold.ws?WSDL`);
  expect((await client.call("get_rate")).all("//~return")).toEqual(["1"]);
  expect((await client.call("minus", "<aB>1</aB><a_b>3</a_b>")).all("//~return")).toEqual(["2"]);
});

test("a database that hangs up is the receiver's fault, and its password is not told", async () => {
  const database = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
  await once(database, "listening");
  const url = `postgres://app:secret@127.0.0.1:${(database.address() as AddressInfo).port}/yard`;
  const down = await serve(
    writeDataspace({ ...DEPOT, "dataspace.yaml": `name: depot\nsources: { yard: { url: "${url}" } }` }),
  );
  onTestFinished(() => down.close().then(() => void database.close()));
  const answer = await (await connect(`${down.url}/depot/api/New.ws?WSDL`)).call("BAY");
  expect(answer).toMatchObject({ status: 500, code: "soap:Receiver" });
  expect(answer.all("//~Subcode/~Value")).toEqual(["g:SOURCE_UNAVAILABLE"]);
  expect(answer.xml).not.toContain("secret");
});
