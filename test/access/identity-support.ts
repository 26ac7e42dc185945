import { scryptSync } from "node:crypto";
import { once } from "node:events";
import { request as httpRequest, type IncomingMessage } from "node:http";
import { request as httpsRequest } from "node:https";
import { text } from "node:stream/consumers";
import { SignJWT } from "jose";
import { onTestFinished } from "vitest";
import { createGateway, openDataspace } from "../../src/index.js";
import { map, mapped } from "../soap/depot.js";
import { writeDataspace, type Files } from "../support/dataspace.js";

export const SECRET = "a secret of more than thirty-two bytes";
/** At the lowest cost that the configuration takes. */
const salt = Buffer.alloc(16);
const key = scryptSync("pw", salt, 32, { N: 2 ** 10, r: 1, p: 1 });
const passwordHash = `scrypt:10:1:1:${salt.toString("base64url")}:${key.toString("base64url")}`;
export const USERS = {
  ada: { passwordHash, roles: ["clerk"], groups: ["north"], claims: { desk: "7" } },
};

const declare = (kind: string, text: string) =>
  `(::pragma function <f:function xmlns:f="urn:annotations.ld.bea.com" kind="library" visibility="public"/>::)
declare ${kind} own:${text};`;

/** A dataspace that needs no database. */
export const desk = (config: object, files: Files = {}) =>
  writeDataspace({
    "dataspace.yaml": JSON.stringify({ name: "desk", ...config }),
    "Desk.ds": `(::pragma xfl <x:xfl xmlns:x="urn:annotations.ld.bea.com"/>::)
declare namespace own = "ld:Desk";
${declare("function", 'greeting() as xs:string { "hello" }')}
${declare("function", 'combination() as xs:string { "1234" }')}
${declare("procedure", "ring() as xs:string { return value 'rung'; }")}`,
    "M.ws": map('targetNamespace="urn:m"', { Desk: mapped("greeting combination") }),
    ...files,
  });

type Headers = Record<string, string>;

export async function open(config: object, { dev = false, files = {} as Files, ca = "" } = {}) {
  const dataspace = await openDataspace(desk(config, files));
  const gateway = await createGateway(dataspace, { dev });
  onTestFinished(async () => {
    await gateway.close();
    await dataspace.close();
  });
  const url = await gateway.listen({ port: 0 });

  /** Not `fetch`, which sends no Host of our choosing. */
  async function send(method: string, path: string, headers: Headers = {}, body?: string) {
    const request = (ca ? httpsRequest : httpRequest)(url + path, { method, headers, ca, agent: false });
    const [response] = (await once(request.end(body), "response")) as [IncomingMessage];
    return { status: response.statusCode, headers: response.headers, body: await text(response) };
  }
  const graphql = (query: string, headers: Headers = {}, variables?: object) =>
    send(
      "POST",
      "/graphql",
      { "content-type": "application/json", ...headers },
      JSON.stringify({ query, variables }),
    );
  const soap = (operation: string, headers: Headers = {}, header = "") =>
    send(
      "POST",
      "/desk/M.ws",
      { "content-type": "text/xml", ...headers },
      `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Header>${header}</e:Header><e:Body><${operation} xmlns="urn:m"/></e:Body></e:Envelope>`,
    );
  const xquery = (query: string, headers: Headers = {}) =>
    send(
      "POST",
      "/xquery",
      { "content-type": "text/plain", ...headers },
      `declare namespace d = "ld:Desk"; ${query}`,
    );
  return { url, engine: dataspace.engine, send, graphql, soap, xquery };
}

export const basic = (pair: string) => ({ authorization: `Basic ${btoa(pair)}` });

export const inSeconds = (seconds: number) => Math.floor(Date.now() / 1000) + seconds;

export async function bearer(
  claims: object = {},
  key: Parameters<SignJWT["sign"]>[0] = Buffer.from(SECRET),
  header: { alg: string; kid?: string } = { alg: "HS256" },
) {
  const token = await new SignJWT({ sub: "bo", exp: inSeconds(600), ...claims })
    .setProtectedHeader(header)
    .sign(key);
  return { authorization: `Bearer ${token}` };
}
