import { cpSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { writeDataspace } from "../support/dataspace.js";
import type { Served } from "../support/served.js";

/** The retail dataspace with filter operations. */
export function writeRetail() {
  const directory = writeDataspace({
    "dataspace.yaml": `name: retail
soap: { filterOperations: true }
sources:
  crm: { embedded: true, init: data/crm.sql }
  orders: { embedded: true, init: data/orders.sql }`,
  });
  cpSync(fileURLToPath(new URL("../../dataspaces/retail", import.meta.url)), directory, {
    recursive: true,
    force: false,
  });
  return directory;
}

function leaves(value: unknown): string[] {
  if (value === null) return [];
  return typeof value === "object" ? Object.values(value).flatMap(leaves) : [String(value)];
}

/** The values of a GraphQL result that are not null, in order. */
export async function graphqlValues(served: Served, query: string) {
  const { data, errors } = await served.graphql(query);
  if (errors) throw new Error(JSON.stringify(errors));
  return leaves(data);
}
