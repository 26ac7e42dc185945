import { linkQuery } from "../../src/dataspace/load/ad-hoc.js";
import { createGateway, openDataspace, type OpenOptions } from "../../src/index.js";
import { serialize } from "../../src/xquery/serialize.js";
import { postGraphql, postToBothWriters } from "./both-writers.js";

/** A dataspace behind a real HTTP server on a free port. */
export async function serve(directory: string, options: OpenOptions = {}) {
  const dataspace = await openDataspace(directory, options);
  const gateway = await createGateway(dataspace, { dev: true });
  const url = await gateway.listen({ port: 0 });

  return {
    url,
    dataspace,
    schema: gateway.schema,
    graphql: (query: string, variables?: object) => postToBothWriters(url, { query, variables }),
    /** For tests that count calls. */
    graphqlOnce: (query: string) => postGraphql(url, { query }),
    xquery: async (query: string) => (await dataspace.xquery(query)).toXml(),
    /** The response's data and errors, beside what explain says. */
    async explain(query: string, variables?: object) {
      const { data, errors, extensions } = await postGraphql(
        url,
        { query, variables },
        { "x-dataspace-explain": "true" },
      );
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
