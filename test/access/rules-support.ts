import { createGateway, openDataspace } from "../../src/index.js";
import { envelope, read } from "../soap/wire.js";
import { postGraphql, postToBothWriters } from "../support/both-writers.js";
import { bearer, SECRET } from "./identity-support.js";

const PREFIXES = Object.entries({ sdo: "commonj.sdo", s: "ld:db/ship", v: "ld:views/Vessel" });
const XMLNS = PREFIXES.map(([prefix, uri]) => `xmlns:${prefix}="${uri}"`).join(" ");
const PROLOG = PREFIXES.map(([prefix, uri]) => `declare namespace ${prefix} = "${uri}";`).join("");

/** A gateway that takes tokens. */
export async function secured(directory: string, config: object, { pushdown = true, dev = false } = {}) {
  const auth = { jwt: { secret: SECRET } };
  const dataspace = await openDataspace(directory, { pushdown, config: { auth, ...config } });
  const gateway = await createGateway(dataspace, { dev });
  const url = await gateway.listen({ port: 0 });
  return {
    dataspace,
    schema: gateway.schema,
    /** Without claims, an anonymous caller. */
    as: async (claims?: object) => clientOf(url, claims ? await bearer(claims) : {}),
    async close() {
      await gateway.close();
      await dataspace.close();
    },
  };
}

function clientOf(url: string, identity: Record<string, string>) {
  async function send(path: string, type: string, body: string) {
    const headers = { "content-type": type, ...identity };
    const response = await fetch(url + path, { method: "POST", headers, body });
    return { ok: response.ok, text: await response.text() };
  }
  const graphql = (query: string) => postToBothWriters(url, { query }, identity);
  return {
    graphql,
    explain: (query: string) => postGraphql(url, { query }, { ...identity, "x-dataspace-explain": "true" }),
    /** The value of one field, or the code of its error. */
    async field(field: string, operation = "query") {
      const { data, errors } = await graphql(`${operation} { result: ${field} }`);
      if (!errors) return data.result;
      const [{ extensions, message }] = errors;
      return extensions.code.startsWith("GRAPHQL") ? message : extensions.code;
    },
    /** The response, or the code of its fault. */
    async soap(map: string, operation: string, content = "") {
      const body = `<m:${operation} xmlns:m="urn:harbour" ${XMLNS}>${content}</m:${operation}>`;
      const { text } = await send(`/harbour/api/${map}.ws`, "text/xml", envelope("1.1", body));
      return read(text).all("//faultstring")[0]?.split(":")[0] ?? text;
    },
    /** The XML, or the whole error. */
    rawXQuery: (query: string) => send("/xquery", "text/plain", PROLOG + query),
    /** The XML, or the code of the error. */
    async xquery(query: string): Promise<string> {
      const { ok, text } = await this.rawXQuery(query);
      return ok ? text : (/"code":"(\w+)"/.exec(text)?.[1] ?? text);
    },
  };
}

export type Secured = Awaited<ReturnType<typeof secured>>;
export type Client = ReturnType<typeof clientOf>;
