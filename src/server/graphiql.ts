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

/** A page that needs no network. Its bundle is large, so it is loaded on the first visit. */
export async function graphiqlPage(directory: string, api: Api): Promise<string> {
  const { renderGraphiQL } = await import("@graphql-yoga/render-graphiql");
  const options: GraphiQLOptions = {
    title: "Dataspace Gateway",
    defaultQuery: await openingQuery(directory, api),
  };
  // The options are written into a script element as they are, where a `</script>` in the query would end it.
  const json = JSON.stringify(options);
  return renderGraphiQL(options).replace(json, () => json.replaceAll("<", "\\u003c"));
}
