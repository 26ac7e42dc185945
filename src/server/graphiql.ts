import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { GraphiQLOptions } from "graphql-yoga";
import { exampleQuery } from "../graphql/example-query.js";
import type { Api } from "../graphql/schema/api.js";

/** The dataspace's `example.graphql`, or else a query made from its schema. */
async function openingQuery(directory: string, api: Api): Promise<string> {
  try {
    return await readFile(join(directory, "example.graphql"), "utf8");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    return exampleQuery(api);
  }
}

export async function graphiqlPage(directory: string, api: Api): Promise<string> {
  return pageOpeningOn(await openingQuery(directory, api));
}

/** For a browser that has not said who it is. The page itself fetches the schema, once it has credentials. */
export function anonymousGraphiqlPage(): Promise<string> {
  return pageOpeningOn(
    '# Sign in when asked, or put {"Authorization": "Bearer TOKEN"} under Headers and re-fetch the schema.\n{\n  __typename\n}\n',
  );
}

/** A page that needs no network. Its bundle is large, so it is loaded on the first visit. */
async function pageOpeningOn(defaultQuery: string): Promise<string> {
  const { renderGraphiQL } = await import("@graphql-yoga/render-graphiql");
  const options: GraphiQLOptions = {
    title: "Dataspace Gateway",
    defaultQuery,
  };
  // The options are written into a script element as they are, where a `</script>` in the query would end it.
  const json = JSON.stringify(options);
  return renderGraphiQL(options).replace(json, () => json.replaceAll("<", "\\u003c"));
}
