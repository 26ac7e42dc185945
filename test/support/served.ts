import { expect } from "vitest";
import { linkQuery } from "../../src/dataspace/ad-hoc.js";
import { createGateway, openDataspace, type OpenOptions } from "../../src/index.js";
import { serialize } from "../../src/xquery/serialize.js";

/** A dataspace behind a real HTTP server on a free port. */
export async function serve(directory: string, options: OpenOptions = {}) {
  const dataspace = await openDataspace(directory, options);
  const gateway = await createGateway(dataspace, { dev: true });
  const url = await gateway.listen({ port: 0 });

  async function post(query: string, variables: object | undefined, headers: Record<string, string>) {
    const body = JSON.stringify({ query, variables });
    const response = await fetch(`${url}/graphql`, {
      method: "POST",
      headers: { "content-type": "application/json", ...headers },
      body,
    });
    return JSON.parse(await response.text());
  }

  return {
    url,
    dataspace,
    schema: gateway.schema,
    /** Asking for explain has graphql-js write all of the response, which must be what the compiled writer gives. */
    async graphql(query: string, variables?: object) {
      const response = await post(query, variables, {});
      if (!/^\s*(query|\{)/.test(query) || !response.data) return response;
      const { data, errors } = await post(query, variables, { "x-dataspace-explain": "true" });
      expect(JSON.stringify(response.data)).toBe(JSON.stringify(data));
      // Errors come in the order that they happen.
      expect(new Set(response.errors)).toEqual(new Set(errors));
      return response;
    },
    /** For tests that count calls. */
    graphqlOnce: (query: string) => post(query, undefined, {}),
    xquery: async (query: string) => (await dataspace.xquery(query)).toXml(),
    /** The response's data and errors, beside what explain says. */
    async explain(query: string, variables?: object) {
      const { data, errors, extensions } = await post(query, variables, { "x-dataspace-explain": "true" });
      return {
        data,
        errors,
        ...(extensions?.explain as ReturnType<ReturnType<typeof dataspace.engine.request>["explanation"]>),
      };
    },
    async explainXQuery(query: string) {
      const request = dataspace.engine.request({ explain: true });
      const items = await request.xquery(linkQuery(dataspace.engine.model, query), new Map());
      return { xml: serialize(items), ...request.explanation() };
    },
    async close() {
      await gateway.close();
      await dataspace.close();
    },
  };
}

export type Served = Awaited<ReturnType<typeof serve>>;
