import { createClientAsync, WSSecurity } from "soap";
import { expect, onTestFinished, test } from "vitest";
import { hashPassword } from "../../src/access/passwords.js";
import { writeDataspace } from "../support/dataspace.js";
import { serve } from "../support/served.js";
import { DEPOT, map, mapped } from "./depot.js";
import { connect } from "./wire.js";

const auth = { users: { zoë: { passwordHash: await hashPassword("på:ss") } }, publicMetadata: true };
const policy = (name: string) => `<policies><policy locator="${name}"/></policies>`;

async function open(attributes: string, config: object, functions = mapped("echo"), policies = "") {
  const served = await serve(
    writeDataspace({
      ...DEPOT,
      "dataspace.yaml": JSON.stringify({ name: "depot", ...config }),
      "M.ws": map(`targetNamespace="urn:m" ${attributes}`, { Tools: functions }, policies),
    }),
  );
  onTestFinished(() => served.close());
  const url = `${served.url}/depot/M.ws?WSDL`;
  const client = await connect(url);
  const basic = (pair: string, encoding: BufferEncoding = "utf8") =>
    client.post(client.request("echo", "<text>a</text>"), {
      authorization: `Basic ${Buffer.from(pair, encoding).toString("base64")}`,
    });
  return { ...client, url, basic, address: client.wsdl.all("//~address/@location")[0] };
}

test("Basic authentication takes the right password only", async () => {
  const client = await open('soapVersion="SOAP_1.2" basicAuthRequired="true"', { auth });
  expect(client.address).toMatch(/:\d+\/depotBasicAuth\/ALDSPWebServiceSOAP12BasicAuth\/M\.ws$/);
  expect((await client.basic("zoë:på:ss")).all("//~return")).toEqual(["a"]);
  expect((await client.basic("zoë:på:ss", "latin1")).status).toBe(200);
  for (const refused of [
    await client.basic("zoë:no"),
    await client.basic("al:på:ss"),
    await client.post("<"),
  ]) {
    expect(refused).toMatchObject({ status: 401, code: "soap:Sender" });
    expect(refused.headers.get("www-authenticate")).toMatch(/^Basic realm=/);
  }
});

test("a UsernameToken is accepted with a text password", async () => {
  const soap = await createClientAsync((await open('basicAuthRequired="true"', { auth })).url);
  const callWith = (password: string, passwordType: string) => {
    soap.setSecurity(new WSSecurity("zoë", password, { passwordType, mustUnderstand: true }));
    return soap.echoAsync({ text: "a" });
  };
  expect((await callWith("på:ss", "PasswordText"))[0]).toEqual({ return: "a" });
  await expect(callWith("no", "PasswordText")).rejects.toThrow(/password is wrong/);
  await expect(callWith("på:ss", "PasswordDigest")).rejects.toThrow(/Send PasswordText/);
});

test("with no users, a protected map answers 401", async () => {
  expect((await (await open('basicAuthRequired="true"', {})).basic("a:b")).status).toBe(401);
});

test("an operation is refused until every policy over it is waived", async () => {
  const functions = `${mapped("echo")}<function name="nothing">${policy("Encrypt.xml")}</function>`;
  const statuses = async (waivePolicies: string[]) => {
    const client = await open("", { soap: { waivePolicies } }, functions, policy("Sign.xml"));
    return [(await client.call("echo", "<text/>")).status, (await client.call("nothing")).status];
  };
  expect(await statuses([])).toEqual([403, 403]);
  expect(await statuses(["Sign.xml"])).toEqual([200, 403]);
  expect(await statuses(["Sign.xml", "Encrypt.xml"])).toEqual([200, 200]);
});

test("an HTTPS map is refused over HTTP, unless a proxy ends TLS", async () => {
  const plain = await open('transportType="HTTPS"', {});
  expect(plain.address).toMatch(/^https:/);
  expect((await plain.call("echo", "<text/>")).status).toBe(403);
  const proxied = await open('transportType="HTTPS"', { publicUrl: "https://shop.example/gate/" });
  expect(proxied.address).toBe("https://shop.example/gate/depot/ALDSPWebService/M.ws");
  expect((await proxied.call("echo", "<text/>")).status).toBe(200);
});
