import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { createGateway, openDataspace } from "../../src/index.js";
import { reviewsSubgraph } from "./subgraph.js";

const { port } = parseArgs({ options: { port: { type: "string", default: "4000" } } }).values;
const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

const reviews = createServer(reviewsSubgraph()).listen(0, "127.0.0.1");
await once(reviews, "listening");
process.env.REVIEWS_URL = `http://127.0.0.1:${(reviews.address() as AddressInfo).port}/graphql`;

const dataspace = await openDataspace(path("../retail"), { config: path("gateway.yaml") });
const gateway = await createGateway(dataspace, { dev: true });
const url = await gateway.listen({ port: Number(port) });
console.log(`Gateway  ${url}/graphql
Reviews  ${process.env.REVIEWS_URL}
Try      { reviews { stars body author { signature state } product { name averageStars } } }`);
